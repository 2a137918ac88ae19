"""Measures each job beside its baseline, and prints the table of docs/performance.md.

Run it on an otherwise idle machine. A missed target is printed as missed; it is no failure.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median, median_low
from typing import TypeVar

import psutil
from asynchrony import Tally
from baselines import connect_seconds, echo_rate, plain_cycle_rate
from limited_sight import microseconds_per_cycle
from products import Measured, Product, compile_this_product, other_product
from searches import EIGHT, SIX, SQUARE, search

from lumiswarm.launch import attach, status
from lumiswarm.launch.system.platforms import allow_descriptors

T = TypeVar("T")

RELEASE = "94e1e39"
OURS = Product()
BASELINE_SECONDS = 2.0
USERS_RULE = "--algorithm users_rule.py --robots 60"
CENTER = "--algorithm center-of-gravity --robots 300 --rigid --no-check"
CIRCLES = "--algorithm go-to-center --robots 100 --no-check"
HULLS = "--algorithm mutual-visibility --robots 50 --max-cycles 4000 --no-check"
NO_DELAY = ("--set", "mean=0")


@dataclass(frozen=True)
class Bench:
    other: Product | None
    seed_count: int | None

    def seeds(self, usual: int = 3) -> range:
        return range(1, (self.seed_count or usual) + 1)

    def in_turn(self, measure: Callable[[Product, int], T], seeds: int) -> tuple[list[T], list[T]]:
        """Ours and the other's, so that a change in the machine's load hits both. Each goes first
        in turn: after a rest, a virtual machine takes seconds to get gigabytes of memory back."""
        ours: list[T] = []
        theirs: list[T] = []
        turns = [(OURS, ours), (self.other, theirs)] if self.other else [(OURS, ours)]
        for seed in self.seeds(seeds):
            for product, results in turns:
                results.append(measure(product, seed))
            turns.reverse()
        return ours, theirs

    def side_by_side(self, command: str, seeds: int) -> tuple[list[Measured], list[Measured]]:
        words = [Path(__file__).with_name(w) if w.endswith(".py") else w for w in command.split()]
        reads_all = command in (f"simulate {USERS_RULE}", f"simulate {CENTER}")

        def measure(product: Product, seed: int) -> Measured:
            with_arithmetic = reads_all and product is OURS
            return product.measure(*words, "--seed", seed, with_arithmetic=with_arithmetic)

        return self.in_turn(measure, seeds)

    def searched(self, job: str, command: str, points: str = "", times: int = 3) -> None:
        """A row with the medians of ours and the other's."""
        both = self.in_turn(lambda product, _: search(product, command, points), times)
        ours, *theirs = (median_low(each) for each in both if each)
        if theirs:
            ratio = theirs[0].seconds / ours.seconds
            row(job, str(ours), str(theirs[0]), f"{ratio:.2f}× as fast", "≥ 1×", ratio >= 1)
        else:
            row(job, str(ours))


def row(
    job: str,
    measured: str,
    baseline: str = "",
    ratio: str = "",
    target: str = "",
    met: bool | None = None,
) -> None:
    outcome = {True: "met", False: "**missed**", None: ""}[met]
    print(f"| {' | '.join((job, measured, baseline, ratio, target, outcome))} |", flush=True)


def to_the_verdict(command: str, least: float, seeds: int, bench: Bench) -> None:
    ours, theirs = bench.side_by_side(command, seeds)
    job, (wall, words) = f"`{command}`", _times(ours)
    if theirs:
        ratio = _per_cycle(theirs) / _per_cycle(ours)
        faster = f"{ratio:.2f}× as fast for each cycle"
        row(job, words, _times(theirs)[1], faster, f"≥ {least}×", ratio >= least)
    else:
        row(job, words, target=f"≥ {least}×")
    if bare := median(run.arithmetic for run in ours):
        baseline = f"{bare:.2f} s for every point at every Look"
        row("– beside the bare arithmetic", f"{wall:.1f} s", baseline, f"{wall / bare:.1f}×")
    if command.startswith("run"):
        summary = ours[0].summary
        is_relayed = summary["adversary"] != "none"
        rate = echo_rate(summary["robots"], relayed=is_relayed, seconds=BASELINE_SECONDS)
        trips = median(run.tally.acting + run.tally.strides for run in ours)
        limit = f"{trips / rate:.1f} s for {trips:,.0f} bare round trips"
        row("– distance from the limit", f"{wall:.1f} s", limit, f"{wall * rate / trips:.1f}×")
        _share_rows("–", ours, theirs)


