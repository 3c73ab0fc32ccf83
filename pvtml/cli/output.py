"""Results go to standard output; progress and remarks to standard error."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer

JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON.")]


def remark(text: str) -> None:
    print(text, file=sys.stderr)


def print_json(content: Any) -> None:
    from pvtml._json import plain

    print(json.dumps(plain(content), indent=2, allow_nan=False))


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], *, title: str = "", numeric: Sequence[str] = ()
) -> None:
    """Print rows of text. Columns named in `numeric` are aligned right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(title=title or None, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for header in headers:
        table.add_column(header, justify="right" if header in numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    # Users' text must not be read as markup, and a pipe has no width to wrap at.
    width = None if sys.stdout.isatty() else 200
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)
