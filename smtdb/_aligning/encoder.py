"""A pretrained multilingual encoder's view of which words belong together. It needs the extra."""

import importlib.util
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np

from smtdb._arrays import Array, starts
from smtdb._errors import SmtError
from smtdb._report import log
from smtdb._types import Word

_LONGEST_WINDOW = 512
_PIECES_AT_ONCE = 1024

_lock = threading.RLock()  # It has threads of its own, so ours take turns.


def require_extra() -> None:
    if not all(map(importlib.util.find_spec, ("torch", "transformers"))):
        raise SmtError(
            "an encoder needs PyTorch and Transformers.\n"
            "Install them with: pip install 'smtdb[encoder]'"
        )


def fetched(name: str | os.PathLike[str], depth: float) -> str:
    """Download the encoder if need be, and check it. Returns the name to store."""
    name = os.path.abspath(name) if os.path.exists(name) else os.fspath(name)
    try:
        encoder = encoder_of(name, depth)
    except SmtError:
        require_extra()
        if os.path.isabs(name) or name.startswith(".") or not name:
            raise
        log.info(f"downloading {name}")
        encoder = Encoder(name, depth, may_download=True)
    log.info(f"the encoder takes up to {encoder.bytes / 1e9:.1f} GB, on top of --memory")
    return name


def encoder_of(name: str, depth: float) -> "Encoder":
    """From this machine alone."""
    with _lock:
        return _last_encoder(name, depth)


@lru_cache(1)
def _last_encoder(name: str, depth: float) -> "Encoder":
    return Encoder(name, depth, may_download=False)


@contextmanager
def _quiet() -> Iterator[None]:
    """Transformers would list the upper layers as unused."""
    from transformers.utils import logging

    level, has_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity(logging.CRITICAL)
    logging.disable_progress_bar()
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.set_verbosity(level)
        if has_bars:
            logging.enable_progress_bar()


