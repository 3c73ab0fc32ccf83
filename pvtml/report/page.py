"""Puts the report together."""

import os

from jinja2 import Environment, PackageLoader, StrictUndefined

from pvtml._files import atomic_path
from pvtml.evaluation.results import Comparison


def write_report(result: Comparison, path: str | os.PathLike[str]) -> None:
    """Write the report of a comparison to `path`."""
    templates = Environment(loader=PackageLoader("pvtml.report"), autoescape=True, undefined=StrictUndefined)
    with atomic_path(path) as scratch:
        scratch.write_text(templates.get_template("report.html").render(result=result), encoding="utf-8")
