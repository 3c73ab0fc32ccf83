"""Viscosity, cP, of gas-free oil at atmospheric pressure."""

import numpy as np

from pvtml.correlations.correlation import correlation, variant
from pvtml.correlations.oil import _sources as sources
from pvtml.correlations.source import PRINTED, TWO_SOURCES
from pvtml.method import Array


@correlation(
    "mu_od", "beggs-robinson", sources.BEGGS_ROBINSON.spanning(api=(16, 58), temperature_f=(70, 295)), PRINTED
)
def beggs_robinson(
    api: Array, temperature_f: Array, *, a1: float = 3.0324, a2: float = -0.02023, a3: float = -1.163
) -> Array:
    """It overestimates badly below about 100 °F."""
    return 10 ** (10 ** (a1 + a2 * api) * temperature_f**a3) - 1


@correlation("mu_od", "beal", sources.BEAL, PRINTED)
def beal(
    api: Array,
    temperature_f: Array,
    *,
    a1: float = 0.32,
    a2: float = 1.8e7,
    a3: float = 4.53,
    a4: float = 0.43,
    a5: float = 8.33,
) -> Array:
    """American oils. Khamehchi et al. print 0.453 and 0.83 for 4.53 and 8.33."""
    return (a1 + a2 / api**a3) * (360 / (temperature_f + 200)) ** (10 ** (a4 + a5 / api))


@correlation("mu_od", "glaso", sources.GLASO.spanning(api=(20, 48), temperature_f=(50, 300)), TWO_SOURCES)
def glaso(
    api: Array,
    temperature_f: Array,
    *,
    a1: float = 3.141e10,
    a2: float = -3.444,
    a3: float = 10.313,
    a4: float = -36.447,
) -> Array:
    """North Sea oils."""
    return a1 * temperature_f**a2 * np.log10(api) ** (a3 * np.log10(temperature_f) + a4)


petrosky_farshad = variant(
    glaso,
    "petrosky-farshad",
    sources.PETROSKY_FARSHAD_1995,
    PRINTED,
    a1=2.3511e7,
    a2=-2.10255,
    a3=4.59388,
    a4=-22.82792,
)
