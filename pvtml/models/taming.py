"""Prepares a response so that any regressor fits the chosen metric, and learns little from a gross error."""

import numpy as np

from pvtml.method import Array
from pvtml.models.loss import Metric, spread
from pvtml.models.regressors.linear import robust_ridge

_SPREADS = 3.0
_LEAST_LIMIT = np.log(1.5)


def tame(
    features: Array, response: Array, weights: Array, metric: Metric, *, bounded: bool
) -> tuple[Array, Array]:
    """The response and the weights to fit. No row is left out.

    `bounded` draws in values far from a robust plane. It suits a correction to a prior, which is small;
    the target itself may rightly curve far from any plane.
    """
    slopes, intercept = robust_ridge(features, response, weights, 1.0, rounds=6)
    plane = features @ slopes + intercept
    if bounded:
        limit = max(_SPREADS * spread(response - plane), _LEAST_LIMIT)
        response = np.clip(response, plane - limit, plane + limit)
    if metric == "aare":
        # Among like fluids, the least AARE is at the median weighted by 1 / measured.
        tilt = np.exp(np.clip(plane - response, -1, 1))
        weights = weights * tilt / tilt.mean()
    return response, weights
