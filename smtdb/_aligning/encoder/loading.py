"""Find an encoder on this machine, or download it."""

import importlib.util
import os
import threading
from functools import lru_cache

from smtdb._aligning.encoder.network import Encoder
from smtdb._errors import SmtError
from smtdb._report import log

_loading = threading.Lock()


def fetched(name: str | os.PathLike[str], depth: float) -> str:
    """Download the encoder if need be, and check it. Returns the name to store."""
    _require_extra()
    name = os.path.abspath(name) if os.path.exists(name) else os.fspath(name)
    try:
        encoder = encoder_of(name, depth)
    except SmtError:
        is_a_path = os.path.isabs(name) or name.startswith(".")
        if is_a_path or not name:
            raise
        log.info(f"downloading {name}")
        encoder = Encoder(name, depth, may_download=True)
    log.info(f"the encoder takes up to {encoder.bytes / 1e9:.1f} GB, on top of --memory")
    return name


def encoder_of(name: str, depth: float) -> Encoder:
    """Load the encoder from this machine, without downloading anything."""
    with _loading:
        return _last_encoder(name, depth)


@lru_cache(1)
def _last_encoder(name: str, depth: float) -> Encoder:
    _require_extra()
    return Encoder(name, depth, may_download=False)


def _require_extra() -> None:
    if not all(map(importlib.util.find_spec, ("torch", "transformers"))):
        raise SmtError(
            "an encoder needs PyTorch and Transformers.\n"
            "Install them with: pip install 'smtdb[encoder]'"
        )
