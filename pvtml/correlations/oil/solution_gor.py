"""Solution gas-oil ratio, scf/STB, at any pressure."""

import numpy as np

from pvtml.correlations.correlation import correlation
from pvtml.correlations.oil import _sources as sources
from pvtml.correlations.oil._terms import ATMOSPHERE_PSIA, separator_gravity
from pvtml.correlations.oil.bubble_point import valko_mccain
from pvtml.correlations.remarks import measured_or, note, only, refuse
from pvtml.correlations.source import PRINTED
from pvtml.method import Array


def _bubble_point(
    api: Array, gas_sg: Array, rsb_scf_stb: Array, temperature_f: Array, separator_gas_sg: Array | None
) -> Array:
    """Valko-McCain, with an oil that holds no gas saturated at one atmosphere."""
    dead = rsb_scf_stb < 1
    with only(~dead):
        return np.where(
            dead, ATMOSPHERE_PSIA, valko_mccain(api, gas_sg, rsb_scf_stb, temperature_f, separator_gas_sg)
        )


# The span of the data on which McCain et al. tested it.
_VELARDE = sources.VELARDE.spanning(
    **sources.field((11.6, 56.2), (0.5548, 1.472), (43, 1808), (70, 320), (415, 7750))
)


@correlation("rs", "velarde", _VELARDE, PRINTED)
def velarde(
    api: Array,
    gas_sg: Array,
    rsb_scf_stb: Array,
    temperature_f: Array,
    pressure_psia: Array,
    psat_psia: Array | None = None,
    separator_gas_sg: Array | None = None,
    *,
    a0: float = 9.73e-7,
    a1: float = 1.672608,
    a2: float = 0.929870,
    a3: float = 0.247235,
    a4: float = 1.056052,
    b0: float = 0.022339,
    b1: float = -1.004750,
    b2: float = 0.337711,
    b3: float = 0.132795,
    b4: float = 0.302065,
    c0: float = 0.725167,
    c1: float = -1.485480,
    c2: float = -0.164741,
    c3: float = -0.091330,
    c4: float = 0.047094,
) -> Array:
    """From zero at one atmosphere to Rsb at the bubble point, which is Valko-McCain's unless given."""
    pb = measured_or(
        psat_psia, lambda: _bubble_point(api, gas_sg, rsb_scf_stb, temperature_f, separator_gas_sg)
    )
    gauge = np.maximum(pb - ATMOSPHERE_PSIA, 1e-9)
    g, o, t, p = map(np.log, (separator_gravity(separator_gas_sg, gas_sg), api, temperature_f, gauge))
    share = a0 * np.exp(a1 * g + a2 * o + a3 * t + a4 * p)
    steep = b0 * np.exp(b1 * g + b2 * o + b3 * t + b4 * p)
    gentle = c0 * np.exp(c1 * g + c2 * o + c3 * t + c4 * p)
    reduced = np.maximum(pressure_psia - ATMOSPHERE_PSIA, 0) / gauge
    fraction = np.where(pressure_psia >= pb, 1, share * reduced**steep + (1 - share) * reduced**gentle)
    turns = "Velarde's curve turns negative at low pressure for this oil"
    note((share > 1) & (pressure_psia < pb), turns)
    return refuse(rsb_scf_stb * fraction, fraction < 0, turns)
