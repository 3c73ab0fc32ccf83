"""Viscosity, cP, of oil saturated with gas: the second step of a chain.

At the bubble point `rs_scf_stb` is Rsb. Below it, it is the gas still in solution.
"""

from pvtml.correlations.correlation import SATURATED, correlation
from pvtml.correlations.oil import _sources as sources
from pvtml.correlations.source import PRINTED
from pvtml.method import Array


@correlation(SATURATED, "beggs-robinson", sources.BEGGS_ROBINSON.spanning(rsb_scf_stb=(20, 2070)), PRINTED)
def beggs_robinson(
    mu_od_cp: Array,
    rs_scf_stb: Array,
    *,
    a1: float = 10.715,
    a2: float = 100,
    a3: float = -0.515,
    a4: float = 5.44,
    a5: float = 150,
    a6: float = -0.338,
) -> Array:
    """The equation that McCain et al. recommend."""
    return a1 * (rs_scf_stb + a2) ** a3 * mu_od_cp ** (a4 * (rs_scf_stb + a5) ** a6)


@correlation(SATURATED, "petrosky-farshad", sources.PETROSKY_FARSHAD_1995, PRINTED)
def petrosky_farshad(
    mu_od_cp: Array,
    rs_scf_stb: Array,
    *,
    a1: float = 0.1651,
    a2: float = 0.6165,
    a3: float = -6.0866e-4,
    a4: float = 0.5131,
    a5: float = 0.5109,
    a6: float = -1.1831e-3,
) -> Array:
    """Gulf of Mexico oils. Al-Head and Waheem print a3 ten times too small."""
    return (a1 + a2 * 10 ** (a3 * rs_scf_stb)) * mu_od_cp ** (a4 + a5 * 10 ** (a6 * rs_scf_stb))
