"""Finding some pressure at which the fluid is two phases, with no guess to start from."""

import math

from pvtml.eos.kernels.cubic import is_liquid, pressure_at_packing, set_pressure
from pvtml.eos.kernels.jit import kernel
from pvtml.eos.kernels.layout import Record
from pvtml.eos.kernels.stability import UNSTABLE, USUAL, least_distance
from pvtml.eos.kernels.tangent_plane import TRIVIAL, evaluate, newton_steps

_GOLDEN = (3 - math.sqrt(5)) / 2


@kernel
def pseudo_vapour_pressure(fluid: Record) -> float:
    """Where the feed, kept from changing its composition, would boil. A mixture is two phases there."""
    low, high = 1e-60, 1.0
    while high > low * (1 + 1e-12):
        set_pressure(fluid, math.sqrt(low * high))
        if is_liquid(fluid.equation, fluid.feed):
            high = fluid.pressure
        else:
            low = fluid.pressure
    return high


@kernel
def _margin(fluid: Record, trial: Record, packing: float) -> float:
    """How far the feed is from splitting: the least distance, or failing that its own stiffness."""
    set_pressure(fluid, pressure_at_packing(fluid, packing))
    least = least_distance(fluid, trial, USUAL)
    if least < TRIVIAL:
        return least / (1 + abs(least))
    for k in range(fluid.moment_count):
        trial.tilt[k] = 0.0
    evaluate(fluid, trial)
    return 1 + abs(newton_steps(fluid, trial, 0.0)[0])


@kernel
def _narrow_down(fluid: Record, trial: Record, low: float, best: float, high: float, least: float) -> bool:
    """Golden-section search of a dip in the margin, for a two-phase range that the scan stepped over."""
    while high - low > 1e-5 * high:
        probe = best + _GOLDEN * ((high if high - best > best - low else low) - best)
        margin = _margin(fluid, trial, probe)
        if margin < UNSTABLE:
            return True
        if margin < least:
            best, probe, least = probe, best, margin
        if probe < best:
            low = probe
        else:
            high = probe
    return False


@kernel
def find_two_phases(fluid: Record, trial: Record, ceiling: float) -> bool:
    """Leave a feed that cannot boil at a pressure where the trial phase forms, if there is one.

    The scan is by density, so its pressures lie closest together where the fluid is nearest to critical.
    """
    low = middle = packing = 1e-4
    at_low = at_middle = TRIVIAL
    while pressure_at_packing(fluid, middle) < ceiling:
        margin = _margin(fluid, trial, packing)
        if margin < UNSTABLE:
            return True
        if at_middle < min(at_low, margin) and _narrow_down(fluid, trial, low, middle, packing, at_middle):
            return True
        low, middle, at_low, at_middle = middle, packing, at_middle, margin
        packing = min(3 * packing, packing + 0.04, (1 + packing) / 2)
    return False
