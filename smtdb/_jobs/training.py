"""What `train` does before it builds: check its options, and store what it is given."""

import os
from dataclasses import dataclass, replace
from typing import cast

from smtdb._aligning import given
from smtdb._aligning.encoder import fetched
from smtdb._corpus import loading
from smtdb._corpus.dictionary import store_dictionary
from smtdb._corpus.gold import forget_gold, store_gold
from smtdb._corpus.lines import is_path
from smtdb._errors import SmtError
from smtdb._jobs import compiling
from smtdb._models import classifier
from smtdb._pipeline.request import Request
from smtdb._store.workspace import Workspace
from smtdb._types import Files, Loading, Text


@dataclass(frozen=True)
class Material:
    source: Files | None
    target: Text | None
    dictionary: Text | None
    alignments: Text | None
    gold: Files | None
    encoder: str | os.PathLike[str] | None
    removed: dict[str, bool]  # For each of those four, whether its --no- flag was given.
    swap: bool
    one_based: bool
    options: Loading

    def __post_init__(self) -> None:
        for name, is_removed in self.removed.items():
            if getattr(self, name) is not None and is_removed:
                raise SmtError(f"--{name} and --no-{name} say opposite things. Leave one out.")
        has_links = self.alignments is not None or self.gold is not None
        if self.swap and not has_links:
            raise SmtError(
                "--swap is for --alignments and --gold. For the other direction, give --direction."
            )
        if self.one_based and not has_links:
            raise SmtError("--one-based is for --alignments and --gold. Leave it out.")
        if self.source is None and (self.options.get("replace") or self.options.get("append")):
            raise SmtError("--replace and --append are for files. Give them after the database.")

    @property
    def settings(self) -> dict[str, str]:
        """Those that it changes. Their values are known only later."""
        names = "dictionary", "gold", "encoder"
        return {x: "" for x in names if getattr(self, x) is not None or self.removed[x]}

    def completing(self, request: Request) -> Request:
        if request.settings.get("independent") and self.gold is not None:
            raise SmtError("--gold needs the directions to agree. Give --agree, or leave it out.")
        if self.encoder is None:
            return request
        name = fetched(self.encoder, classifier.ENCODER_DEPTH)
        return replace(request, settings={**request.settings, "encoder": name})

    def store(self, workspace: Workspace, model: str) -> None:
        options, encoding = self.options, self.options.get("encoding")
        loading.settings_for(workspace, options)
        if self.source is not None:
            files = [str(x) for x in (self.source, self.target or []) if is_path(cast(Text, x))]
            with compiling.beside_loading(model, files, workspace.store.budget):
                loading.load(workspace, self.source, self.target, True, options)
        else:
            loading.name_languages(workspace, options)
        if "dictionary" in self.settings:
            store_dictionary(
                workspace, [] if self.dictionary is None else self.dictionary, encoding
            )
        if self.gold is not None:
            store_gold(workspace, self.gold, encoding, self.swap, self.one_based)
        elif self.removed["gold"]:
            forget_gold(workspace)
        if self.alignments is not None:
            given.import_links(workspace, self.alignments, self.swap, self.one_based)
        elif self.removed["alignments"]:
            given.forget_links(workspace)
