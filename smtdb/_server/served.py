"""One served database, and the threads that use it.

A Database is for one thread at a time. So one thread does all the models' work, which also bounds
its memory. Another thread saves, so that saving never waits for a translation.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from fastapi import HTTPException

from smtdb import Database, SmtError
from smtdb._pipeline import registry
from smtdb._report import log
from smtdb._server.learning import Retraining
from smtdb._store.files import version_of

Result = TypeVar("Result")

MOST_WAITING = 64
_SHORT_PAIRS = """
select source, target from sentences
where least(source_length, target_length) > 0 and source_length < 40
limit 3
"""


class Lane:
    """One thread, and the requests that wait for it."""

    def __init__(self) -> None:
        self.pool = ThreadPoolExecutor(1)
        self._waiting = 0

    async def do(self, work: Callable[[Database], Result], db: Database) -> Result:
        if self._waiting >= MOST_WAITING:
            raise HTTPException(429, f"{MOST_WAITING} requests are waiting. Try again shortly.")
        self._waiting += 1
        try:
            return await asyncio.wrap_future(self.pool.submit(work, db))
        finally:
            self._waiting -= 1


class Lanes(NamedTuple):
    """The two lanes that all served databases share."""

    working: Lane
    saving: Lane


class About(NamedTuple):
    """What clients and the page are told of a database."""

    name: str
    languages: list[str | None]
    pairs: int
    decoder: str | None  # The name of the model that translates.
    aligner: str | None  # The name of the model that aligns.
    errors: dict[str, float]  # Alignment error rates on the gold pairs.
    learnt_from: int  # How many gold pairs the aligner has learnt from.
    learns: list[str]  # The models that the page's Learn button trains.


class Served:
    def __init__(self, name: str, path: str, lanes: Lanes, resources: dict[str, Any]) -> None:
        self.name = name
        self.db = Database(path, **resources)
        self.learning = Retraining(path)
        self._lanes = lanes
        self._saver = Database(path, **resources)
        self._about: About | None = None
        self._about_version: object = None  # Of the file, when it was described.

    async def do(self, work: Callable[[Database], Result]) -> Result:
        return await self._lanes.working.do(work, self.db)

    async def do_quickly(self, work: Callable[[Database], Result]) -> Result:
        return await self._lanes.saving.do(work, self._saver)

    async def about(self) -> About:
        if self._about and self._about_version == version_of(self.db.path):
            return self._about
        return await self.do(self._describe)

    def _describe(self, db: Database) -> About:
        version = version_of(db.path)
        if not self._about or self._about_version != version:
            self._about = _about(self.name, db)
            self._about_version = version
        return self._about

    def warm_up(self) -> About:
        """Compile the kernels, and read the tables that single sentences need."""
        db = self.db
        about = self._describe(db)
        samples = [*db.sql(_SHORT_PAIRS), ("a b", "c")]
        for number, (source, target) in enumerate(samples):
            if about.decoder:
                db.translate([f"{source} {number}"])  # The memory has a near match for this,
                db.translate([" ".join(reversed(source.split()))])  # and none for this.
            if about.aligner:
                list(db.align([source], [target], format="text", review=1))
                with suppress(SmtError):
                    list(db.project([f"<b>{source}</b>"], [target], format="tags"))
                    db.lookup(source.split()[0])
        return about

    def close(self, stores_corrections: bool) -> None:
        self.learning.stop()
        self._saver.close()
        try:
            if stores_corrections and self.db.info()["waiting_corrections"]:
                self.db.load()
        except (SmtError, OSError) as error:
            reason = error.message if isinstance(error, SmtError) else error
            log.warning(f"the corrections stay in {self.db.path.name}.inbox, since {reason}")
        self.db.close()


def _about(name: str, db: Database) -> About:
    info = db.info()
    models: dict[str, Any] = {}
    for model in info["models"]:
        models.setdefault(model["model"], model)  # The first direction speaks for both.

    def best_with(part: str) -> str | None:
        return next((model for model in registry.having(part) if model in models), None)

    decoder = best_with("decoder")
    learner = registry.having("aligner")[0]
    learns = [learner]
    if decoder and "imported" not in models[decoder]["settings"]:
        learns.append(decoder)

    facts = models[learner]["facts"] if learner in models else {}
    errors = {
        fact.removeprefix("error_"): value
        for fact, value in facts.items()
        if fact.startswith("error_")
    }
    return About(
        name=name,
        languages=info["languages"],
        pairs=info["pairs"],
        decoder=decoder,
        aligner=best_with("aligner"),
        errors=errors,
        learnt_from=facts.get("gold_pairs", 0),
        learns=learns,
    )
