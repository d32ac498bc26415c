from ._usea import USEA as USEAPlus
