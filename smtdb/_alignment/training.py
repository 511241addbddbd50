"""Train an alignment model and whatever it starts from."""

from contextlib import ExitStack

from smtdb._alignment import ibm, layout
from smtdb._alignment.plan import Job, Request, chain, next_job
from smtdb._store.workspace import Workspace


def train(workspace: Workspace, request: Request) -> None:
    store = workspace.store
    for direction in request.directions(store):
        max_length = request.settings_for(store, request.model, direction)["max_length"]
        size, laid_out = layout.measure(store, direction == "reverse", max_length), None
        layout.announce(size, max_length)
        with ExitStack() as sql_scratch:
            for name in chain(request.model):
                settings = request.settings_for(store, name, "forward")
                has_agreed = name == "hmm" and not settings["independent"]
                # The HMM trains both directions, in one run unless they are to be independent.
                for way in ("forward", "reverse") if name == "hmm" else (direction,):
                    if way == "reverse" and has_agreed:
                        continue
                    job = next_job(store, request, name, way, size)
                    if job and name in ibm.MODELS:
                        laid_out = laid_out or sql_scratch.enter_context(
                            layout.of(workspace, job.corpus, size, way, max_length)
                        )
                        ibm.train(workspace, laid_out, job)
                    elif job:
                        sql_scratch.close()
                        _train_with_kernels(workspace, job)
                    workspace.discard_scratch(f"{name}_{way}")
        if chain(request.model)[0] in ibm.MODELS:
            workspace.discard_scratch(direction)


def _train_with_kernels(workspace: Workspace, job: Job) -> None:
    from smtdb._alignment import bayes, fertility, hmm

    {"hmm": hmm.train, "bayes": bayes.train}.get(job.name, fertility.train)(workspace, job)
