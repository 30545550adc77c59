"""Compile generated functions to machine code with LLVM, and keep that on disk for later."""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from ctypes import CFUNCTYPE, c_double, c_int64, c_void_p
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING

import numpy as np
from llvmlite import ir
from pydantic import BaseModel

from poxfit import __version__
from poxfit.files import require_room, write_bytes
from poxfit.model.solvers.jit.simd import INDEX, NUMBER

if TYPE_CHECKING:
    from llvmlite.binding import ExecutionEngine

# Of the Python that writes the code, so that a change to it compiles everything anew.
WRITERS = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[2].rglob("*.py")))
).hexdigest()

_ENGINES: dict[str, "ExecutionEngine"] = {}  # they own the machine code, so they must stay alive


class Kernel:
    """A C function, which lets other threads run meanwhile. Arrays pass by address."""

    def __init__(
        self, name: str, kinds: Mapping[str, ir.Type], write: Callable[..., object], *given: object
    ) -> None:
        """`write(module, *given)` writes the function. It is not called if that is in the cache."""
        recipe = "\n".join(_spelled_out((__version__, WRITERS, write, given)))
        key = hashlib.sha256(recipe.encode()).hexdigest()
        if key not in _ENGINES:
            _ENGINES.setdefault(key, _load(key, lambda module: write(module, *given)))
        signature = CFUNCTYPE(None, *map(_c_type, kinds.values()))
        self.address: int = _ENGINES[key].get_function_address(name)
        self.call, self._names = signature(self.address), list(kinds)

    def __call__(self, **arguments: np.ndarray | float) -> None:
        given = (arguments[name] for name in self._names)
        self.call(*(each.ctypes.data if isinstance(each, np.ndarray) else each for each in given))


def _c_type(kind: ir.Type) -> type:
    return c_int64 if kind == INDEX else c_double if kind == NUMBER else c_void_p


def _spelled_out(whole: object) -> Iterator[str]:
    """All that it holds, alike in every process. `repr` would overflow on a deep expression."""
    waiting = [whole]
    while waiting:
        part = waiting.pop()
        if isinstance(part, str | int | float | None):
            yield repr(part)
        elif isinstance(part, type | FunctionType):
            yield f"{part.__module__}.{part.__qualname__}"
        elif isinstance(part, tuple | list):
            yield f"({len(part)}"
            waiting += part
        elif isinstance(part, Mapping | BaseModel):
            waiting.append(list(dict(part).items()))
        elif is_dataclass(part):
            waiting.append([getattr(part, each.name) for each in fields(part)])
        else:
            raise TypeError(f"{type(part)} cannot be part of a cache's key")


def _load(key: str, write: Callable[[ir.Module], object]) -> "ExecutionEngine":
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    # Nodes of a cluster share a cache but not a processor, so that is part of the key.
    cpu, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    target = llvm.Target.from_default_triple()
    machine = target.create_target_machine(cpu, features, opt=2, jit=True)

    def build() -> bytes:
        write(source := ir.Module())
        module = llvm.parse_assembly(str(source))
        module.triple, module.data_layout = target.triple, str(machine.target_data)
        tuning = llvm.create_pipeline_tuning_options(speed_level=1)
        tuning.loop_unrolling = False
        passes = llvm.create_pass_builder(machine, tuning)
        passes.getModulePassManager().run(module, passes)
        return machine.emit_object(module)

    code = cached(f"{llvm.llvm_version_info} {target.triple} {cpu} {features} {key}", build)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("POXFIT_CACHE"):
        yield Path(chosen)
    with suppress(RuntimeError):  # no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "poxfit"
    if hasattr(os, "getuid"):
        shared = Path(tempfile.gettempdir()) / f"poxfit-{os.getuid()}"
        with suppress(OSError):
            shared.mkdir(mode=0o700, exist_ok=True)
            # The cache holds code, so nobody else may have made the folder or write to it.
            status = shared.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                yield shared


@cache
def cache_folder() -> Path:
    for folder in _candidates():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            require_room(folder)
            return folder
    folder = Path(tempfile.mkdtemp(prefix="poxfit-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def cached(key: str, make: Callable[[], bytes]) -> bytes:
    """Needs no lock: jobs that start together write the same bytes, each in one move."""
    path = cache_folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.bin"
    with suppress(OSError):
        stored = path.read_bytes()
        if stored[:32] == hashlib.sha256(stored[32:]).digest():  # else it is damaged
            return stored[32:]
    content = make()
    with suppress(OSError):  # a full disk only makes the next run slower
        write_bytes(path, hashlib.sha256(content).digest() + content)
    return content
