"""The loaded pairs, as a translation memory."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smtdb._corpus.inbox import key_of
from smtdb._corpus.pairs import Message
from smtdb._corpus.readers.codes import CODE
from smtdb._corpus.tokeniser import texts
from smtdb._jobs.translate.nearest import Nearest
from smtdb._jobs.translate.plurals import rule_of
from smtdb._jobs.translate.units import Unit
from smtdb._store.engine import Store
from smtdb._types import StoredPair


class Match(NamedTuple):
    pair: StoredPair  # With the text that suits the unit: its codes, and its plural form.
    context: str
    forms: int


class Memory:
    def __init__(self, store: Store) -> None:
        self._store, self.nearest = store, Nearest(store)
        store.run("memory/index")

    def exact(self, units: Sequence[Unit], newer: Mapping[str, StoredPair]) -> dict[int, Match]:
        """By place. The `newer` pairs have no context and no plural forms."""
        found = self._loaded(units)
        for k, unit in enumerate(units if newer else ()):
            old = found.get(k)
            is_special = old and (unit.form and old.forms or old.context == unit.context != "")
            if not is_special and (pair := newer.get(key_of(unit.text))):
                found[k] = Match(pair, "", 0)
        return found

    def _loaded(self, units: Sequence[Unit]) -> dict[int, Match]:
        """A plural form is first sought with its whole message, and then by itself."""
        asked = [(k, u, u.text, "") for k, u in enumerate(units)]
        asked += [(k, u, u.form.singular, u.form.plural) for k, u in enumerate(units) if u.form]
        if not asked:
            return {}
        places, own, text, plural = map(list, zip(*asked, strict=True))
        columns = {"text": text, "plural": plural, "context": [u.context for u in own]}
        arrays = {name: texts(x) for name, x in (columns | {"id": [u.id for u in own]}).items()}
        with (store := self._store).given("batch_query", number=np.arange(len(asked)), **arrays):
            hits = sorted(store.rows("memory/exact")) if store.value("memory/hits") else []
        matches = self.matches((own[number], line) for number, line in hits)
        found = zip(hits, matches, strict=True)
        return {places[number]: match for (number, _), match in found if match.pair.target.strip()}

    def matches(self, wanted: Iterable[tuple[Unit, int]]) -> list[Match]:
        """Each line, as it would serve that unit."""
        if not (wanted := list(wanted)):
            return []
        with self._store.given("batch_line", line=np.array([line for _, line in wanted])):
            rows = {row[0]: row for row in self._store.rows("memory/pairs")}
        return [_match(unit, rows[line][:5], Message(*rows[line][5:])) for unit, line in wanted]


def _match(unit: Unit, plain: tuple[int, str, int, str, str], message: Message) -> Match:
    pair, forms = StoredPair(*plain), message.forms or []
    if message.source is not None and (CODE.search(unit.text) or not CODE.search(message.source)):
        pair = pair._replace(source=message.source, target=message.target)
    if unit.form and forms:
        rule, number = rule_of(message.rule or ""), unit.form.number
        place = rule(number) if rule and number is not None else unit.form.place
        pair = pair._replace(target=forms[min(place, len(forms) - 1)])
    return Match(pair, message.context or "", len(forms))
