"""Michelsen's stability test: minimise the tangent-plane distance from each kind of phase that may form."""

from pvtml.eos.kernels.jit import kernel
from pvtml.eos.kernels.layout import Record
from pvtml.eos.kernels.tangent_plane import TRIVIAL, minimise, start_as_ideal_gas, substitute

UNSTABLE = -1e-11
"""A distance below this is not rounding."""


@kernel
def _start_as_pure(fluid: Record, trial: Record, component: int) -> None:
    for k in range(fluid.moment_count):
        trial.phase.moments[k] = fluid.feed.moments[k] + fluid.basis[k, component]
    substitute(fluid, trial, False)


@kernel
def least_distance(fluid: Record, trial: Record, try_vapour: bool) -> float:
    """The least distance at the fluid's pressure. The test stops with the trial at the first negative one."""
    least = TRIVIAL
    if try_vapour:
        start_as_ideal_gas(fluid, trial)
        least = minimise(fluid, trial)
    heaviest = 0
    for i in range(fluid.count):
        if fluid.tc_over_t[i] > fluid.tc_over_t[heaviest]:
            heaviest = i
    for i in range(fluid.count):
        if least < UNSTABLE:
            break
        # A second light liquid forms only around a plentiful component that is not far above critical.
        if i == heaviest or (fluid.z[i] > 0.1 and 0.75 < fluid.tc_over_t[i] < 1.7):
            _start_as_pure(fluid, trial, i)
            least = min(least, minimise(fluid, trial))
    return least
