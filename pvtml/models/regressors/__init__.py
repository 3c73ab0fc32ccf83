"""Regression algorithms on a standardised matrix. A new learner is one file here, and a line below."""

from pvtml.models.regressors.ace import Ace
from pvtml.models.regressors.base import Regressor
from pvtml.models.regressors.boosting import Boosting
from pvtml.models.regressors.extra_trees import ExtraTrees
from pvtml.models.regressors.gaussian_process import GaussianProcess
from pvtml.models.regressors.linear import RobustLinear
from pvtml.models.regressors.svr import Svr

REGRESSORS: dict[str, type[Regressor]] = {
    regressor.id: regressor for regressor in (RobustLinear, Ace, Svr, GaussianProcess, Boosting, ExtraTrees)
}
