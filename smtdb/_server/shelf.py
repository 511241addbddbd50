"""All the databases that are served, found by name or by their languages."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from fastapi import Depends, HTTPException, Query, Request

from smtdb import SmtError
from smtdb._report import log
from smtdb._server.served import Lane, Lanes, Served
from smtdb._store.budget import MB, Budget
from smtdb._text import languages


class Route(NamedTuple):
    """The languages that a database translates between."""

    source: str
    target: str


class Shelf:
    def __init__(self, paths: list[str], read_only: bool, **resources: Any) -> None:
        self.read_only = read_only
        self.resources = resources
        self.served: dict[str, Served] = {}
        self._lanes = Lanes(working=Lane(), saving=Lane())
        self._is_ready = False

        memory_each = Budget.parse(**resources).shared_by(len(paths))
        resources_each = resources | {"memory": f"{memory_each // MB}MB"}
        for number, path in enumerate(paths, 1):
            name = Path(path).stem
            if name in self.served:
                name += f"-{number}"
            self.served[name] = Served(name, path, self._lanes, resources_each)

    def warm_up(self) -> None:
        """Get each database ready, and warn of those that translators' tools cannot use."""
        taken = []
        for served in self.served.values():
            log.info(f"getting {served.name} ready")
            about = self._lanes.working.pool.submit(served.warm_up).result()
            path = served.db.path
            if not about.decoder:
                log.warning(f"{path} cannot translate until: smtdb train {path} --model phrase")
            elif not all(about.languages):
                log.warning(
                    f"only the page can use {path}, until it has its languages, as in: "
                    f"smtdb load {path} --languages fr,en"
                )
            elif about.languages in taken:
                log.warning(f"only the page can use {path}: an earlier database has its languages")
            else:
                taken.append(about.languages)
        self._is_ready = True

    def named(self, name: str | None) -> Served:
        if name is None and len(self.served) == 1:
            (name,) = self.served
        if name not in self.served:
            raise HTTPException(404, f"give a database from: {', '.join(self.served)}.")
        return self.served[name]

    async def routes(self) -> dict[Route, Served]:
        """The first database that can translate between each two languages."""
        routes: dict[Route, Served] = {}
        for served in self.served.values():
            with suppress(SmtError):  # One that has gone must not stop the others.
                about = await served.about()
                source, target = about.languages
                if about.decoder and source and target:
                    routes.setdefault(Route(source, target), served)
        return routes

    async def suiting(self, source: str, target: str) -> dict[str, Served]:
        """The databases that can serve a request, by source language, with the closest first.

        Regions may differ, but scripts may not. A bare language, which is all that OmegaT sends,
        suits any form of it. The source `auto` suits any language.
        """
        routes = await self.routes()

        def fit(route: Route) -> list[languages.Closeness]:
            """How close the route is to each language that was asked for, with the worse first."""
            fits = [_closeness(route.target, target)]
            if source != "auto":
                fits.append(_closeness(route.source, source))
            return sorted(fits)

        suiting: dict[str, Served] = {}
        for route in sorted(routes, key=fit, reverse=True):
            if min(fit(route)) >= languages.Closeness.OTHER_REGION:
                suiting.setdefault(route.source, routes[route])
        if not suiting:
            offered = ", ".join(map(languages.shown, routes)) or "no languages yet"
            raise SmtError(f"{source[:40]} to {target[:40]} is not served. It has {offered}.")
        return suiting

    def require_writable(self) -> None:
        if self.read_only:
            raise HTTPException(403, "saving is off, since the server has --read-only.")

    def close(self) -> None:
        for lane in self._lanes:
            lane.pool.shutdown(cancel_futures=True)
        if self._is_ready:
            for served in self.served.values():
                served.close(stores_corrections=not self.read_only)


def _closeness(served: str, asked: str) -> languages.Closeness:
    tag = languages.declared(asked)
    closeness = languages.closeness(served, tag)
    is_bare = tag == languages.base(served)
    return max(closeness, languages.Closeness.OTHER_REGION) if is_bare else closeness


async def _chosen(
    shelf: "TheShelf",
    database: Annotated[str | None, Query(description="Its name, if there are several.")] = None,
) -> Served:
    return shelf.named(database)


async def _shelf_of(request: Request) -> Shelf:
    shelf: Shelf = request.app.state.shelf
    return shelf


TheShelf = Annotated[Shelf, Depends(_shelf_of)]
Chosen = Annotated[Served, Depends(_chosen)]
