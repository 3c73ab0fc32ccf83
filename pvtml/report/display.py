"""Numbers and units as the reader sees them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pvtml.data.table import LabTable
from pvtml.data.units import find_unit, from_canonical, units_of
from pvtml.method import Array
from pvtml.quantities import QUANTITIES

_BLANK = "–"
# Gravities keep their own unit: against density, "falls with API" would be drawn rising.
_CONVERTED = ("pressure", "temperature", "gor", "fvf", "viscosity")


@dataclass(frozen=True)
class Units:
    """The units of the user's own table."""

    table: LabTable

    def of(self, name: str) -> str:
        quantity = QUANTITIES[name]
        if quantity.dimension not in _CONVERTED:
            return quantity.unit
        unit = self.table.user_unit(name)
        # Relative errors are of absolute pressures, so gauge values beside them would not add up.
        return find_unit(name, unit.removesuffix("g")) or unit

    def convert(self, values: ArrayLike, name: str) -> Array:
        return from_canonical(values, name, self.of(name) or units_of(name)[0])

    def label(self, name: str) -> str:
        return _with_unit(QUANTITIES[name].label, self.of(name))


def formula_label(formula: str) -> str:
    """A formula of columns, with the field units that it takes them in."""
    columns = [QUANTITIES[word] for word in re.findall(r"\w+", formula) if word in QUANTITIES]
    units = ", ".join(dict.fromkeys(column.unit for column in columns if column.unit))
    return (
        f"{formula}, with inputs in {units}"
        if units and formula not in QUANTITIES
        else _with_unit(formula, units)
    )


def _with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def fixed(value: float, decimals: int = 1, signed: bool = False) -> str:
    """A correlation far from its range can be wrong by 1e30 %, which must still fit in a column."""
    if math.isnan(value):
        return _BLANK
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    form = f",.{decimals}f" if abs(value) < 1e5 else ".1e"
    return _written(value, f"{'+' * signed}z{form}")


def _written(value: float, form: str) -> str:
    return format(value, form).replace("-", "−")


def significant(value: float) -> str:
    """At least four significant digits."""
    if not math.isfinite(value) or value == 0:
        return fixed(value, 0)
    power = math.floor(math.log10(abs(value)))
    return _written(value, f",.{max(0, 3 - power)}f" if -5 < power < 9 else ".3e")


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else fixed(value, 3 if value < 0.1 else 2)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def parameter(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name}: {parameter(each)}" for name, each in value.items())
    return f"{value:.6g}" if isinstance(value, float | np.floating) else str(value)