def _per_cycle(runs: Sequence[Measured]) -> float:
    return median(run.wall / run.tally.cycles for run in runs)


def _times(runs: Sequence[Measured]) -> tuple[float, str]:
    wall, cpu = median(run.wall for run in runs), median(run.cpu for run in runs)
    cycles = median(run.tally.cycles for run in runs)
    return wall, f"{wall:.1f} s ({cpu:.1f} s of CPU, {cycles:,.0f} cycles)"


def small_swarms(bench: Bench) -> None:
    """Among hundreds of robots nearly every Compute is stale. A few would show a loss sooner."""
    for command in ("run --robots 12 --adversary none", "run --robots 12"):
        _share_rows(f"`{command}`:", *bench.side_by_side(command, 10))


def _share_rows(job: str, ours: Sequence[Measured], theirs: Sequence[Measured]) -> None:
    mine, other = (
        Tally(*map(sum, zip(*(run.tally for run in runs), strict=True))) if runs else None
        for runs in (ours, theirs)
    )
    assert mine is not None
    for name, part, whole in (
        ("acting Computes that are stale", "stale", "acting"),
        ("moves seen on their way", "seen", "moves"),
        ("pausing moves that are seen", "seen", "paused"),
    ):
        counts = [(getattr(each, part), getattr(each, whole)) for each in (mine, other) if each]
        if any(some for some, _ in counts):  # without a proxy no move pauses
            row(f"{job} {name}", *(f"{some / total:.1%} of {total:,}" for some, total in counts))


def start_up(bench: Bench) -> None:
    seconds, baselines, sizes = [], [], []
    for seed in bench.seeds():
        began = time.monotonic()
        with OURS.started("run", "--robots", 1000, "--adversary", "none", "--seed", seed) as run:
            trace = run[1] / "trace.jsonl"
            _wait_for_size(run[0], trace, 1)  # the header needs every pid
            seconds.append(time.monotonic() - began)
            if not sizes:
                _wait_for_size(run[0], trace, 2**20)  # every robot has worked out a full hull
                with trace.open() as lines:
                    pids = [robot["pid"] for robot in json.loads(next(lines))["robots"]][::20]
                sizes = [psutil.Process(pid).memory_full_info().pss / 2**20 for pid in pids]
        baselines.append(connect_seconds(1000))
    ours, baseline, size = median(seconds), median(baselines), sum(sizes) / len(sizes)
    times = f"{ours:.2f} s", f"{baseline:.2f} s", f"{ours / baseline:.2f}×"
    row("start-up of 1,000 robots", *times, "≤ 2×", ours <= 2 * baseline)
    row("memory of each of 1,000 robots", f"{size:.2f} MiB PSS", target="≤ 5 MiB", met=size <= 5)


def _wait_for_size(process: "subprocess.Popen[bytes]", file: Path, size: int) -> None:
    while not (file.exists() and file.stat().st_size >= size):
        if process.poll() is not None:
            sys.exit(f"the run exited {process.returncode} too soon")
        time.sleep(0.01)


def cycle_cost(bench: Bench) -> None:
    small, large = (
        median(
            run.summary["seconds"] / run.summary["cycles"]
            for run in (
                OURS.measure("simulate", "--robots", robots, "--seed", seed, "--no-check")
                for seed in bench.seeds(seeds)
            )
        )
        for robots, seeds in ((100, 3), (1000, 1))
    )
    plain = plain_cycle_rate(100, BASELINE_SECONDS)
    rates = f"{1 / small:,.0f} cycles/s", f"{plain:,.0f}/s", f"{1 / small / plain:.2f}×"
    row("`simulate`, 100 robots, trace on", *rates, "≥ 3×", 1 / small >= 3 * plain)
    costs = f"{1e6 * large:.0f} µs", f"{1e6 * small:.0f} µs at 100", f"{large / small:.2f}×"
    row("cost of a simulated cycle at 1,000 robots", *costs, "≤ 5×", large <= 5 * small)


