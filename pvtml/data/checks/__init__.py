"""Finds bad data before it is learned. Only an impossible row is ever left out of a comparison."""

from typing import TYPE_CHECKING

from pvtml.data.checks.findings import Finding, impossible_rows
from pvtml.quantities import Target, find_target

if TYPE_CHECKING:
    from pvtml.data.table import LabTable

__all__ = ["Finding", "check_table", "impossible_rows"]


def check_table(table: "LabTable", target: str | Target | None = None) -> list[Finding]:
    """Every finding, the gravest first. With a target, other measurements are not compared with anything."""
    # Imported late, since a prediction needs only `limits`.
    from pvtml.data.checks.rules import run_rules

    return run_rules(table, find_target(target) if isinstance(target, str) else target)
