"""What the user says about a lab file, and the mapping file that keeps it for the next time."""

import codecs
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path

from pvtml._files import atomic_path
from pvtml.errors import InputError

IGNORE = "ignore"

_FORMAT = "pvtml-mapping"
_VERSION = 1


@dataclass(frozen=True)
class ReadOptions:
    """Settles what a file leaves open. Everything is optional.

    `columns` maps a header to a pvtml column name, or to "ignore". `units` maps a header or a column
    name to its unit. `system`, "field" or "metric", gives the unit wherever none is stated.
    `constants` gives a column that the file lacks one value for all rows: a number in the unit that
    the column's name says, or text with a unit such as "90 C". `sheet` is a name, or a position from 1.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    system: str | None = None
    constants: Mapping[str, float | str] = field(default_factory=dict)
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for name, kinds in (("columns", str), ("units", str), ("constants", str | int | float)):
            given = getattr(self, name) or {}
            if not isinstance(given, Mapping):
                raise InputError(f"{name} must map names to values, and {given!r} does not.")
            pairs = {str(key): v.item() if hasattr(v, "item") else v for key, v in given.items()}
            for key, value in pairs.items():
                if not isinstance(value, kinds) or isinstance(value, bool):
                    raise InputError(f"In {name}, {key!r} cannot be {value!r}.")
            object.__setattr__(self, name, pairs)
        if self.system not in (None, "field", "metric"):
            raise InputError(f"Unknown system of units {self.system!r}. Use --units field or --units metric.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"Unknown decimal mark {self.decimal!r}. Use --decimal . or --decimal ,")
        if not isinstance(self.sheet, str | int | None):
            raise InputError(f"A sheet is given by its name or its position, not by {self.sheet!r}.")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"Unknown encoding {self.encoding!r}. Examples are utf-8, cp1252 and cp1256."
                ) from None

    def overridden_by(self, other: "ReadOptions") -> "ReadOptions":
        """These options, with whatever `other` states in their place."""
        merged = {}
        for name in (entry.name for entry in fields(self)):
            mine, theirs = getattr(self, name), getattr(other, name)
            merged[name] = mine | theirs if isinstance(mine, dict) else mine if theirs is None else theirs
        return ReadOptions(**merged)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a mapping file."""
        stated = {name: value for name, value in vars(self).items() if value not in (None, {})}
        text = json.dumps({"format": _FORMAT, "version": _VERSION, **stated}, indent=2, ensure_ascii=False)
        with atomic_path(path) as scratch:
            scratch.write_text(text + "\n", encoding="utf-8")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "ReadOptions":
        """Read a mapping file."""
        remedy = "Write one with --save-mapping."
        try:
            content = json.loads(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read the mapping file {path}: {error.strerror}. {remedy}") from error
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is not a mapping file ({error}). {remedy}") from error
        if not isinstance(content, dict) or content.pop("format", None) != _FORMAT:
            raise InputError(f"{path} is not a mapping file. {remedy}")
        if (version := content.pop("version", None)) != _VERSION:
            raise InputError(
                f"{path} is a mapping file of version {version}, and this pvtml reads version {_VERSION}. "
                "Upgrade pvtml."
            )
        known = [entry.name for entry in fields(cls)]
        if unknown := sorted(content.keys() - known):
            raise InputError(f"{path} has an unknown entry {unknown[0]!r}. Use: {', '.join(known)}.")
        try:
            return cls(**content)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
