"""Black-oil correlations, one module a property.

An argument's name gives its unit: psia, °F, scf/STB, rb/STB, cP. Gas gravities are relative to air.
"""

__all__ = [
    "bubble_point",
    "bubble_point_composition",
    "bubble_point_fvf",
    "bubble_point_regional",
    "compressibility",
    "dead_viscosity",
    "density",
    "free_gas",
    "saturated_viscosity",
    "solution_gor",
    "undersaturated_viscosity",
]
