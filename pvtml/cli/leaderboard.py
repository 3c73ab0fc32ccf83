"""A comparison as the terminal shows it."""

import math
import textwrap
from typing import TYPE_CHECKING

from pvtml.cli.output import print_table

if TYPE_CHECKING:
    from pvtml.evaluation.results import Comparison, Entry

_PUBLISHED_SHOWN = 10
_SKIPPED_SHOWN = 6


def _number(value: float, form: str = ".1f") -> str:
    return "" if math.isnan(value) else format(value, form if abs(value) < 1e5 else ".0e")


def _line(entry: "Entry", result: "Comparison") -> list[str]:
    score = entry.score
    remarks = [
        *["selected"] * (entry.id == result.selected.id),
        *[f"answers {100 * score.coverage:.1f} %"] * (score.coverage < 1),
        *["breaks a trend"] * bool(entry.broken_trends),
        *["saw these rows"] * entry.probably_fitted,
    ]
    return [
        entry.id,
        entry.kind,
        _number(score.aare),
        f"{_number(score.aare_lo)}-{_number(score.aare_hi)}".strip("-"),
        _number(score.are, "+.1f"),
        _number(score.mean_abs_ln_ratio, ".3f"),
        *([_number(entry.test_score.aare)] if entry.test_score else []),
        ", ".join(remarks),
    ]


def _paragraph(text: str) -> None:
    print(textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False))


def print_comparison(result: "Comparison", everything: bool) -> None:
    published = [entry.id for entry in result.entries if entry.published]
    hidden = set() if everything else set(published[_PUBLISHED_SHOWN:]) - {result.selected.id, "srk", "pr"}
    numeric = ["AARE %", "95 % interval", "ARE %", "|ln ratio|", *["blind AARE %"] * bool(result.test)]
    print_table(
        ["method", "kind", *numeric, ""],
        [_line(entry, result) for entry in result.entries if entry.id not in hidden],
        title=f"{result.target} on {result.rows.table.name}: errors on fluids held out from training",
        numeric=numeric,
    )
    if hidden:
        print(f"{len(hidden)} more published methods did worse. --all shows them.")
    by_reason: dict[str, list[str]] = {}
    for skipped in result.skipped:
        by_reason.setdefault(skipped.reason, []).append(skipped.id)
    if everything or len(result.skipped) <= _SKIPPED_SHOWN:
        for reason, ids in by_reason.items():
            _paragraph(f"Skipped ({reason}): {', '.join(ids)}")
    else:
        print(f"{len(result.skipped)} methods were skipped. --all says why.")
    selected = result.entry(result.selected.id)
    if selected.description.equation and not selected.published:
        print(f"\n{selected.description.name}:\n{selected.description.equation}")
    print()
    _paragraph(result.verdict)
    if test := result.test:
        inside = f", and {100 * test.interval_coverage:.0f} % are inside their intervals"
        _paragraph(
            f"On the {len(test.rows.sample):,} rows of the blind set its AARE is {test.score.aare:.1f} %"
            f"{'' if math.isnan(test.interval_coverage) else inside}."
        )
