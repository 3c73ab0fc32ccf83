"""Measurements that no published method comes near."""

from pvtml.data.checks.findings import Finding, finding, quoted
from pvtml.data.checks.typical import Expectations
from pvtml.data.table import LabTable
from pvtml.method import Mask
from pvtml.quantities import Target

_FAR = {"psat": 1.5, "rs": 1.5, "bob": 1.15, "z": 1.15}
_FAR_VISCOSITY = 3.0


def far_from_correlations(
    table: LabTable, target: Target, expectations: Expectations, explained: Mask
) -> list[Finding]:
    """Rows, other than the `explained` ones, that are far above or below every estimate."""
    if target not in expectations.methods:
        return []
    lowest, _, highest = expectations.estimates(target, table.columns)
    measured, found = table.columns[target.column], []
    # One or two methods say little about how far the methods can disagree.
    far = _FAR.get(target.name, _FAR_VISCOSITY) ** (1 if len(expectations.methods[target]) > 2 else 1.5)
    for side, ratio in (("above", measured / highest), ("below", lowest / measured)):
        rows = (ratio > far) & (measured > 0) & ~explained
        if rows.any():
            span = " to ".join(
                dict.fromkeys(f"{each:,.1f}" for each in (ratio[rows].min(), ratio[rows].max()))
            )
            message = (
                f"{quoted(table, target.column)} is {side} every published estimate, by a factor of {span}. "
                "It may be a typo or an unusual fluid."
            )
            found += finding(table, "far-from-correlations", "suspect", message, rows, target.column)
    return found
