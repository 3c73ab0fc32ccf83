"""Writing a file so that a reader sees the old content or the new, never a part."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pvtml.errors import InputError


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` when the block succeeds."""
    final = Path(path)
    if final.is_dir():
        raise InputError(f"Cannot write {final}: it is a folder. Give a file name.")
    scratch = final.with_name(f".{final.stem}.{secrets.token_hex(4)}.part{final.suffix}")
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
    except OSError as error:
        raise InputError(f"Cannot write {final}: {error.strerror}. Choose another place.") from error
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        try:
            scratch.replace(final)
        except OSError as error:
            raise InputError(
                f"Cannot replace {final}: {error.strerror}. Close it if another program has it open."
            ) from error
    finally:
        scratch.unlink(missing_ok=True)
