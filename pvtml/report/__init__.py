"""A comparison as one HTML file that works offline."""

from pvtml.report.page import write_report

__all__ = ["write_report"]
