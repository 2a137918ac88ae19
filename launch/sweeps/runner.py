"""Runs a sweep: hands out the runs that have no row yet, and records each as it finishes."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from importlib.util import find_spec
from threading import Event
from typing import Unpack

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.launch.options.settings import Options
from lumiswarm.launch.sweeps.design import Design, make_design
from lumiswarm.launch.sweeps.job import Halt, Pool
from lumiswarm.launch.sweeps.local_pool import LocalPool
from lumiswarm.launch.sweeps.result import PLOT_FILE, SweepResult, result_of
from lumiswarm.launch.sweeps.store import Store, open_store
from lumiswarm.launch.system.interrupts import deferred_interrupts
from lumiswarm.launch.system.platforms import cores, require_posix
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.outcome import INTERRUPTED
from lumiswarm.world.user_code.files import first_changed

_MOST_WORKERS = 1024


def sweep(
    *,
    algorithms: str | Algorithm | Iterable[str | Algorithm] | None = None,
    adversaries: str | Iterable[str] | None = None,
    sizes: int | str | Iterable[int | str] | None = None,
    seeds: int | str | Iterable[int | str] | None = None,
    vary: Mapping[str, object] | None = None,
    processes: bool = False,
    workers: int | None = None,
    dask: str | None = None,
    progress: Callable[[int, int, int], None] | None = None,
    log: Callable[[str], None] | None = None,
    **options: Unpack[Options],
) -> SweepResult:
    """Runs every combination, or those that `out` has no row for yet. Ctrl-C ends it early.

    `vary` gives lists for further options, such as `{"chirality": ["shared", "mixed"]}`.
    The other options are those of `simulate`, and hold for every run.
    `progress` gets the numbers of finished, failed and planned runs, and `log` gets each notice
    as it arises. Raises `InputError`, before any run starts, if an option is bad.
    """
    require_posix("sweeps")
    warnings: list[str] = []

    def warn(text: str) -> None:
        warnings.append(text)
        if log:
            log(f"warning: {text}")

    driver = "run" if processes else "simulate"
    axes = {"algorithm": algorithms, "adversary": adversaries, "robots": sizes, "seed": seeds}
    design = make_design(axes, {} if vary is None else vary, driver, options)
    grid = design.manifest.grid
    with (
        closing(_pool(workers, dask, design, warn)) as pool,
        deferred_interrupts() as ctrl_c,
        open_store(design.out, design.manifest) as store,
    ):
        for warning in design.warnings:
            warn(warning)
        if log:
            verb = "resuming" if store.rows else "sweeping"
            log(
                f"{verb} in {store.folder}: {len(grid) - len(store.rows):,} of {len(grid):,} to run"
            )
        # Closed here too, so that no worker outlives the scratch folder or the lock.
        with closing(pool):
            reason = _fill(store, design, pool, ctrl_c, progress)
        result = result_of(store.folder, grid, store.rows)
        for note in [*store.notes, *_plot(result)]:
            warn(note)
    return replace(result, reason="" if result.is_complete else reason, warnings=tuple(warnings))


def _pool(
    workers: int | None, dask: str | None, design: Design, warn: Callable[[str], None]
) -> Pool:
    if dask is None:
        if workers is not None and (type(workers) is not int or not 1 <= workers <= _MOST_WORKERS):
            raise InputError(
                f"--workers: needs a whole number from 1 to {_MOST_WORKERS}, not {workers!r}"
            )
        return LocalPool(workers or cores())
    if workers is not None:
        raise InputError("--workers and --dask exclude each other: a cluster has its own workers")
    if find_spec("distributed") is None:
        raise InputError(
            "--dask needs dask.distributed: pip install '.[cluster]' in lumiswarm's folder"
        )
    from lumiswarm.launch.sweeps.cluster_pool import ClusterPool

    return ClusterPool(dask, design.files, warn)


def _fill(
    store: Store,
    design: Design,
    pool: Pool,
    ctrl_c: Event,
    progress: Callable[[int, int, int], None] | None,
) -> str:
    """Returns why runs are missing, in case any are."""
    grid = design.manifest.grid
    jobs = (design.job(key) for key in grid.seed_by_seed() if key not in store.rows)
    failed = sum(not row.ok for row in store.rows.values())
    reason = "the cluster gave up on some runs"
    try:
        for batch in pool.work(jobs, store.scratch):
            # Local workers read the user's files for every run, so an edit would mix two sweeps.
            if batch and isinstance(pool, LocalPool) and (path := first_changed(design.files)):
                raise Halt(f"{path} changed during the sweep")
            for finished in batch:
                store.record(finished)
                failed += not finished.row.ok
            if progress:
                progress(len(store.rows), failed, len(grid))
            if ctrl_c.is_set():
                reason = INTERRUPTED
                break
        store.tidy()
    except Halt as halt:
        return str(halt)
    except BrokenPipeError:
        raise  # from showing progress, not from the folder
    except OSError as error:
        return f"cannot write in {store.folder}: {error.strerror}"
    return reason


def _plot(result: SweepResult) -> list[str]:
    """Returns why there is no plot, if there is none."""
    if not result.rows:
        return []
    try:
        from lumiswarm.launch.sweeps.plot import PAGE_INCHES, drawn

        (result.folder / PLOT_FILE).write_bytes(drawn(result.groups, "png", PAGE_INCHES))
    except ImportError:
        return ["no plot without matplotlib: pip install '.[plot]' in lumiswarm's folder"]
    except (OSError, ValueError, OverflowError) as error:
        return [f"no plot: {error}"]
    return []
