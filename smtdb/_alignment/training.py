"""Train an alignment model and whatever it starts from."""

from collections.abc import Iterator
from contextlib import ExitStack

from smtdb._alignment import ibm, layout
from smtdb._alignment.layout import Size
from smtdb._alignment.plan import Job, Request, chain, next_job
from smtdb._store.workspace import Workspace


def train(workspace: Workspace, request: Request) -> None:
    for direction in request.directions(workspace.store):
        max_length = request.settings_for(workspace.store, request.model, direction)["max_length"]
        size = layout.measure(workspace.store, direction == "reverse", max_length)
        layout.announce(size, max_length)
        with ExitStack() as sql_scratch:  # Models 1 and 2 share one layout.
            laid_out = None
            for job in _jobs(workspace, request, direction, size):
                if job.name in ibm.MODELS:
                    laid_out = laid_out or sql_scratch.enter_context(
                        layout.of(workspace, job.corpus, size, direction, max_length)
                    )
                    ibm.train(workspace, laid_out, job)
                else:
                    sql_scratch.close()
                    _train_with_kernels(workspace, job)
        if chain(request.model)[0] in ibm.MODELS:
            workspace.discard_scratch(direction)


def _jobs(workspace: Workspace, request: Request, direction: str, size: Size) -> Iterator[Job]:
    """Each is planned only once the one before is done, since it depends on the result."""
    for name in chain(request.model):
        ways = [direction]
        if name == "hmm":  # It always trains both ways, in one run unless they are independent.
            is_apart = request.settings_for(workspace.store, name, "forward")["independent"]
            ways = ["forward", "reverse"] if is_apart else ["forward"]
        for way in ways:
            if job := next_job(workspace.store, request, name, way, size):
                yield job
            workspace.discard_scratch(f"{name}_{way}")


def _train_with_kernels(workspace: Workspace, job: Job) -> None:
    from smtdb._alignment import bayes, fertility, hmm

    {"hmm": hmm.train, "bayes": bayes.train}.get(job.name, fertility.train)(workspace, job)
