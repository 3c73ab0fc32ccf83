"""Compiles the kernels with Numba once, and from then on loads their machine code without it.

Importing Numba and opening its own cache takes longer than a whole `pvtml predict` may, and that cache
does not notice a change in a kernel that another file calls. So the object code is cached here, under a
hash of all the kernels' source, and loaded by llvmlite alone. Calls go through ctypes, which frees the GIL.
"""

import ctypes
import hashlib
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
from numpy.typing import NDArray

from pvtml.eos import _cache
from pvtml.errors import PvtmlWarning

_FROM_C_LIBRARY = {"exp", "log", "log1p", "sqrt", "memcpy", "memmove", "memset"}
_loading = threading.Lock()


def call(name: str, rows: int, components: int, *arrays: NDArray[Any]) -> None:
    """Run a function of kernels/entry.py on C-contiguous arrays."""
    _function(name, len(arrays))(rows, components, *(array.ctypes.data for array in arrays))


@cache
def _function(name: str, arrays: int) -> Callable[..., None]:
    with _loading:
        address = _library()(name)
    return ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64, *[ctypes.c_void_p] * arrays)(address)


@cache
def _library() -> Callable[[str], int]:
    """The address of each entry point, by name."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, processor, features = llvm.get_process_triple(), llvm.get_host_cpu_name(), ""
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features().flatten()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "default"
    machine = target.create_target_machine(processor, features, opt=3, reloc=relocation, jit=True)

    here = Path(__file__)
    # A new version replaces the old file; installs and machines that share a folder each keep their own.
    owner = hashlib.sha256(ascii((here, triple, processor, features)).encode()).hexdigest()
    name = f"eos-{owner[:16]}.bin"
    sources = (here, *sorted((here.parent / "kernels").glob("*.py")))
    key = b"".join((f"{owner} {llvmlite.__version__}".encode(), *map(Path.read_bytes, sources)))

    code = _cache.read(name, key)
    if code is None:
        print("Compiling the equation-of-state solver, once only...", file=sys.stderr, flush=True)
        functions = _compile()
        code = _object_code(functions, machine)
        if code is None:
            _warn_uncached("Numba's version or settings tie the code to its runtime")
            return lambda entry: functions[entry].address
        if not _cache.write(name, key, code):
            _warn_uncached("no folder is writable. Set NUMBA_CACHE_DIR to one that is")
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine.get_function_address


def _warn_uncached(cause: str) -> None:
    warnings.warn(f"The solver will be compiled again on every run: {cause}.", PvtmlWarning, stacklevel=1)


def _compile() -> dict[str, Any]:
    import numba

    # NUMBA_DISABLE_JIT is meant for the user's own code: these kernels cannot run uncompiled.
    settings: Any = numba.config
    settings.reload_config()
    disabled, settings.DISABLE_JIT = settings.DISABLE_JIT, False
    try:
        from pvtml.eos.kernels.entry import SIGNATURES
        from pvtml.eos.kernels.jit import OPTIONS

        return {entry.__name__: numba.cfunc(types, **OPTIONS)(entry) for entry, types in SIGNATURES.items()}
    finally:
        settings.DISABLE_JIT = disabled


def _object_code(functions: dict[str, Any], machine: Any) -> bytes | None:
    """One object file with these C functions, or None if it would need more than the C library."""
    module, *others = (llvm.parse_assembly(function.inspect_llvm()) for function in functions.values())
    for other in others:
        module.link_in(other)
    for name, function in functions.items():
        module.get_function(function.native_name).name = name
    # Once the rest is private, the optimiser sees that nothing raises, and drops the calls into Python.
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name not in functions:
            symbol.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    needed = {
        symbol.name
        for symbol in (*module.functions, *module.global_variables)
        if symbol.is_declaration and not symbol.name.startswith("llvm.")
    }
    return machine.emit_object(module) if needed <= _FROM_C_LIBRARY else None
