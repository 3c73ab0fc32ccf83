"""Finds bad data before it is learned. Only an impossible row is ever left out of a comparison."""

from typing import TYPE_CHECKING

from pvtml.data.checks.findings import Finding, impossible_rows

if TYPE_CHECKING:
    from pvtml.data.table import LabTable

__all__ = ["Finding", "check_table", "impossible_rows"]


def check_table(table: "LabTable", target: str | None = None) -> list[Finding]:
    """Every finding, the gravest first."""
    from pvtml.data.checks import cells

    return cells.impossible_values(table) + cells.composition_sums(table) + cells.unreadable_cells(table)
