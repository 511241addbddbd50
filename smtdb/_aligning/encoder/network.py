"""Run the lower layers of a model like BERT, in 8 bits, on lines of any length."""

import hashlib
import math
import os
import threading
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from smtdb._aligning.encoder.cosines import EncodedLine
from smtdb._arrays import Array

_LONGEST_WINDOW = 512
_END_PIECES = 2  # One stands before a window, and one after.
_PIECES_AT_ONCE = 1024
_LIBRARY_BYTES = 600e6  # PyTorch's own.
_LARGEST_WEIGHT = 63  # Within 7 bits, which older processors need.
_LARGEST_INPUT = 127
_LEAST_SCALE = 1e-8
_HASHED_WEIGHTS = 1000  # Of each array. Any further training would change them.

_running = threading.RLock()  # PyTorch has threads of its own, so ours take turns.


class UnusableEncoderError(Exception):
    """Its message is the reason."""


class Encoder:
    """A pretrained encoder. Only its layers up to `depth`, a share of them all, are loaded.

    Its `revision` is its commit on the hub; or in a folder, a hash of its weights.
    """

    def __init__(self, name: str, revision: str | None, depth: float, may_download: bool) -> None:
        try:
            with _quiet():
                self._load(name, revision, depth, may_download)
        except Exception as error:  # The hub's client, and each format's reader, has its own.
            reason = str(error).strip().partition("\n")[0][:200]
            if not may_download and not os.path.exists(name):
                missing = f"its revision {revision}" if revision else "it"
                reason = f"{missing} is not on this machine"
            raise UnusableEncoderError(reason.rstrip(".")) from None

    def _load(self, name: str, revision: str | None, depth: float, may_download: bool) -> None:
        from transformers import AutoConfig, AutoModel, AutoTokenizer

        safely: dict[str, Any] = {"local_files_only": not may_download, "trust_remote_code": False}
        if revision and not os.path.exists(name):
            safely["revision"] = revision
        config = AutoConfig.from_pretrained(name, **safely)
        config.num_hidden_layers = max(1, round(depth * config.num_hidden_layers))
        self._cutter = AutoTokenizer.from_pretrained(name, **safely)
        self._model, report = AutoModel.from_pretrained(
            name, config=config, output_loading_info=True, **safely
        )
        self._ends = self._cutter("")["input_ids"]
        if config.is_encoder_decoder or len(self._ends) != _END_PIECES or not self._cutter.is_fast:
            raise ValueError("it is not a model like BERT")
        for key in report["missing_keys"]:
            if "pooler" not in key:
                raise ValueError(f"it lacks {key}")
        if len(self._cutter) < config.vocab_size / 2:
            raise ValueError("it lacks its vocabulary")
        self.bytes = _LIBRARY_BYTES + 4 * self._model.float().num_parameters()
        self.revision = _commit_of(name, safely) or _hash_of(self._model)
        self.is_quantised = _quantise(self._model.eval())
        # Models like RoBERTa number their positions from after the padding's.
        padding = getattr(getattr(self._model, "embeddings", None), "padding_idx", None)
        positions = config.max_position_embeddings - (0 if padding is None else padding + 1)
        self._window = min(_LONGEST_WINDOW, self._cutter.model_max_length, positions) - _END_PIECES

    def encoded(self, lines: list[str], threads: int) -> Iterator[EncodedLine]:
        with _running, _quiet(), _torch_threads(threads):
            cut = self._cutter(lines, add_special_tokens=False, return_offsets_mapping=True)
            vectors = self._vectors(cut["input_ids"])
        return map(self._known_pieces, lines, cut["input_ids"], cut["offset_mapping"], vectors)

    def _known_pieces(
        self, line: str, ids: list[int], bounds: list[tuple[int, int]], vectors: Array
    ) -> EncodedLine:
        has_text = np.array([bool(line[start:end].strip()) for start, end in bounds], bool)
        is_known = has_text & (np.array(ids, int) != self._cutter.unk_token_id)
        return EncodedLine(np.array(bounds, int).reshape(-1, 2)[is_known], vectors[is_known])

    def _vectors(self, lines: list[list[int]]) -> list[Array]:
        """A long line is cut into even windows. Windows of like length are encoded together."""
        windows: list[Array] = []
        windows_of_line = defaultdict(list)
        for line in dict.fromkeys(map(tuple, lines)):
            parts = max(1, math.ceil(len(line) / self._window))
            for window in np.array_split(np.array(line, int), parts):
                windows_of_line[line].append(len(windows))
                windows.append(window)
        waiting = sorted(range(len(windows)), key=lambda number: -len(windows[number]))
        vectors: dict[int, Array] = {}
        while waiting:
            width = len(windows[waiting[0]]) + _END_PIECES
            count = max(1, _PIECES_AT_ONCE // width)
            numbers = waiting[:count]
            del waiting[:count]
            encoded = self._encode_together([windows[number] for number in numbers], width)
            vectors.update(zip(numbers, encoded, strict=True))
        return [
            np.concatenate([vectors[number] for number in windows_of_line[tuple(line)]])
            for line in lines
        ]

    def _encode_together(self, windows: list[Array], width: int) -> list[Array]:
        import torch

        opening, closing = self._ends
        ids = np.full((len(windows), width), self._cutter.pad_token_id or 0)
        is_used = np.zeros(ids.shape, bool)
        for row, window in enumerate(windows):
            size = len(window) + _END_PIECES
            ids[row, :size] = [opening, *window, closing]
            is_used[row, :size] = True
        with torch.inference_mode():
            output = self._model(torch.from_numpy(ids), attention_mask=torch.from_numpy(is_used))
        last_layer = output[0].numpy()
        return [last_layer[row, 1 : 1 + len(window)] for row, window in enumerate(windows)]


def _commit_of(name: str, options: dict[str, Any]) -> str | None:
    """The hub's client keeps each commit's files in a folder of that name."""
    from transformers.utils import cached_file

    if os.path.exists(name):
        return None
    path = cached_file(name, "config.json", revision=options.get("revision"), local_files_only=True)
    return Path(path).parent.name


def _hash_of(model: Any) -> str:
    digest = hashlib.sha256()
    for name, weights in model.named_parameters():
        if "pooler" not in name:  # If the folder lacks those, they are drawn at random.
            digest.update(weights.detach().flatten()[:_HASHED_WEIGHTS].numpy().tobytes())
    return digest.hexdigest()[:16]


@contextmanager
def _torch_threads(threads: int) -> Iterator[None]:
    import torch

    before = torch.get_num_threads()
    torch.set_num_threads(threads)
    try:
        yield
    finally:
        torch.set_num_threads(before)


@contextmanager
def _quiet() -> Iterator[None]:
    """Transformers would list the upper layers as unused."""
    from transformers.utils import logging

    level = logging.get_verbosity()
    has_bars = logging.is_progress_bar_enabled()
    logging.set_verbosity(logging.CRITICAL)
    logging.disable_progress_bar()
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.set_verbosity(level)
        if has_bars:
            logging.enable_progress_bar()


def _quantise(model: Any) -> bool:
    """Multiply in 8 bits. Returns whether PyTorch can."""
    import torch

    for layer in model.modules():
        if isinstance(layer, torch.nn.Linear):
            try:
                layer.forward = _in_8_bits(layer)
            except (AttributeError, RuntimeError):
                return False
            layer.weight.data = layer.weight.data[:0].clone()  # Frees the floats.
    return True


def _in_8_bits(layer: Any) -> Callable[[Any], Any]:
    """The layer, in 8-bit arithmetic.

    Each row has its own scale, so a sentence's vectors do not depend on its batch.
    """
    import torch

    weight = layer.weight.detach()
    scales = weight.abs().amax(1).clamp(_LEAST_SCALE).double() / _LARGEST_WEIGHT
    zero_points = scales.long() * 0
    integers = torch.quantize_per_channel(weight, scales, zero_points, 0, torch.qint8)
    packed = torch.ops.quantized.linear_prepack(integers, None)
    multiply = torch.ops.quantized.linear_with_input_q_dq_qweight_dq_output_fp32

    def forward(rows: Any) -> Any:
        largest = rows.abs().amax(-1, keepdim=True).clamp(_LEAST_SCALE)
        result = multiply(rows / largest, 1 / _LARGEST_INPUT, _LARGEST_INPUT + 1, packed)
        result.mul_(largest)
        return result if layer.bias is None else result.add_(layer.bias)

    with torch.inference_mode():  # It fails here, if it is going to.
        forward(torch.ones(1, 1, layer.in_features))
    return forward
