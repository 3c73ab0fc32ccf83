"""Sodium chloride brine with dissolved methane, as McCain, Spivey and Lenn (2011) recommend.

The functions take temperature in °F, pressure in psia and salinity in weight percent of NaCl.
`methane_saturation` runs from 0 (gas-free, the default) to 1 (saturated at that pressure).
"""

from pvtml.correlations.brine._properties import (
    compressibility,
    density,
    formation_volume_factor,
    methane_solubility,
    saturated_compressibility,
    solution_gas_water_ratio,
    viscosity,
)

__all__ = [
    "compressibility",
    "density",
    "formation_volume_factor",
    "methane_solubility",
    "saturated_compressibility",
    "solution_gas_water_ratio",
    "viscosity",
]
