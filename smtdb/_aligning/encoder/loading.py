"""Find an encoder on this machine, or download it."""

import importlib.util
import os
import threading
from typing import NamedTuple

from smtdb._aligning.encoder.network import Encoder, UnusableEncoderError
from smtdb._errors import SmtError
from smtdb._report import log

_loading = threading.Lock()
_loaded: dict[tuple["EncoderName", float], Encoder] = {}  # Only the last one, with its depth.


class EncoderName(NamedTuple):
    name: str  # On the hub; or its folder.
    revision: str | None  # None takes whichever is there.


def fetched(given: str | os.PathLike[str], depth: float, flag: str) -> EncoderName:
    """Download the encoder if need be, and check it. `flag` is the option that named it."""
    _require_extra()
    name = os.path.abspath(given) if os.path.exists(given) else os.fspath(given)
    try:
        encoder = _here_or_downloaded(name, depth)
    except UnusableEncoderError as error:
        raise _refusal(name, str(error), flag) from None
    log.info(f"the encoder takes up to {encoder.bytes / 1e9:.1f} GB, on top of --memory")
    if not encoder.is_quantised:
        log.warning("this PyTorch cannot run the encoder in 8 bits, so it is half as fast")
    return EncoderName(name, encoder.revision)


def _here_or_downloaded(name: str, depth: float) -> Encoder:
    with _loading:
        _loaded.clear()
        try:
            encoder = Encoder(name, None, depth, may_download=False)
        except UnusableEncoderError:
            is_a_path = os.path.isabs(name) or name.startswith(".")
            if is_a_path or not name:
                raise
            log.info(f"downloading {name}")
            encoder = Encoder(name, None, depth, may_download=True)
        _loaded[EncoderName(name, encoder.revision), depth] = encoder
        return encoder


def encoder_of(wanted: EncoderName, depth: float) -> Encoder:
    """Load the encoder from this machine, without downloading anything."""
    with _loading:
        if (wanted, depth) not in _loaded:
            _loaded.clear()
            _loaded[wanted, depth] = _at_revision(wanted, depth)
        return _loaded[wanted, depth]


def _at_revision(wanted: EncoderName, depth: float) -> Encoder:
    _require_extra()
    try:
        encoder = Encoder(wanted.name, wanted.revision, depth, may_download=False)
    except UnusableEncoderError as error:
        raise _refusal(wanted.name, str(error), "--encoder") from None
    if wanted.revision not in (None, encoder.revision):
        raise _refusal(wanted.name, "its weights have changed since training", "--encoder")
    return encoder


def _refusal(name: str, reason: str, flag: str) -> SmtError:
    return SmtError(
        f"the encoder {name} cannot be loaded: {reason}.\n"
        f"Give train a model's name on the Hugging Face hub, or its folder, as in {flag} "
        f"FacebookAI/xlm-roberta-base; or give --no-{flag.removeprefix('--')}."
    )


def _require_extra() -> None:
    if not all(map(importlib.util.find_spec, ("torch", "transformers"))):
        raise SmtError(
            "an encoder needs PyTorch and Transformers.\n"
            "Install them with: pip install 'smtdb[encoder]'"
        )
