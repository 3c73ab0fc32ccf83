"""A lab file as pvtml understood it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pvtml.data.units import KINEMATIC, system_unit
from pvtml.errors import InputError
from pvtml.quantities import FLUID, QUANTITIES, Target, find_target


@dataclass(frozen=True)
class ColumnReading:
    """How one of the user's columns was understood.

    `quantity` is a canonical name, or None for a column that is only carried. `assumed` is true when
    neither the file nor the user gave the unit, and it could have been another.
    """

    header: str
    quantity: str | None = None
    unit: str = ""
    assumed: bool = False
    remark: str = ""


@dataclass(frozen=True)
class UnreadableCell:
    """Text where a number belongs. `column` is the user's header, and `quantity` its canonical name."""

    row: int
    column: str
    text: str
    quantity: str


@dataclass(eq=False)
class LabTable:
    """Numbers in field units under canonical names, beside the user's own rows.

    `columns` holds NaN for a blank or unreadable cell. `labels` is the fluid of each row, "" where it
    is blank. `original` has every column of the user's, with the user's headers and values.
    `row_numbers` are those that a spreadsheet shows; a frame, Parquet or JSON counts its rows from 1.
    """

    name: str
    columns: dict[str, NDArray[np.float64]]
    labels: NDArray[np.object_] | None
    original: pd.DataFrame
    row_numbers: NDArray[np.int64]
    readings: list[ColumnReading] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unreadable: list[UnreadableCell] = field(default_factory=list)
    sample_header: str | None = None
    system: str | None = None

    def __len__(self) -> int:
        return len(self.row_numbers)

    @cached_property
    def samples(self) -> list[str]:
        """A name to show for each row: its sample or well, else its fluid, else its number."""
        blank = [""] * len(self)
        names = blank if self.sample_header is None else self.original[self.sample_header].tolist()
        fluids = blank if self.labels is None else self.labels
        return [
            ("" if pd.isna(name) else str(name).strip()) or fluid or f"row {number}"
            for name, fluid, number in zip(names, fluids, self.row_numbers, strict=True)
        ]

    def reading_of(self, quantity_name: str) -> ColumnReading | None:
        """The reading of the user's column that gave this quantity, if one did."""
        return next((reading for reading in self.readings if reading.quantity == quantity_name), None)

    def header_of(self, quantity_name: str) -> str:
        """What the user calls this quantity."""
        reading = self.reading_of(quantity_name)
        return reading.header if reading else quantity_name

    def user_unit(self, quantity_name: str) -> str:
        """The unit in which this user would expect a result, whether or not the table has that column."""
        dimension = QUANTITIES[quantity_name].dimension
        alike = [name for name, quantity in QUANTITIES.items() if quantity.dimension == dimension]
        for reading in map(self.reading_of, (quantity_name, *alike)):
            if reading and reading.unit != KINEMATIC:
                return reading.unit
        metric = any(reading.unit in ("°C", "K", "Sm³/Sm³") for reading in self.readings)
        return system_unit(quantity_name, self.system or ("metric" if metric else "field"))

    def to_frame(self) -> pd.DataFrame:
        """The fluid, the canonical columns and the carried ones. Reading it gives this table again."""
        content: dict[str, object] = {} if self.labels is None else {FLUID: self.labels}
        content |= self.columns
        for reading in self.readings:
            if reading.quantity is None:
                content[reading.header] = self.original[reading.header].array
        return pd.DataFrame(content, index=pd.RangeIndex(len(self)))

    def require(self, target: str | Target, measured: bool) -> None:
        """Refuse a table that lacks the inputs of `target` or, if `measured`, the target itself."""
        wanted = find_target(target) if isinstance(target, str) else target
        missing = min(([n for n in needs if n not in self.columns] for needs in wanted.needs), key=len)
        if measured and wanted.column not in self.columns:
            missing.append(wanted.column)
        if missing:
            raise InputError(
                f"{self.name} lacks {', '.join(missing)}. Name a column with --column HEADER={missing[0]}."
            )