def limited_sight(_: Bench) -> None:
    small, large = map(microseconds_per_cycle, (100, 1000))
    costs = f"{large:.0f} µs", f"{small:.0f} µs at 100", f"{large / small:.2f}×"
    job = "cost of a cycle at 1,000 robots with a visibility radius"
    row(job, *costs, "≤ 3×", large <= 3 * small)


def searches(bench: Bench) -> None:
    for job, flags, points in (
        ("the square, δ = 2", "--delta 2", SQUARE),
        ("the square, rigid", "--rigid", SQUARE),
        ("four at random, δ = 200", "--robots 4 --delta 200", ""),
        ("four at random, rigid", "--robots 4 --rigid", ""),
    ):
        bench.searched(f"`explore`: {job}", f"explore {flags}", points)
    polygon, rational = (
        search(OURS, f"explore --start {shape} --robots 5 --stops 1")
        for shape in ("polygon", "circle")
    )
    ratio = polygon.seconds / rational.seconds
    cells = str(polygon), f"{rational} from `circle`", f"{ratio:.2f}×"
    row("`explore`: a regular pentagon, one stop", *cells, "≤ 3×", ratio <= 3)
    for job, stops, points in (("6 robots, two stops", 2, SIX), ("8 robots, no stop", 0, EIGHT)):
        found = search(OURS, f"explore --stops {stops}", points)
        is_met = found.seconds <= 60 and found.mebibytes <= 2048
        row(f"`explore`: {job}", str(found), target="≤ 60 s, 2 GiB", met=is_met)


def whole_verify(bench: Bench) -> None:
    bench.searched("`verify`: the whole plan for `gather-3`", "verify")


def proofs(_: Bench) -> None:
    """With the check of the certificate, which `prove` makes itself."""
    for flags, seconds in (
        ("three-colors", 1),
        ("line-gather-3 --robots 3", 20),
        ("line-gather-3 --robots 4 --rigid", 600),
        ("line-gather-3 --robots 5 --rigid", 600),
        ("line-gather-2 --robots 3", 20),
        ("line-gather-2 --robots 4", 600),
        ("line-gather-2 --robots 2+", 2),
        ("line-gather-3 --robots 2+ --rigid", 2),
        ("line-gather-3 --robots 2+", 45),
        ("gather-6 --robots 2+ --on-line", 600),
        ("gather-10 --robots 2+ --on-line", 600),
    ):
        found = search(OURS, f"prove --algorithm {flags}")
        is_met = found.seconds <= seconds and found.mebibytes <= 1024
        row(f"`prove --algorithm {flags}`", str(found), target=f"≤ {seconds} s, 1 GiB", met=is_met)


def steadiness(_: Bench) -> None:
    """With a tiny δ and every move stopped there, a run goes on for as long as it is let."""
    endless = ("--start", "stacks:points=3", "--robots", 20, "--delta", "1/1000", "--seed", 1)
    endless += ("--adversary", "minimal-move", *NO_DELAY, "--no-check")
    with OURS.started("run", *endless) as (launcher, out):
        sizes = []
        for cycles in (20_000, 200_000):
            while not (out / "connection.json").exists() or status(out)["cycles"] < cycles:
                time.sleep(0.2)
            family = psutil.Process(launcher.pid).children(recursive=True)
            world = next(each for each in family if each.cmdline()[-1].endswith(".world"))
            sizes.append(world.memory_info().rss / 2**20)
        growth_row("world", *sizes)
        with attach(out, "random", parameters={"mean": 10**6}):
            time.sleep(2)
            family = [psutil.Process(launcher.pid), *psutil.Process().children(recursive=True)]
            before = sum(sum(each.cpu_times()[:2]) for each in set(family))
            time.sleep(10)
            share = (sum(sum(each.cpu_times()[:2]) for each in set(family)) - before) / 10
        row(
            "CPU of a held swarm of 20, all processes",
            f"{share:.1%} of a core",
            "",
            "",
            "< 5%",
            share < 0.05,
        )

    with OURS.started("simulate", *endless, "--max-cycles", 200_000) as (process, out):
        process.communicate()
        command = [*OURS.words, "check", str(out)]
        trace, sizes = out / "trace.jsonl", []
        with psutil.Popen(command, stdout=subprocess.DEVNULL) as checker:
            for part in (0.1, 0.98):
                while _read_so_far(checker, trace) < part * trace.stat().st_size:
                    time.sleep(0.005)
                sizes.append(checker.memory_info().rss / 2**20)
    growth_row("checker", *sizes)


