"""Training and aligning on a Dask cluster of this machine's own processes."""

import hashlib
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import psutil

from tests.engine.clusters import scheduler, until

LARGE = 200_000_000
CORES = 64


def _used(processes):
    """CPU seconds, and the bytes read and written, as the system counts them."""
    every = [psutil.Process(process.pid) for process in processes]
    counters = [process.io_counters() for process in every]
    moved = sum(counter.read_chars + counter.write_chars for counter in counters)
    return sum(sum(process.cpu_times()[:2]) for process in every), moved


def cluster(lab):
    """The coordinator's time includes the scheduler's. Workers have one thread and 1 GB."""
    lab.smtdb("compile", "hmm")
    text = (*lab.hansards("all"), "--tokenized")
    lab.smtdb("load", "loaded", *text)
    pairs = len(lab.lines("all.fr"))
    shared = lab.folder / "shared"
    rows = {}
    shared.mkdir()

    def trained(*how):
        shutil.copy(lab.folder / "loaded", lab.folder / "db")
        return lab.smtdb("train", "db", "--model", "hmm", *how)

    def aligned(*how):
        cost = lab.smtdb("align", "db", *how)
        return cost, hashlib.sha256((lab.folder / "out").read_bytes()).digest()

    def kill_one(dask):
        until(lambda: any(shared.glob("*/hmm*/4-*-counts.parquet")), 1000)
        time.sleep(0.5)
        dask.kill_worker()

    columns = ["`train`, wall s", "Speed-up", "Coordinator's share", "Bytes a pair"]
    yield ["All of the Hansards, `hmm`", *columns, "`align`, wall s", "Same links"]
    local = trained("--threads", 2)
    (aligning, expected) = aligned("--threads", 2)
    yield ["No cluster, two threads", f"{local.wall:.0f}", "", "", "", f"{aligning.wall:.0f}", ""]
    for count in (1, 2, 4):
        with scheduler(lab.folder / f"dask{count}", count) as dask, ThreadPoolExecutor(1) as pool:
            how = "--cluster", dask.address, "--temp-dir", shared
            killing = pool.submit(kill_one, dask) if count == 4 else None
            before = _used(dask.workers), _used([dask.scheduler])
            training = trained(*how)
            after = _used(dask.workers), _used([dask.scheduler])
            aligning, links = aligned(*how)
            if count == 2:  # With many workers, loading waits only for the coordinator.
                loading = lab.smtdb("load", "spread", *text, *how, "--threads", 1)
        work, moved = (b - a for a, b in zip(before[0], after[0], strict=True))
        alone = training.cpu + after[1][0] - before[1][0]
        rows[count] = training, alone, work, aligning
        name = f"{count} worker{'s' * (count > 1)}"
        cells = [f"{rows[1][0].wall / training.wall:.2f}", f"{alone / (alone + work):.1%}"]
        cells += [f"{moved / pairs:,.0f}"]
        if killing:
            name = f"{name}, one killed mid-pass"
            cells[1:] = ["", ""]
            killing.result()
        same = "yes" if links == expected else "no"
        yield [name, f"{training.wall:.0f}", *cells, f"{aligning.wall:.0f}", same]
    (_, alone, work, aligning) = rows[2]
    scale = LARGE / pairs
    training = scale * (alone + work / CORES)
    links = scale * max(aligning.cpu, rows[1][3].wall / CORES)
    name = (
        f"**Estimate:** {LARGE:,} pairs, {CORES} cores, after {scale * loading.cpu:,.0f} s to load"
    )
    yield [name, f"{training:,.0f}", "", "", "", f"{links:,.0f}", ""]
