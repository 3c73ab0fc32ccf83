"""Viscosity, cP, above the bubble point: the last step of a chain."""

import numpy as np

from pvtml.correlations.correlation import UNDERSATURATED, correlation
from pvtml.correlations.oil import _sources as sources
from pvtml.correlations.oil._terms import polynomial
from pvtml.correlations.remarks import refuse
from pvtml.correlations.source import PRINTED
from pvtml.method import Array


@correlation(
    UNDERSATURATED,
    "petrosky-farshad",
    sources.PETROSKY_FARSHAD_1995.spanning(mu_ob_cp=(0.211, 3.546)),
    PRINTED,
)
def petrosky_farshad(
    mu_ob_cp: Array,
    pressure_psia: Array,
    psat_psia: Array,
    *,
    a1: float = 1.3449e-3,
    a2: float = -1.0146,
    a3: float = 1.3322,
    a4: float = -0.4876,
    a5: float = -1.15036,
) -> Array:
    """The equation that McCain et al. recommend. Above about 5 cP it hardly rises with pressure."""
    mu = mu_ob_cp + a1 * (pressure_psia - psat_psia) * 10 ** polynomial(np.log10(mu_ob_cp), a2, a3, a4, a5)
    return refuse(mu, mu_ob_cp < 0.1, "mu_ob_cp is under 0.1, where the cubic of Petrosky-Farshad runs away")


@correlation(UNDERSATURATED, "vazquez-beggs", sources.VAZQUEZ_BEGGS.spanning(), PRINTED)
def vazquez_beggs(
    mu_ob_cp: Array,
    pressure_psia: Array,
    psat_psia: Array,
    *,
    a1: float = 2.6,
    a2: float = 1.187,
    a3: float = -11.513,
    a4: float = -8.98e-5,
) -> Array:
    """The usual partner of Beggs-Robinson."""
    return mu_ob_cp * (pressure_psia / psat_psia) ** (
        a1 * pressure_psia**a2 * np.exp(a3 + a4 * pressure_psia)
    )