def _read_so_far(process: psutil.Process, file: Path) -> int:
    return sum(each.position for each in process.open_files() if each.path == str(file))


def growth_row(who: str, early: float, late: float) -> None:
    job = f"memory of the {who} after 200,000 cycles"
    row(
        job,
        f"{late:.1f} MiB",
        f"{early:.1f} MiB after 20,000",
        f"{late / early:.2f}×",
        "≤ 1.05×",
        late <= 1.05 * early,
    )


JOBS: dict[str, Callable[[Bench], None]] = {
    "run-300-direct": partial(to_the_verdict, "run --robots 300 --adversary none", 1, 3),
    "run-300": partial(to_the_verdict, "run --robots 300", 1, 3),
    "run-1000": partial(to_the_verdict, "run --robots 1000", 1.2, 1),
    "simulate-300": partial(to_the_verdict, "simulate --robots 300", 1, 3),
    "simulate-polygon": partial(to_the_verdict, "simulate --start polygon --robots 32", 1, 3),
    "users-rule-simulate": partial(to_the_verdict, f"simulate {USERS_RULE}", 1, 3),
    "users-rule-run": partial(to_the_verdict, f"run {USERS_RULE}", 1, 3),
    "center-of-gravity": partial(to_the_verdict, f"simulate {CENTER}", 1, 3),
    "go-to-center": partial(to_the_verdict, f"simulate {CIRCLES}", 2.6, 3),
    "mutual-visibility": partial(to_the_verdict, f"simulate {HULLS}", 2.6, 3),
    "small-swarms": small_swarms,
    "start-up": start_up,
    "cycle-cost": cycle_cost,
    "limited-sight": limited_sight,
    "steadiness": steadiness,
    "searches": searches,
    "verify": whole_verify,
    "proofs": proofs,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"of {', '.join(JOBS)}; or all")
    parser.add_argument(
        "--against",
        metavar="OTHER",
        help=f"another lumiswarm executable, a git revision ({RELEASE} if not given), or none",
    )
    parser.add_argument("--seeds", type=int, help="how many runs of each command")
    asked = parser.parse_args()
    if unknown := set(asked.jobs) - set(JOBS):
        parser.error(f"unknown job {min(unknown)}; known: {', '.join(JOBS)}")
    if asked.seeds is not None and asked.seeds < 1:
        parser.error("--seeds must be at least 1")
    allow_descriptors(1000)
    compile_this_product()
    with tempfile.TemporaryDirectory() as scratch:
        name = asked.against or RELEASE
        other = None if name == "none" else other_product(name, Path(scratch))
        if other is None and asked.against not in (None, "none"):
            parser.error(f"{name} is neither an executable nor a revision of this repository")
        machine = f"{os.cpu_count()} cores, {platform.machine()}"
        against = f"against {name}" if other else "with no other lumiswarm to compare"
        print(f"{machine}, Python {platform.python_version()}, {against}\n")
        print("| Job | Measured | Baseline | Ratio | Target | |\n|---|---|---|---|---|---|")
        for job in asked.jobs or JOBS:
            JOBS[job](Bench(other, asked.seeds))


if __name__ == "__main__":
    main()
