"""`pvtml models` and its subcommands."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pvtml.cli.output import JsonOption, print_json, print_table, remark
from pvtml.errors import InputError

if TYPE_CHECKING:
    from pvtml.tracking.stored import ModelVersion

_Name = Annotated[str, typer.Argument(metavar="NAME", help="A name from `pvtml models`.", show_default=False)]
_Replace = Annotated[
    bool, typer.Option("--replace", help="Replace the champion even if its target or inputs differ.")
]
_HEADERS = ("Name", "Version", "Role", "Target", "Method", "AARE %", "Fluids", "Data", "Created (UTC)")


def register(app: typer.Typer) -> None:
    group = typer.Typer(rich_markup_mode=None)
    group.callback(invoke_without_command=True)(models)
    for command in (promote, rollback, export):
        group.command()(command)
    group.command("import")(import_file)
    app.add_typer(group, name="models")


def models(
    context: typer.Context,
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help="List only this name.")] = None,
    as_json: JsonOption = False,
) -> None:
    """List the registered models, or promote, roll back, export or import one."""
    if context.invoked_subcommand:
        return
    from pvtml.tracking import registry

    registry.follow_move()
    versions = registry.versions(name)
    if as_json:
        print_json(versions)
    elif versions:
        print_table(_HEADERS, map(_cells, versions), numeric=("Version", "AARE %", "Fluids"))
    else:
        remark("No model is registered here yet. Make one with `pvtml train DATA --target T`.")


def promote(
    name: _Name,
    version: Annotated[int, typer.Argument(metavar="VERSION", help="Its number.", show_default=False)],
    replace: _Replace = False,
    as_json: JsonOption = False,
) -> None:
    """Make a version the champion: the one that predict and serve use."""
    from pvtml.tracking import registry

    _tell_champion(registry.promote(name, version, replace=replace), as_json)


def rollback(name: _Name, as_json: JsonOption = False) -> None:
    """Return to the champion before the present one."""
    from pvtml.tracking import registry

    _tell_champion(registry.rollback(name), as_json)


def export(
    model: Annotated[
        str, typer.Argument(metavar="NAME[@VERSION]", help="Default: the champion.", show_default=False)
    ],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.", show_default=False)],
    as_json: JsonOption = False,
) -> None:
    """Write a registered model to a file that works without the store."""
    from pvtml.tracking import registry

    if file.is_file() and file.suffix != ".pvtml":
        raise InputError(f"{file} exists and is not a .pvtml file, so it is left alone. Give another name.")
    version = registry.export_model(model, file)
    _tell(version, f"Wrote version {version.version} of {version.name} to {file}.", as_json)


def import_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A model file.", show_default=False)],
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="The name to register under. Default: the file's."),
    ] = None,
    replace: _Replace = False,
    as_json: JsonOption = False,
) -> None:
    """Register a model file as a new version."""
    from pvtml.tracking import registry

    version = registry.import_model(file, name, replace=replace)
    _tell(version, f"Registered as {version.name}, version {version.version}.", as_json)


def _tell_champion(version: "ModelVersion", as_json: bool) -> None:
    _tell(
        version, f"The champion of {version.name} is version {version.version} ({version.method}).", as_json
    )


def _tell(version: "ModelVersion", sentence: str, as_json: bool) -> None:
    if as_json:
        print_json(version)
    else:
        print(sentence)


def _cells(version: "ModelVersion") -> tuple[str, ...]:
    return (
        version.name,
        str(version.version),
        "champion" if version.champion else "",
        version.target,
        version.method,
        "" if version.aare is None else f"{version.aare:.1f}",
        str(version.fluids or ""),
        Path(version.data or "").name,
        version.created[:16].replace("T", " "),
    )
