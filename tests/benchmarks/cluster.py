"""Loading, training and aligning on a Dask cluster of this machine's own processes."""

import hashlib
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import psutil

from tests.engine.clusters import scheduler, until

LARGE = 200_000_000
CORES = 64
_PART = 10  # The smaller corpus is one pair in so many.


class Spent(NamedTuple):
    """By one command, in seconds."""

    wall: float
    coordinator: float  # Its CPU, with the scheduler's.
    workers: float


class Job(NamedTuple):
    load: Spent
    train: Spent
    align: Spent


def _cpu(processes):
    return sum(sum(psutil.Process(process.pid).cpu_times()[:2]) for process in processes)


def _text_to_links(lab, files, dask=None):
    def spent(*command):
        if dask is None:
            cost = lab.smtdb(*command, "--threads", 2)
            return Spent(cost.wall, cost.cpu, 0)
        scheduler_before = _cpu([dask.scheduler])
        workers_before = _cpu(dask.workers)
        cost = lab.smtdb(*command, "--cluster", dask.address, "--temp-dir", lab.folder / "shared")
        coordinator = cost.cpu + _cpu([dask.scheduler]) - scheduler_before
        return Spent(cost.wall, coordinator, _cpu(dask.workers) - workers_before)

    (lab.folder / "db").unlink(missing_ok=True)
    return Job(
        load=spent("load", "db", *files, "--tokenized"),
        train=spent("train", "db", "--model", "hmm"),
        align=spent("align", "db"),
    )


def _kill_a_worker(dask, shared):
    until(lambda: any(shared.glob("*/hmm*/4-*-counts.parquet")), 1000)
    time.sleep(0.5)
    dask.kill_worker()


def _estimate(small, whole, times):
    """Seconds for so many times the pairs that `whole` has more than `small`."""
    coordinator = whole.coordinator - small.coordinator
    workers = whole.workers - small.workers
    return times * (coordinator + workers / CORES)


def cluster(lab):
    """Workers have one thread and 1 GB."""
    lab.smtdb("compile", "hmm")
    part = lab.hansards("part", step=_PART)
    files = lab.hansards("all")
    shared = lab.folder / "shared"
    shared.mkdir()

    def links():
        return hashlib.sha256((lab.folder / "out").read_bytes()).digest()

    def row(name, job):
        walls = [spent.wall for spent in job]
        ratio = sum(walls) / sum(spent.wall for spent in local)
        same = "yes" if links() == expected else "no"
        return [name, *(f"{wall:.0f}" for wall in walls), f"{ratio:.2f}", same]

    commands = [f"`{name}`" for name in Job._fields]
    yield ["All of the Hansards, `hmm`, wall s", *commands, "In all / two threads", "Same links"]
    local = _text_to_links(lab, files)
    expected = links()
    yield row("No cluster, two threads", local)
    with scheduler(lab.folder / "dask1", 1) as dask:
        yield row("1 worker", _text_to_links(lab, files, dask))
    with scheduler(lab.folder / "dask2", 2) as dask:
        whole = _text_to_links(lab, files, dask)
        yield row("2 workers", whole)
    with scheduler(lab.folder / "dask2-part", 2) as dask:
        small = _text_to_links(lab, part, dask)
    with scheduler(lab.folder / "dask4", 4) as dask, ThreadPoolExecutor(1) as pool:
        killing = pool.submit(_kill_a_worker, dask, shared)
        job = _text_to_links(lab, files, dask)
        killing.result()
        yield row("4 workers, one killed mid-pass", job)
    times = LARGE / (len(lab.lines("all.fr")) - len(lab.lines("part.fr")))
    seconds = [f"{_estimate(*both, times):,.0f}" for both in zip(small, whole, strict=True)]
    yield [f"**Estimate:** {LARGE:,} pairs, {CORES} cores", *seconds, "", ""]
