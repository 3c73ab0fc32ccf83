"""Stopping a process together with those that it started."""

from contextlib import suppress

import psutil


def stop_descendants(process: psutil.Process) -> None:
    # Not killed outright: joblib's tracker outlives this signal just long enough to free what it tracks.
    for child in process.children(recursive=True):
        with suppress(psutil.Error):
            child.terminate()


def stop_tree(process: psutil.Process) -> None:
    with suppress(psutil.Error):
        # Suspended, it cannot start another worker.
        process.suspend()
        stop_descendants(process)
    with suppress(psutil.Error):
        process.kill()
