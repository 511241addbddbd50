"""Statistical machine translation and word alignment in one DuckDB file.

Only the names in __all__ are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from smtdb._descriptions import Explanation, Info, KeyTerm, WordEntry
from smtdb._errors import SmtError
from smtdb._results import Results, Table
from smtdb._types import (
    Alignment,
    AlignmentQuality,
    CheckedPair,
    Finding,
    GoldPair,
    PairScore,
    Perplexity,
    ProjectedSpan,
    Projection,
    SavedTranslation,
    SentenceGroup,
    StoredPair,
    Translated,
    Translation,
    TranslationQuality,
    Verdict,
    Word,
)

if TYPE_CHECKING:
    from smtdb._database import Database
    from smtdb._jobs.evaluation import evaluate_alignment, evaluate_translation
    from smtdb._jobs.pairing import pair, write_paired
    from smtdb._server import serve
    from smtdb._trying import compile_models, demo, demo_pairs

__all__ = [
    "Alignment",
    "AlignmentQuality",
    "CheckedPair",
    "Database",
    "Explanation",
    "Finding",
    "GoldPair",
    "Info",
    "KeyTerm",
    "PairScore",
    "Perplexity",
    "ProjectedSpan",
    "Projection",
    "Results",
    "SavedTranslation",
    "SentenceGroup",
    "SmtError",
    "StoredPair",
    "Table",
    "Translated",
    "Translation",
    "TranslationQuality",
    "Verdict",
    "Word",
    "WordEntry",
    "compile_models",
    "demo",
    "demo_pairs",
    "evaluate_alignment",
    "evaluate_translation",
    "pair",
    "serve",
    "write_paired",
]

_LAZY = {
    "Database": "_database",
    "evaluate_alignment": "_jobs.evaluation",
    "evaluate_translation": "_jobs.evaluation",
    "compile_models": "_trying",
    "demo": "_trying",
    "demo_pairs": "_trying",
    "pair": "_jobs.pairing",
    "write_paired": "_jobs.pairing",
    "serve": "_server",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import DuckDB on first use, so that `smtdb --help` stays quick."""
        if name not in _LAZY:
            raise AttributeError(f"module 'smtdb' has no attribute {name!r}")
        return getattr(import_module(f"smtdb.{_LAZY[name]}"), name)
