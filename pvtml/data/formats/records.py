"""Tables whose headers are already apart from their rows: frames, Parquet and JSON."""

import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa

from pvtml.data.formats.layout import find_layout, meaning_of, rows_of_page
from pvtml.data.formats.rows import (
    MAX_UNPACKED_BYTES,
    SAMPLE_ROWS,
    Rows,
    check_size,
    frame_of,
    too_large,
    unique_headers,
)
from pvtml.data.numerals import is_number
from pvtml.data.options import ReadOptions
from pvtml.errors import InputError

_BATCH_CELLS = 1_000_000


def read_frame(frame: pd.DataFrame, name: str, options: ReadOptions) -> Rows:
    """Every row of a frame, in its order. An index counts as a column if it has a name."""
    check_size(name, columns=frame.shape[1])
    headers = [_flat(header) for header in frame.columns]
    few = len({meaning_of(header, options) for header in headers} - {None}) < 2
    index = [
        (str(level or ""), frame.index.get_level_values(position))
        for position, level in enumerate(frame.index.names)
        if (level is not None and str(level) not in headers)
        or (few and frame.index.inferred_type == "string")
    ]
    frame = frame.reset_index(drop=True)
    if index:
        frame = pd.concat([*(pd.Series(values) for _, values in index), frame], axis=1)
        headers = [level for level, _ in index] + headers
    if 0 < len(frame) <= SAMPLE_ROWS and (few or not any(map(is_number, frame.iloc[0]))):
        # pandas may have taken a title for the header, or a row of units for data.
        top = ["" if header.startswith("Unnamed: ") else header for header in headers]
        grid = [top, *frame.astype(object).where(frame.notna(), "").to_numpy().tolist()]
        layout = find_layout(grid, options)
        moved = layout is not None and layout.start > 1 and layout.quantities > 1
        if moved or (few and len({meaning_of(row[0], options) for row in grid} - {None}) > 1):
            rows = rows_of_page(grid, name, options)
            rows.numbers -= rows.on_page
            return rows
    return Rows(frame.set_axis(unique_headers(headers), axis=1), np.arange(1, len(frame) + 1))


def _flat(header: Any) -> str:
    if not isinstance(header, tuple):
        return str(header)
    return " ".join(str(level) for level in header if not str(level).startswith("Unnamed: ")).strip()


def read_parquet(stream: BinaryIO, name: str, *, limited: bool) -> Iterator[Rows]:
    from pyarrow import parquet

    def keep_gaps(kind: pa.DataType) -> Any:
        # Otherwise the type of a column would depend on whether a piece has a blank in it.
        if pa.types.is_integer(kind):
            return pd.UInt64Dtype() if kind == pa.uint64() else pd.Int64Dtype()
        return pd.BooleanDtype() if pa.types.is_boolean(kind) else None

    try:
        file = parquet.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
        about, headers = file.metadata, unique_headers(file.schema_arrow.names)
        check_size(name, rows=about.num_rows if limited else 0, columns=len(headers))
        unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        if limited and unpacked > MAX_UNPACKED_BYTES:
            raise too_large(name, f"unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
        start = 1
        for batch in file.iter_batches(_BATCH_CELLS // max(len(headers), 1), use_threads=False):
            frame = batch.rename_columns(headers).to_pandas(ignore_metadata=True, types_mapper=keep_gaps)
            frame = frame.drop(columns="__index_level_0__", errors="ignore")
            yield Rows(frame, np.arange(start, start + len(batch)))
            start += len(batch)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"{name} is not a Parquet file that can be opened ({str(error).strip()}). Write it again."
        ) from error


def read_json(text: str, name: str, options: ReadOptions) -> Rows:
    """A list of records, by itself, under one key or one to a line; or a mapping of columns."""
    try:
        content = _load(text, name)
        rows = _table_in(content, name, options)
        if isinstance(content, dict) and "units" in content:
            # The degree sign lets a lone C or K count as a unit.
            rows.titles.append(re.sub(r"'([CFKR])'", r"°\1", str(content["units"])))
        return rows
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} is not JSON that can be read: {error}.") from None


def _load(text: str, name: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            repeated = next(key for key, value in pairs if record.pop(key, pairs) is pairs)
            raise InputError(f"{name} has a record with the key {repeated!r} twice. Remove one.")
        return record

    decoder = json.JSONDecoder(object_pairs_hook=without_repeats)
    values, position, text = [], 0, text.rstrip()
    while position < len(text):
        if text[position].isspace():
            position += 1
        else:
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    return values[0] if len(values) == 1 else values


def _is_list_of(content: Any, kind: type) -> bool:
    return isinstance(content, list) and bool(content) and all(isinstance(item, kind) for item in content)


def _table_in(content: Any, name: str, options: ReadOptions) -> Rows:
    if isinstance(content, dict):
        content = _records_in(content, name)
    if _is_list_of(content, list):
        if len(set(map(len, content))) > 1:
            raise InputError(f"{name} has rows of different lengths. Use null for a blank.")
        headers, grid = [str(header) for header in content[0]], content[1:]
        check_size(name, rows=len(grid), columns=len(headers))
    elif _is_list_of(content, dict) or content == []:
        headers = list(dict.fromkeys(key for record in content for key in record))
        check_size(name, rows=len(content), columns=len(headers))
        grid = [[record.get(header) for header in headers] for record in content]
    else:
        raise InputError(f'{name} is not a table. Write a list of records: [{{"api": 35, ...}}, ...].')
    return read_frame(frame_of(unique_headers(headers), grid), name, options)


def _records_in(content: dict[str, Any], name: str) -> Any:
    if isinstance(content.get("columns"), list) and _is_list_of(content.get("data"), list):
        return [content["columns"], *content["data"]]
    tables = [key for key, value in content.items() if _is_list_of(value, dict)]
    if len(tables) > 1:
        raise InputError(f"{name} holds several tables ({', '.join(tables)}). Keep one of them.")
    if tables:
        return content[tables[0]]
    columns = list(content.values())
    if _is_list_of(columns, list):
        if len(set(map(len, columns))) > 1:
            raise InputError(f"{name} has columns of different lengths. Use null for a blank.")
        return [list(content), *map(list, zip(*columns, strict=True))]
    if _is_list_of(columns, dict):
        keys = dict.fromkeys(key for column in columns for key in column)
        if all(key.isdecimal() for key in keys):
            return [{header: column.get(key) for header, column in content.items()} for key in keys]
        return [{"name": key, **record} for key, record in content.items()]
    return [content]
