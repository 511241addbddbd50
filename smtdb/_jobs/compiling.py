"""While a long load runs, another process compiles what the training after it needs."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from smtdb._pipeline import registry
from smtdb._store.budget import MB, Budget

_LONG_LOAD = 5 * MB
_LEAST_MEMORY = 1000 * MB  # With room for a second process.


@contextmanager
def beside_loading(model: str, files: list[str], budget: Budget) -> Iterator[None]:
    """Compile in another process while text loads.

    If that process fails, the kernels are compiled when they are needed.
    """
    uncompiled = _uncompiled(model)
    size = sum(os.path.getsize(file) for file in files if os.path.isfile(file))
    has_room = budget.threads > 1 and budget.memory >= _LEAST_MEMORY
    if not uncompiled or size < _LONG_LOAD or not has_room:
        yield
        return
    command = [sys.executable, "-P", "-m", "smtdb", "compile", uncompiled[0]]
    nowhere = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere) as compiler:
        try:
            yield
        except BaseException:
            compiler.terminate()
            raise


def _uncompiled(model: str) -> list[str]:
    """Among the model and those that it starts from."""
    members = [member for member in registry.chain(model) if member.kernels]
    if not members:
        return []
    from smtdb._kernel import is_compiled

    return [member.name for member in members if not is_compiled(member.kernels)]
