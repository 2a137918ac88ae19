"""One run of a sweep, as a task for a worker."""

import os
import shutil
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from lumiswarm.analysis.claim.assumptions import CONNECTED, START
from lumiswarm.launch.commands.simulate import simulate_experiment
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.options.shipping import Parcel, moved
from lumiswarm.launch.pool.task import Code, Halt, Task
from lumiswarm.launch.results.result import Result
from lumiswarm.launch.sweeps.grid import Key
from lumiswarm.launch.sweeps.measures import Measures, measure
from lumiswarm.launch.sweeps.row import OUTSIDE, SweepRow
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.errors import IllegalStep, InputError
from lumiswarm.world.basics.words import printable
from lumiswarm.world.model.outcome import ERROR
from lumiswarm.world.trace.reader import TraceReader
from lumiswarm.world.user_code.loading import forget_modules
from lumiswarm.world.user_code.references import is_file_reference

_OUTPUT_FILE = "output.log"
_LONGEST_REASON = 500


@dataclass(frozen=True)
class Job(Task[SweepRow]):
    key: Key
    driver: str
    settings: Settings
    algorithm: Parcel
    """It takes the place of the one in `settings`."""
    root: str = ""
    """On a cluster: where the copies of the user's files lie."""

    def __str__(self) -> str:
        return str(self.key)

    @property
    def code(self) -> Code:
        return tuple(filter(is_file_reference, (self.algorithm.content, self.settings.adversary)))

    @property
    def seconds(self) -> float:
        return float(self.settings.timeout)

    def do(self, folder: Path) -> SweepRow:
        """Only a run that fails leaves its folder."""
        folder.mkdir()
        output = folder / _OUTPUT_FILE
        with output.open("wb") as file:
            for descriptor in (1, 2):
                os.dup2(file.fileno(), descriptor)
        try:
            row = _row(self, _run(self, folder))
        except InputError as error:
            row = SweepRow(*self.key, ERROR, reason=_one_line(str(error), folder))
        except KeyboardInterrupt:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        sys.stderr.flush()  # or half a line would go to the log of the next run
        if row.ok:
            shutil.rmtree(folder, ignore_errors=True)
        elif not output.stat().st_size:
            output.unlink()
        return replace(row, reason=row.reason.replace(self.root, ""))

    def under(self, root: str) -> Self:
        start = self.settings.start
        settings = self.settings.but(
            adversary=moved(self.settings.adversary, root),
            start=Path(root + os.path.normpath(start)) if isinstance(start, Path) else start,
        )
        return replace(self, settings=settings, algorithm=self.algorithm.under(root), root=root)


def _run(job: Job, folder: Path) -> Result:
    forget_modules()  # a row must not depend on which runs this worker did before
    experiment = prepare(job.settings.but(algorithm=job.algorithm.source(), out=folder), job.driver)
    experiment = replace(experiment, is_one_of_many=True)
    if job.driver == "simulate":
        result = simulate_experiment(experiment)
    else:
        from lumiswarm.launch.swarm.supervisor import Swarm  # a simulation need not load ZeroMQ

        with Swarm(experiment) as swarm:
            result = swarm.wait()
    if result.cause is Cause.CODE_CHANGED:
        raise Halt(result.reason)
    if result.cause is Cause.INTERRUPTED:
        raise KeyboardInterrupt  # such a run says nothing of the algorithm
    return result


def _row(job: Job, result: Result) -> SweepRow:
    try:
        with TraceReader.open(result.folder) as trace:
            rounds, distance = measure(trace)
    except (InputError, IllegalStep) as error:
        if result.ok:
            raise InputError(f"the trace cannot be measured: {error}") from None
        rounds, distance = Measures(0, 0.0)  # the run's own reason says more
    return SweepRow(
        *job.key,
        verdict=result.verdict,
        cycles=result.cycles,
        rounds=rounds,
        distance=float(f"{distance:.10g}"),  # few enough digits to come through a spreadsheet
        seconds=round(result.seconds, 4),
        stale_computes=result.stale_computes,
        looks_mid_move=result.looks_mid_move,
        moves_cut_short=result.moves_cut_short,
        reason=_one_line(_marked(result), result.folder),
    )


def _marked(result: Result) -> str:
    broken = result.broken_assumptions
    if (lack := broken.get(START) or broken.get(CONNECTED)) and result.verdict != ERROR:
        return "; ".join(filter(None, [OUTSIDE + lack, result.reason]))
    return result.reason


def _one_line(reason: str, folder: Path) -> str:
    """A reason as a cell holds it: its first line, with paths relative to the run's folder."""
    line = reason.replace(f"{folder}/", "").strip().partition("\n")[0]
    return printable(line[:_LONGEST_REASON]).strip()
