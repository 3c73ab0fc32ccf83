"""Where an oil stands on its pressure curve: its bubble point, and the gas that it holds."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pvtml.correlations.oil.solution_gor import _bubble_point, velarde
from pvtml.correlations.remarks import give_reason, measured_or, only
from pvtml.method import Array, Columns

STATE_INPUTS = ("psat_psia", "gas_sg", "separator_gas_sg")
"""The optional columns behind a bubble point. One of the first two must be there."""


def _column(columns: Mapping[str, Any], name: str) -> Array:
    return columns[name] if name in columns else np.full_like(columns["rsb_scf_stb"], np.nan)


def bubble_point(columns: Columns) -> Array:
    """`psat_psia` where it is given, else Valko-McCain."""

    def estimated() -> Array:
        field = [_column(columns, name) for name in ("api", "gas_sg", "rsb_scf_stb", "temperature_f")]
        pb = _bubble_point(*field, separator_gas_sg=columns.get("separator_gas_sg"))
        give_reason(np.isnan(pb) & np.isnan(field[1]), "psat_psia and gas_sg are both blank")
        return pb

    return measured_or(columns.get("psat_psia"), estimated)


def _estimated_rs(columns: Columns, pb: Array) -> Array:
    rsb, pressure = columns["rsb_scf_stb"], columns["pressure_psia"]
    return velarde(
        *(_column(columns, name) for name in ("api", "gas_sg")),
        rsb,
        _column(columns, "temperature_f"),
        pressure,
        pb,
        columns.get("separator_gas_sg"),
    )


def solution_state(columns: Columns) -> tuple[Array, Array]:
    """The bubble point (psia) and the solution GOR (scf/STB) at `pressure_psia`, row by row.

    Measured `psat_psia` and `rs_scf_stb` are used where they are given, and Valko-McCain and Velarde
    elsewhere. At and above the bubble point the GOR is `rsb_scf_stb`.
    """
    pb = bubble_point(columns)
    saturated = columns["pressure_psia"] < pb
    with only(saturated):
        rs = measured_or(columns.get("rs_scf_stb"), lambda: _estimated_rs(columns, pb))
    return pb, np.where(columns["pressure_psia"] >= pb, columns["rsb_scf_stb"], rs)