class Encoder:
    """Only its layers up to `depth`, a share of them all, are loaded."""

    def __init__(self, name: str, depth: float, may_download: bool) -> None:
        require_extra()
        import torch
        from transformers import AutoConfig, AutoModel, AutoTokenizer

        how: dict[str, Any] = {"local_files_only": not may_download, "trust_remote_code": False}
        try:
            with _quiet():
                config = AutoConfig.from_pretrained(name, **how)
                config.num_hidden_layers = max(1, round(depth * config.num_hidden_layers))
                self._cutter = AutoTokenizer.from_pretrained(name, **how)
                self._model, report = AutoModel.from_pretrained(
                    name, config=config, output_loading_info=True, **how
                )
                self._ends = self._cutter("")["input_ids"]
                lacks = [key for key in report["missing_keys"] if "pooler" not in key]
                if config.is_encoder_decoder or len(self._ends) != 2 or not self._cutter.is_fast:
                    raise ValueError("it is not a model like BERT")
                if lacks or 2 * len(self._cutter) < config.vocab_size:
                    raise ValueError(f"it lacks {lacks[0] if lacks else 'its vocabulary'}")
                self.bytes = 600e6 + 4 * self._model.float().num_parameters()
                _quantise(torch, self._model.eval())
        except Exception as error:  # The hub's client, and each format's reader, has its own.
            reason = str(error).strip().partition("\n")[0][:200]
            if not may_download and not os.path.exists(name):
                reason = "it is not on this machine"
            raise SmtError(
                f"the encoder {name} cannot be loaded: {reason.rstrip('.')}.\n"
                "Give train a model's name on the Hugging Face hub, or its folder, as in --encoder "
                "FacebookAI/xlm-roberta-base; or give --no-encoder."
            ) from None
        limits = _LONGEST_WINDOW, self._cutter.model_max_length, config.max_position_embeddings
        self._window = min(limits) - 2

    def similarities(
        self, lines: list[str], tokens: list[list[Word]], threads: int
    ) -> Iterator[Array]:
        """Lines alternate between source and target. For each pair, the cosine of each two tokens;
        or NaN, where the encoder knows none of a token's characters."""
        with _lock, _quiet():
            cut = self._cutter(lines, add_special_tokens=False, return_offsets_mapping=True)
            vectors = self._vectors(cut["input_ids"], threads)
        unknown = repeat(self._cutter.unk_token_id)
        sides = map(
            _by_token, lines, tokens, cut["input_ids"], cut["offset_mapping"], vectors, unknown
        )
        return map(_cosines, sides, sides)

    def _vectors(self, lines: list[list[int]], threads: int) -> list[Array]:
        """A long line is cut into even windows. Windows of like length are encoded together."""
        import torch

        different = dict.fromkeys(map(tuple, lines))
        windows = [
            (ids, part)
            for ids in different
            for part in np.array_split(np.array(ids, int), max(1, -(-len(ids) // self._window)))
        ]
        order = sorted(range(len(windows)), key=lambda n: -len(windows[n][1]))
        found, before = dict[int, Array](), torch.get_num_threads()
        torch.set_num_threads(threads)
        try:
            while order:
                width = len(windows[order[0]][1]) + 2
                some, order = order[: (count := max(1, _PIECES_AT_ONCE // width))], order[count:]
                ids = np.full((len(some), width), self._cutter.pad_token_id or 0)
                sizes = np.array([len(windows[n][1]) + 2 for n in some])
                for row, n in enumerate(some):
                    ids[row, : sizes[row]] = self._ends[0], *windows[n][1], self._ends[1]
                mask = torch.from_numpy(np.arange(width) < sizes[:, None])
                with torch.inference_mode():
                    out = self._model(torch.from_numpy(ids), attention_mask=mask)[0].numpy()
                found |= {n: out[row, 1 : sizes[row] - 1] for row, n in enumerate(some)}
        finally:
            torch.set_num_threads(before)
        by_line: dict[tuple[int, ...], list[Array]] = {ids: [] for ids in different}
        for n, (line, _) in enumerate(windows):
            by_line[line].append(found[n])
        return [np.concatenate(by_line[tuple(line)]) for line in lines]


def _quantise(torch: Any, model: Any) -> None:
    """Multiply in 8 bits, where PyTorch can. Each row has its own scale, so a sentence's vectors do
    not depend on its batch. Weights stay within 7 bits, which older processors need."""

    def in_8_bits(layer: Any) -> Any:
        weight, operations = layer.weight.detach(), torch.ops.quantized
        scales = weight.abs().amax(1).clamp(1e-8).double() / 63
        whole = torch.quantize_per_channel(weight, scales, scales.long() * 0, 0, torch.qint8)
        packed, bias = operations.linear_prepack(whole, None), layer.bias
        product = operations.linear_with_input_q_dq_qweight_dq_output_fp32

        def forward(x: Any) -> Any:
            top = x.abs().amax(-1, keepdim=True).clamp(1e-8)
            y = product(x / top, 1 / 127, 128, packed).mul_(top)
            return y if bias is None else y.add_(bias)

        with torch.inference_mode():
            forward(torch.ones(1, 1, layer.in_features))
        return forward

    for layer in model.modules():
        if isinstance(layer, torch.nn.Linear):
            try:
                layer.forward = in_8_bits(layer)
            except (AttributeError, RuntimeError):
                return
            layer.weight.data = layer.weight.data[:0].clone()


def _by_token(
    line: str,
    tokens: list[Word],
    ids: list[int],
    offsets: list[tuple[int, int]],
    vectors: Array,
    unknown: int | None,
) -> tuple[Array, Array, Array]:
    """Which tokens have pieces, where the pieces of each start, and their vectors. Without the
    sentence's mean, these say less of the language."""
    is_known = np.array(
        [k != unknown and bool(line[a:b].strip()) for k, (a, b) in zip(ids, offsets, strict=True)],
        bool,
    )
    first, end = np.array(offsets, int).reshape(-1, 2)[is_known].T
    bounds = np.array([token[1:] for token in tokens], int).reshape(-1, 2)
    token, piece = np.nonzero((first < bounds[:, 1:]) & (end > bounds[:, :1]))
    vectors, sizes = vectors[is_known], np.bincount(token, minlength=len(tokens))
    centred = vectors - vectors.mean(0) if len(vectors) > 2 else vectors
    return sizes > 0, starts(sizes[sizes > 0])[:-1], centred[piece]


def _cosines(source: tuple[Array, Array, Array], target: tuple[Array, Array, Array]) -> Array:
    """The mean of two cosines: of the tokens' closest pieces, and of all their pieces."""
    (rows, row_starts, f), (columns, column_starts, e) = source, target
    found = np.full((len(rows), len(columns)), np.nan, np.float32)
    if len(f) and len(e):
        by_piece = np.maximum.reduceat(_products(f, e), row_starts)
        closest = np.maximum.reduceat(by_piece, column_starts, axis=1)
        pooled = _products(np.add.reduceat(f, row_starts), np.add.reduceat(e, column_starts))
        found[np.ix_(rows, columns)] = (closest + pooled) / 2
    return found


def _products(f: Array, e: Array) -> Array:
    """Of unit vectors. A matrix product would set BLAS's threads spinning beside PyTorch's."""
    f, e = (x / np.maximum(np.linalg.norm(x, axis=1, keepdims=True), 1e-9) for x in (f, e))
    products: Array = np.einsum("ik,jk->ij", f, e)
    return products
