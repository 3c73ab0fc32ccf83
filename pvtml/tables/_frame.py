"""The table as a pandas frame."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from pvtml.method import Estimate
from pvtml.models.model import Model
from pvtml.tables._columns import COLUMNS, PRESSURE, header
from pvtml.tables._fluid import Fluid
from pvtml.tables._table import Table

if TYPE_CHECKING:
    import pandas as pd


def fluid_table(
    fluid: "Mapping[str, Any] | pd.Series",
    *,
    pressures_psia: ArrayLike | None = None,
    min_pressure_psia: float | None = None,
    max_pressure_psia: float | None = None,
    steps: int | None = None,
    methods: Mapping[str, str] | None = None,
    models: Iterable[Model] = (),
    units: str = "field",
) -> "pd.DataFrame":
    """Oil, gas and water properties of one fluid, a row for each pressure, with a `status` column.

    `fluid` maps column names to values in field units. It needs `api`, `gas_sg`, `rsb_scf_stb` and
    `temperature_f`. The table passes through `psat_psia`, `bob_rb_stb`, `mu_ob_cp` and `mu_od_cp` if
    they are given. It may also have `salinity_wt_pct`, gas impurities, and any input of a model.

    `methods` maps a target to the id of a published method, and `models` are trained ones. `units`,
    field or metric, applies to the result. `attrs["notes"]` lists what was assumed or adjusted.
    """
    described = Fluid(fluid, models, methods, units)
    return as_frame(Table(described, pressures_psia, min_pressure_psia, max_pressure_psia, steps))


def as_frame(table: Table) -> "pd.DataFrame":
    import pandas as pd

    system = table.fluid.system
    remarks = Estimate(table.pressures)
    columns = table.hydrocarbons(remarks) | table.water(remarks)
    frame = pd.DataFrame(
        {header(stem, system): columns[stem] * units[system].factor for stem, (_, units) in COLUMNS.items()}
    )
    frame["status"] = remarks.status()
    frame.attrs = {"notes": table.fluid.notes, "bubble_point": table.oil.pb * PRESSURE[system].factor}
    return frame
