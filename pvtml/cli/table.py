"""`pvtml table`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pvtml.cli.output import remark
from pvtml.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_FORMATS = {
    "csv": (".csv", ".tsv", ".xlsx", ".parquet", ".json"),
    "eclipse": (".inc", ".data", ".pvt", ".ecl"),
    "plot": (".png", ".svg", ".pdf"),
}


def register(app: typer.Typer) -> None:
    app.command()(table)


def _option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, show_default=False)


def table(
    api: Annotated[float, _option("API", "Stock-tank oil gravity.", "--api")],
    gas_sg: Annotated[float, _option("SG", "Surface gas gravity, air = 1, impurities included.")],
    rsb: Annotated[float, _option("GOR", "Solution GOR at the bubble point, scf/STB or Sm³/Sm³.")],
    temperature: Annotated[float, _option("T", "Reservoir temperature, °F or °C.")],
    units: Annotated[
        str, typer.Option(metavar="field|metric", help="The units of options and results.")
    ] = "field",
    psat: Annotated[
        float | None, _option("P", "Measured bubble point, psia or bar.", "--psat", "--pb")
    ] = None,
    bob: Annotated[float | None, _option("FVF", "Measured Bo at the bubble point.")] = None,
    mu_ob: Annotated[float | None, _option("CP", "Measured viscosity at the bubble point.")] = None,
    mu_od: Annotated[
        float | None, _option("CP", "Measured dead-oil viscosity at reservoir temperature.")
    ] = None,
    salinity: Annotated[float | None, _option("WT%", "Weight percent of NaCl in the water.")] = None,
    y_n2: Annotated[float | None, _option("Y", "Mole fraction of nitrogen in the gas.")] = None,
    y_co2: Annotated[float | None, _option("Y", "Mole fraction of carbon dioxide in the gas.")] = None,
    y_h2s: Annotated[float | None, _option("Y", "Mole fraction of hydrogen sulphide in the gas.")] = None,
    others: Annotated[
        list[str] | None,
        _option("NAME=VALUE", "Another input of a model, in field units. Repeatable.", "--set"),
    ] = None,
    min_pressure: Annotated[
        float | None, _option("P", "The lowest pressure.  [default: one atmosphere]")
    ] = None,
    max_pressure: Annotated[
        float | None, _option("P", "The highest pressure.  [default: well above the bubble point]")
    ] = None,
    steps: Annotated[int | None, _option("N", "The number of pressure steps.  [default: 20]")] = None,
    pressures: Annotated[str | None, _option("P,P,...", "A list of pressures in place of a range.")] = None,
    reference_pressure: Annotated[float | None, _option("P", "The reference pressure of PVTW.")] = None,
    method: Annotated[
        list[str] | None,
        _option("TARGET=ID", "A published method in place of the recommended one. Repeatable."),
    ] = None,
    model: Annotated[
        list[str] | None, _option("NAME|FILE", "A trained model for its target. Repeatable.")
    ] = None,
    file_format: Annotated[
        str | None,
        _option("csv|eclipse|plot", "What to write.  [default: by the file's extension]", "--format"),
    ] = None,
    output: Annotated[
        Path | None, _option("FILE", "Write here, not to standard output.", "--output", "-o")
    ] = None,
) -> None:
    """Tabulate one fluid against pressure, as CSV, a plot or Eclipse keywords."""
    output = None if output == Path("-") else output
    file_format = _format(file_format, output)
    if reference_pressure is not None and file_format != "eclipse":
        raise InputError("--reference-pressure is for PVTW. Add --format eclipse, or leave it out.")
    import pvtml
    from pvtml._files import atomic_path
    from pvtml.tables._eclipse import write_keywords
    from pvtml.tables._fluid import SALINITY, Fluid
    from pvtml.tables._frame import as_frame
    from pvtml.tables._table import Table

    system = units.lower()
    given = {
        **{"api": api, "gas_sg": gas_sg, "rsb_scf_stb": rsb, "temperature_f": temperature},
        **{"psat_psia": psat, "bob_rb_stb": bob, "mu_ob_cp": mu_ob, "mu_od_cp": mu_od},
        **{"y_n2": y_n2, "y_co2": y_co2, "y_h2s": y_h2s, SALINITY: salinity},
    }
    given = {name: _in_field_units(value, name, system) for name, value in given.items()}
    for name, text in _pairs(others, "--set", "separator_gas_sg=0.72").items():
        if given.get(name) is not None:
            raise InputError(f"{name} is given twice. Leave out --set {name}={text}.")
        given[name] = _number(text, f"--set {name}")
    fluid = Fluid(
        given,
        [pvtml.load(name) for name in model or ()],
        _pairs(method, "--method", "psat=standing"),
        system,
    )
    listed = None if pressures is None else [_number(text, "--pressures") for text in pressures.split(",")]
    listed, lowest, highest, reference = (
        _in_field_units(value, "pressure_psia", system)
        for value in (listed, min_pressure, max_pressure, reference_pressure)
    )
    result = Table(fluid, listed, lowest, highest, steps)

    if file_format == "eclipse":
        text = write_keywords(result, reference)
        if output:
            with atomic_path(output) as scratch:
                scratch.write_text(text, encoding="ascii")
        else:
            print(text, end="")
    else:
        _write_frame(as_frame(result), file_format, output)
    for note in fluid.notes:
        remark(note)
    if output:
        remark(f"Wrote {output}.")


def _format(asked: str | None, output: Path | None) -> str:
    suffix = output.suffix.lower() if output else ""
    implied = next((name for name, suffixes in _FORMATS.items() if suffix in suffixes), None)
    chosen = asked.lower() if asked else implied if output else "csv"
    if chosen is None:
        known = ", ".join(suffix for suffixes in _FORMATS.values() for suffix in suffixes)
        raise InputError(f"Cannot tell what to write to {output}. End its name in one of {known}.")
    if chosen not in _FORMATS:
        raise InputError(f"Unknown format {asked!r}. Choose one of: {', '.join(_FORMATS)}.")
    # An include file may have any name, and only a plot cannot go to standard output.
    if chosen != implied and (implied or chosen == "plot" or (output and chosen == "csv")):
        raise InputError(
            f"For --format {chosen}, give -o a name that ends in {' or '.join(_FORMATS[chosen])}."
        )
    return chosen


def _pairs(given: list[str] | None, flag: str, example: str) -> dict[str, str]:
    from pvtml.cli.reading import _pairs as split

    pairs = split(given, flag, example)
    if len(pairs) < len(given or ()):
        raise InputError(f"{flag} is given twice for the same name. Keep one of them.")
    return pairs


def _number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} has {text!r}, which is not a number. Write one like 1500.5.") from None


def _in_field_units(value: Any, name: str, system: str) -> Any:
    from pvtml.data.units import system_unit, to_canonical
    from pvtml.quantities import QUANTITIES

    if value is None or name not in QUANTITIES:
        return value
    return to_canonical(value, name, system_unit(name, system))


def _write_frame(frame: "pd.DataFrame", file_format: str, output: Path | None) -> None:
    from pvtml._files import atomic_path
    from pvtml.data.writing import write_table
    from pvtml.tables import plot_table

    if output is None:
        frame.to_csv(sys.stdout, index=False, float_format="%.8g", lineterminator="\n")
    elif file_format == "plot":
        with atomic_path(output) as scratch:
            plot_table(frame).savefig(scratch, dpi=110)
    else:
        write_table(frame, output)
