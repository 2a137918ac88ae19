"""Runs a sweep: hands out the runs that have no row yet, and records each as it finishes."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from threading import Event
from typing import Unpack

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.launch.options.settings import Options
from lumiswarm.launch.pool import open_pool
from lumiswarm.launch.pool.local import LocalPool
from lumiswarm.launch.pool.task import Halt, Pool
from lumiswarm.launch.results.exports import write
from lumiswarm.launch.sweeps.design import Design, make_design
from lumiswarm.launch.sweeps.result import PLOT_FILE, SweepResult, result_of
from lumiswarm.launch.sweeps.row import SweepRow
from lumiswarm.launch.sweeps.store import SweepStore, open_store
from lumiswarm.launch.system.interrupts import deferred_interrupts
from lumiswarm.launch.system.platforms import require_posix
from lumiswarm.world.adversary.catalog import Strategy
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.outcome import ERROR
from lumiswarm.world.user_code.reads import first_changed


def sweep(
    *,
    algorithms: str | Algorithm | Iterable[str | Algorithm] | None = None,
    adversaries: str | Strategy | Iterable[str | Strategy] | None = None,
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
        closing(open_pool(workers, dask, design.luggage, warn)) as pool,
        deferred_interrupts() as ctrl_c,
        open_store(design) as store,
    ):
        for warning in design.warnings:
            warn(warning)
        if log:
            verb = "resuming" if store.rows else "sweeping"
            log(
                f"{verb} in {store.folder}: {len(grid) - len(store.rows):,} of {len(grid):,} to run"
            )
        try:
            reason = _fill(store, design, pool, ctrl_c, progress)
            store.tidy()
        except BrokenPipeError:
            raise  # from showing progress, not from the folder
        except OSError as error:
            reason = f"cannot write in {store.folder}: {error.strerror}"
        finally:
            pool.close()  # here too, so that no worker outlives the scratch folder or the lock
        result = result_of(store.folder, grid, store.rows)
        for note in [*store.notes, *_plot(result)]:
            warn(note)
    return replace(result, reason="" if result.is_complete else reason, warnings=tuple(warnings))


def _fill(
    store: SweepStore,
    design: Design,
    pool: Pool,
    ctrl_c: Event,
    progress: Callable[[int, int, int], None] | None,
) -> str:
    """Returns why runs are missing, in case any are."""
    grid = design.manifest.grid
    keys = [key for key in design.in_order() if key not in store.rows]
    failed = sum(row.is_failure for row in store.rows.values())
    pool.reads.update({code: each.reads for code, (_, each) in design.provenances.items()})
    try:
        for batch in pool.work(map(design.job, keys), store.scratch):
            # Local workers read the start for every run, so an edit would mix two sweeps.
            is_read_again = batch and isinstance(pool, LocalPool)
            if path := pool.changed or (is_read_again and first_changed(design.start_files)):
                raise Halt(f"{path} changed during the sweep")
            if batch:
                store.describe(design.manifest_so_far())
            for done in batch:
                row = done.answer
                if row is None:
                    row = SweepRow(*keys[done.position], ERROR, reason=done.death)
                store.record(row, done.folder)
                failed += row.is_failure
            if progress:
                progress(len(store.rows), failed, len(grid))
            if ctrl_c.is_set():
                return Cause.INTERRUPTED.sentence()
    except Halt as halt:
        return str(halt)
    return ""


def _plot(result: SweepResult) -> list[str]:
    """Returns why there is no plot, if there is none."""
    if not result.rows:
        return []
    try:
        from lumiswarm.launch.sweeps.plot import PAGE_INCHES, drawn

        write({result.folder / PLOT_FILE: drawn(result.groups, "png", PAGE_INCHES)})
    except ImportError:
        return ["no plot without matplotlib: pip install 'lumiswarm[plot]'"]
    except (OSError, ValueError, OverflowError) as error:
        return [f"no plot: {error}"]
    return []
