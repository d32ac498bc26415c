"""XGBoost's default regressor, without the overhead that dominates a fit on a hundred points."""

from dataclasses import dataclass
from typing import Self

from usea.shared.checks import check_choice, check_count
from usea.shared.types import Array


@dataclass
class XGBoost:
    """This drives XGBoost's booster directly, on one thread. On so few points exact splits beat its histograms.

    >>> X = np.linspace(0, 1, 40)[:, None]
    >>> model = usea.surrogates.XGBoost()
    >>> _ = model.fit(X, X[:, 0] ** 2)
    >>> round(float(model.predict(np.array([[0.55]]))[0]), 1)
    0.3
    """

    rounds: int = 100
    tree_method: str = "exact"

    def __post_init__(self) -> None:
        check_count("rounds", self.rounds)
        check_choice("tree_method", self.tree_method, ["exact", "hist", "approx"])

    def fit(self, X: Array, y: Array) -> Self:
        import xgboost

        data = xgboost.DMatrix(X, label=y, nthread=1)
        self._booster = xgboost.Booster({"tree_method": self.tree_method, "nthread": 1}, [data])
        for step in range(self.rounds):
            self._booster.update(data, step)
        return self

    def predict(self, X: Array) -> Array:
        return self._booster.inplace_predict(X, validate_features=False).astype(float)
