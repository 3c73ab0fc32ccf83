"""Saturation pressures by the SRK and Peng-Robinson equations of state, with Pedersen's C7+ split."""

from pvtml.eos._saturation import (
    ComponentTable,
    Saturation,
    characterise,
    saturation_pressure,
    table_saturation_pressure,
)

__all__ = ["ComponentTable", "Saturation", "characterise", "saturation_pressure", "table_saturation_pressure"]
