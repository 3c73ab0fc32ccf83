"""The errors that a fit can aim for, made robust to typos. A residual is ln(predicted / measured)."""

from typing import Literal, TypeAlias

import numpy as np

from pvtml.method import Array, Indices

Metric: TypeAlias = Literal["aare", "log"]
METRICS = {"aare": "AARE", "log": "mean |ln ratio|"}

# A row that is over twice its measurement pulls no harder than one that is twice.
_LARGEST_PULL = np.log(2.0)


def row_errors(predicted: Array, measured: Array, metric: Metric) -> Array:
    """Each row's error as a fraction. NaN where there is no prediction."""
    with np.errstate(all="ignore"):
        ratio = predicted / measured
        return np.abs(ratio - 1 if metric == "aare" else np.log(ratio))


def fluid_weights(fluids: Indices) -> Array:
    """Rows of one fluid repeat much of each other, so ten of them count for about three."""
    return 1 / np.sqrt(np.bincount(fluids)[fluids])


def spread(residuals: Array) -> float:
    """A standard deviation that outliers do not inflate."""
    return max(1.4826 * float(np.median(np.abs(residuals - np.median(residuals)))), 1e-6)


def robust_weights(residuals: Array, metric: Metric, knee: float) -> Array:
    """Least-squares weights under which iterating minimises the metric, rounded off within `knee`."""
    weights = knee / np.hypot(residuals, knee)
    if metric == "aare":
        weights *= np.exp(np.clip(residuals, -_LARGEST_PULL, _LARGEST_PULL))
    return weights


def best_shift(residuals: Array, metric: Metric) -> float:
    """The constant to add to ln(predicted) that minimises the metric."""
    knee, shift = spread(residuals) / 2, -float(np.median(residuals))
    for _ in range(25):
        shift = -float(np.average(residuals, weights=robust_weights(residuals + shift, metric, knee)))
    return shift
