_target_: usea.operators.EDA
bins: 10
local_share: 0.2
local_rate: 0.2
