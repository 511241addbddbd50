"""Decorators for compiled functions. Importing this module imports numba, which is slow.

numba's own cache notices a change to a kernel's file, but not to a constant or a kernel that it
takes from another; and it ignores a folder that it cannot write to. So smtdb keeps its own.
"""

import hashlib
import os
import pickle
import secrets
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, compiler, serialize
from numba.misc.appdirs import AppDirs

from smtdb._report import log

Function = TypeVar("Function", bound=Callable[..., object])

_PACKAGE = Path(__file__).parent
_BESIDE_PACKAGE = _PACKAGE / "__pycache__"
# These have no kernels, but kernels use their constants and types.
_FILES_OF_CONSTANTS = (
    *("_arrays", "_intrinsics", "cells", "habits", "sizes", "spelling"),
    *("unspaced", "word_kinds", "words"),
)


def sources() -> dict[Path, bytes]:
    """Every file that a kernel may take anything from."""
    found = {}
    for path in sorted(_PACKAGE.rglob("*.py")):
        text = path.read_bytes()
        if b"smtdb._kernel" in text or path.stem in _FILES_OF_CONSTANTS:
            found[path] = text
    return found


@cache
def _folders() -> list[Path]:
    """Where compiled kernels may be, for exactly these sources. They go to the first writable."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for text in sources().values():
        digest.update(text)
    parents = [_BESIDE_PACKAGE, Path(AppDirs("smtdb", appauthor=False).user_cache_dir)]
    if numba.config.CACHE_DIR:
        parents.insert(0, Path(numba.config.CACHE_DIR) / "smtdb")
    return [parent / f"kernels-{digest.hexdigest()[:16]}" for parent in parents]


@cache
def _warn_of_no_cache() -> None:
    log.warning(
        "compiled code cannot be kept, so every run compiles it again. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to."
    )


@cache
def _announce() -> None:
    log.info("compiling for this machine: about ten seconds for each model, on its first use only")


def is_compiled(module: str) -> bool:
    """Whether any kernel of this module is. If not, the user is told what is to come."""
    found = any(any(folder.glob(f"{module}.*")) for folder in _folders())
    if not found:
        _announce()
    return found


class _KernelCache(caching.NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., object]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def _file(self, signature: object, context: Any) -> str:
        key = repr([signature, context.codegen().magic_tuple()])
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"

    def load_overload(self, signature: object, context: Any) -> Any:
        context.refresh()
        for folder in _folders():
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                saved = pickle.loads((folder / self._file(signature, context)).read_bytes())
                return compiler.CompileResult._rebuild(context, *saved)
        _announce()
        return None

    def save_overload(self, signature: object, result: Any) -> None:
        for folder in _folders():
            new = folder / f"{secrets.token_hex(8)}.new"
            try:
                if folder.parent == _BESIDE_PACKAGE:  # No other version uses this one.
                    for old in set(folder.parent.glob("kernels-*")) - {folder}:
                        shutil.rmtree(old, ignore_errors=True)
                folder.mkdir(parents=True, exist_ok=True)
                new.write_bytes(serialize.dumps(result._reduce()))
                os.replace(new, folder / self._file(signature, result.target_context))
                return
            except OSError:
                with suppress(OSError):
                    new.unlink()
        _warn_of_no_cache()


def _compiled(function: Function, **options: object) -> Function:
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if "no_cpython_wrapper" not in options:
        compiled._cache = _KernelCache(function)
    exact_template = compiled.get_call_template

    def general_template(kinds: Any, named_kinds: Any) -> Any:
        return exact_template(tuple(map(_general, kinds)), named_kinds)

    # Otherwise it is compiled again for each constant, and each width of integer, that it is given.
    compiled.get_call_template = general_template
    return cast(Function, compiled)


def _general(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind


def kernel(function: Function) -> Function:
    """Compile on first call, cache on disk, and run without the GIL."""
    return _compiled(function, nogil=True)


def inner_kernel(function: Function) -> Function:
    """A kernel that makes no arrays, and so is spared counting references to those it is given."""
    return _compiled(function, nogil=True, _nrt=False)


def helper(function: Function) -> Function:
    """An inner kernel that only kernels call, which halves the time to compile it."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Inline a small function of an inner loop, where passing tuples of arrays would dominate."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
