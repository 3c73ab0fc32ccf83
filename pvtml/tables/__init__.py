"""One fluid's properties against pressure: as a table, a plot, or keywords for a simulator."""

from pvtml.tables._eclipse import eclipse_keywords
from pvtml.tables._frame import fluid_table
from pvtml.tables._plot import plot_table

__all__ = ["eclipse_keywords", "fluid_table", "plot_table"]
