"""Extremely randomised trees (Geurts, Ernst and Wehenkel, 2006), which find families of similar oils."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pvtml.method import Array
from pvtml.models.regressors.base import Problem, Regressor
from pvtml.models.regressors.forest import Forest

if TYPE_CHECKING:
    from optuna import Trial

_MOST_LEAVES = 2000


@dataclass(eq=False)
class ExtraTrees(Regressor):
    id = "extra-trees"
    name = "Extremely randomised trees"
    trials = 3

    leaf_rows: int = 1
    feature_share: float = 0.6
    trees: int = 64
    forest_: Forest | None = field(default=None, repr=False)

    @staticmethod
    def suggest(trial: "Trial") -> dict[str, Any]:
        return {
            "leaf_rows": trial.suggest_int("leaf_rows", 1, 8, log=True),
            "feature_share": trial.suggest_float("feature_share", 0.4, 1.0),
        }

    def fit(self, problem: Problem) -> None:
        from sklearn.ensemble import ExtraTreesRegressor

        machine = ExtraTreesRegressor(
            self.trees,
            min_samples_leaf=max(self.leaf_rows, len(problem.response) // _MOST_LEAVES),
            max_features=self.feature_share,
            random_state=problem.seed,
        ).fit(problem.features, problem.response, sample_weight=problem.weights)
        self.forest_ = Forest.join(
            (tree.children_left, tree.children_right, tree.feature, tree.threshold, tree.value.ravel())
            for tree in (estimator.tree_ for estimator in machine.estimators_)
        )

    def predict(self, features: Array) -> Array:
        assert self.forest_ is not None
        return self.forest_.predict(features) / len(self.forest_.roots)
