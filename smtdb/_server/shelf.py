"""The databases that are served, and the threads that use them.

A Database is for one thread at a time. So one thread does all the models' work, which also bounds
its memory; and another saves, so that saving never waits for a translation.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, TypeVar

from fastapi import Depends, HTTPException, Request

from smtdb import Database, SmtError
from smtdb._pipeline import registry
from smtdb._report import log
from smtdb._server.learning import Retraining
from smtdb._store.budget import MB, Budget
from smtdb._store.files import version_of
from smtdb._text import languages

Result = TypeVar("Result")

MOST_WAITING = 64


class _Lane:
    def __init__(self) -> None:
        self.pool, self._waiting = ThreadPoolExecutor(1), 0

    async def do(self, work: Callable[[Database], Result], db: Database) -> Result:
        if self._waiting >= MOST_WAITING:
            raise HTTPException(429, f"{MOST_WAITING} requests are waiting. Try again shortly.")
        self._waiting += 1
        try:
            return await asyncio.wrap_future(self.pool.submit(work, db))
        finally:
            self._waiting -= 1


class Served:
    def __init__(self, shelf: "Shelf", name: str, path: str, options: dict[str, Any]) -> None:
        self._shelf, self.name = shelf, name
        self.db, self._saver = Database(path, **options), Database(path, **options)
        self.learning, self._described = Retraining(path), (object(), dict[str, Any]())

    async def do(self, work: Callable[[Database], Result]) -> Result:
        return await self._shelf.working.do(work, self.db)

    async def do_quickly(self, work: Callable[[Database], Result]) -> Result:
        return await self._shelf.saving.do(work, self._saver)

    async def about(self) -> dict[str, Any]:
        if self._described[0] == version_of(self.db.path):
            return self._described[1]
        return await self.do(self.describe)

    def describe(self, db: Database) -> dict[str, Any]:
        if self._described[0] == (version := version_of(self.db.path)):
            return self._described[1]
        info = db.info()
        models = {one["model"]: one for one in reversed(info["models"])}
        able = {
            part: next((name for name in registry.having(part) if name in models), None)
            for part in ("decoder", "aligner")
        }
        learner = registry.having("aligner")[0]
        facts = models.get(learner, {}).get("facts", {})
        about = {"name": self.name, "languages": info["languages"], "pairs": info["pairs"], **able}
        about["errors"] = {k[6:]: value for k, value in facts.items() if k.startswith("error_")}
        about["learnt_from"] = facts.get("gold_pairs", 0)
        decoder = models.get(able["decoder"])
        is_trained = decoder and "imported" not in decoder["settings"]
        about["learns"] = [learner, *([able["decoder"]] if is_trained else [])]
        self._described = version, about
        return about

    def warm_up(self) -> dict[str, Any]:
        """Compile the kernels, and read the tables that single sentences need."""
        db, about = self.db, self.describe(self.db)
        query = """select source, target from sentences
            where least(source_length, target_length) > 0 and source_length < 40 limit 3"""
        for number, (source, target) in enumerate([*db.sql(query), ("a b", "c")]):
            if about["decoder"]:
                db.translate([f"{source} {number}"])
                db.translate([" ".join(reversed(source.split()))])
            if about["aligner"]:
                list(db.align([source], [target], format="text", review=1))
                with suppress(SmtError):
                    list(db.project([f"<b>{source}</b>"], [target], format="tags"))
                    db.lookup(source.split()[0])
        return about

    def close(self) -> None:
        self.learning.stop()
        self._saver.close()
        try:
            if not self._shelf.read_only and self.db.info()["waiting_corrections"]:
                self.db.load()
        except (SmtError, OSError) as error:
            reason = error.message if isinstance(error, SmtError) else error
            log.warning(f"the corrections stay in {self.db.path.name}.inbox, since {reason}")
        self.db.close()


class Shelf:
    def __init__(self, paths: list[str], read_only: bool, **resources: Any) -> None:
        self.read_only, self.resources, self._is_ready = read_only, resources, False
        self.working, self.saving, self.served = _Lane(), _Lane(), dict[str, Served]()
        memory = Budget.parse(**resources).shared_by(len(paths))
        for path in paths:
            name = Path(path).stem
            name += f"-{len(self.served) + 1}" * (name in self.served)
            self.served[name] = Served(
                self, name, path, resources | {"memory": f"{memory // MB}MB"}
            )

    def warm_up(self) -> None:
        pairs = []
        for served in self.served.values():
            log.info(f"getting {served.name} ready")
            about, path = self.working.pool.submit(served.warm_up).result(), served.db.path
            if not about["decoder"]:
                log.warning(f"{path} cannot translate until: smtdb train {path} --model phrase")
            elif not all(about["languages"]):
                log.warning(
                    f"only the page can use {path}, until it has its languages, as in: "
                    f"smtdb load {path} --languages fr,en"
                )
            elif about["languages"] in pairs:
                log.warning(f"only the page can use {path}: an earlier database has its languages")
            else:
                pairs.append(about["languages"])
        self._is_ready = True

    def named(self, name: str | None) -> Served:
        if name is None and len(self.served) == 1:
            (name,) = self.served
        if name not in self.served:
            raise HTTPException(404, f"give a database from: {', '.join(self.served)}.")
        return self.served[name]

    async def pairs(self) -> dict[tuple[str, str], Served]:
        """Of languages, that can be translated."""
        found: dict[tuple[str, str], Served] = {}
        for served in self.served.values():
            with suppress(SmtError):  # One that has gone must not stop the others.
                if (about := await served.about())["decoder"] and all(about["languages"]):
                    found.setdefault(tuple(about["languages"]), served)
        return found

    async def suiting(self, source: str, target: str) -> dict[str, Served]:
        """By source language, the closest first. Regions may differ, but not scripts."""
        pairs, asked = await self.pairs(), (languages.declared(source), languages.declared(target))

        def fit(pair: tuple[str, str]) -> list[int]:
            return sorted(list(map(languages.closeness, pair, asked))[source == "auto" :])

        if not (best := sorted((x for x in pairs if fit(x)[0] > 1), key=fit, reverse=True)):
            served = ", ".join(map(languages.shown, pairs)) or "no languages yet"
            raise SmtError(f"{source[:40]} to {target[:40]} is not served. It has {served}.")
        return {own: pairs[next(x for x in best if x[0] == own)] for own, _ in best}

    def require_writable(self) -> None:
        if self.read_only:
            raise HTTPException(403, "saving is off, since the server has --read-only.")

    def close(self) -> None:
        for lane in (self.working, self.saving):
            lane.pool.shutdown(cancel_futures=True)
        for served in self.served.values() if self._is_ready else ():
            served.close()


async def _shelf_of(request: Request) -> Shelf:
    shelf: Shelf = request.app.state.shelf
    return shelf


TheShelf = Annotated[Shelf, Depends(_shelf_of)]
