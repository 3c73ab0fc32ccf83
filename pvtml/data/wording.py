"""Phrases that the reader's messages share."""

from collections.abc import Iterable


def quoted(header: str) -> str:
    return f'"{" ".join(header.split())}"'


def flag(option: str, header: str, value: str) -> str:
    """An option as the user would type it."""
    return f"{option} {quoted(f'{header}={value}')}"


def listed(numbers: Iterable[int]) -> str:
    """The words "row 5" or "rows 5, 9 and 12", cut short if there are many."""
    *first, last = every = [str(number) for number in numbers]
    if len(every) > 6:
        first, last = every[:5], f"{len(every) - 5:,} more"
    return f"rows {', '.join(first)} and {last}" if first else f"row {last}"
