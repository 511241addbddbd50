"""Train an alignment model and whatever it starts from."""

from contextlib import ExitStack

from smtdb._alignment import ibm, layout
from smtdb._alignment.plan import CHAINS, Request, next_job
from smtdb._store.workspace import Workspace


def train(workspace: Workspace, request: Request) -> None:
    for direction in request.directions(workspace.store):
        _train_direction(workspace, request, direction)


def _train_direction(workspace: Workspace, request: Request, direction: str) -> None:
    store, reverse = workspace.store, direction == "reverse"
    settings = request.settings_for(store, direction)
    max_length = settings["max_length"]
    size = layout.measure(store, reverse, max_length)
    links = None
    with ExitStack() as stack:
        for name in CHAINS[request.model]:
            if job := next_job(store, request, name, direction, settings, size):
                if links is None:
                    layout.announce(size, max_length)
                    signature = f"{job.corpus} {max_length}"
                    scratch = stack.enter_context(workspace.scratch(direction, signature))
                    links = layout.prepare(workspace, scratch, size, reverse, max_length)
                ibm.train(workspace, links, job)
    workspace.discard_scratch(direction)
