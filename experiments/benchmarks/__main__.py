"""Run the benchmarks: `python -m experiments.benchmarks [NAME...]`."""

import os
import pkgutil
import platform
import subprocess
import sys
from importlib import import_module
from pathlib import Path


def main(names: list[str]) -> None:
    if len(names) == 1:
        for ratio in import_module(f"{__package__}.{names[0]}").run():
            verdict = "" if not ratio.target else "met" if ratio.met else "MISSED"
            print(
                f"{ratio.work:<62}{ratio.value:>9.4g}  {ratio.target:<8}{verdict:<8}{ratio.detail}",
                flush=True,
            )
        return
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
    # A process each, so that one benchmark's threads and memory do not disturb the next.
    codes = [
        subprocess.run([sys.executable, "-m", str(__package__), name], check=False).returncode
        for name in names or [name for name in found if name not in ("__main__", "harness")]
    ]
    sys.exit(any(codes))


if __name__ == "__main__":
    main(sys.argv[1:])
