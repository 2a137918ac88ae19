"""A sweep's options, all checked before any run starts."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from lumiswarm.agents.catalog.loading import full_name
from lumiswarm.launch.apart.commands import sendable, sources_in
from lumiswarm.launch.apart.keeper import Keepers
from lumiswarm.launch.options.declared import OPTIONS
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.model import usual_chirality
from lumiswarm.launch.options.own_adversary import require_sendable
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.options.settings import Settings, checked
from lumiswarm.launch.options.shipping import luggage_for, own_code, ship
from lumiswarm.launch.pool.local import MOST_IDLE
from lumiswarm.launch.pool.task import Code, Luggage
from lumiswarm.launch.results.provenance import Provenance
from lumiswarm.launch.starts import is_shape
from lumiswarm.launch.sweeps import axes
from lumiswarm.launch.sweeps.grid import MAX_RUNS, Grid, Key
from lumiswarm.launch.sweeps.job import Job
from lumiswarm.launch.sweeps.manifest import MANIFEST_FILE, USED_BY, Manifest, read_manifest
from lumiswarm.launch.system.platforms import allow_descriptors
from lumiswarm.world.adversary.catalog import NONE, full_adversary_name, usual_adversary
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.schedulers import ASYNC, SCHEDULERS, including
from lumiswarm.world.user_code.reads import Reads, digest, digest_of
from lumiswarm.world.user_code.references import absolute_reference, is_file_reference

_DEFAULT_SEEDS = range(1, 11)
_AXES = {"algorithm": "algorithms", "adversary": "adversaries", "robots": "sizes", "seed": "seeds"}


@dataclass(frozen=True)
class Design:
    manifest: Manifest
    out: Path | None
    warnings: tuple[str, ...]
    templates: Mapping[tuple[str, str], Job]
    """One job for each algorithm and adversary."""
    provenances: Mapping[Code, tuple[str, Provenance]]
    """Each with its name in the manifest."""
    start_files: Mapping[str, str]
    """With their digests."""
    own_code: tuple[object, ...]
    """The algorithms and adversaries from Python."""

    def job(self, key: Key) -> Job:
        template = self.templates[key.algorithm, key.adversary]
        settings = template.settings.but(robots=key.robots, seed=key.seed)
        return replace(template, key=key, settings=settings)

    def in_order(self) -> list[Key]:
        """Seed by seed, so that half a sweep already compares every algorithm. But each file
        needs a worker of its own, and only so many are kept waiting."""
        keys = list(self.manifest.grid)
        return keys if len(self.provenances) > MOST_IDLE else sorted(keys, key=attrgetter("seed"))

    def runs_own_code(self, key: Key) -> bool:
        template = self.templates[key.algorithm, key.adversary]
        return bool(template.code) or isinstance(template.algorithm.content, bytes)

    def manifest_so_far(self) -> Manifest:
        read = {name: each.written() for name, each in self.provenances.values()}
        return replace(self.manifest, read={name: files for name, files in read.items() if files})

    def difference(self, stored: Manifest) -> str | None:
        """Why it cannot go on from that sweep, if it cannot."""
        found = self.manifest.difference(stored)
        for name, each in self.provenances.values() if stored.read is not None else ():
            found = found or each.take_up((stored.read or {}).get(name, {}))
        return found

    def luggage(self) -> Luggage:
        read = (path for _, each in self.provenances.values() for path in each.reads.digests)
        return luggage_for(self.own_code, read, map(Path, self.start_files))


class _Trial(NamedTuple):
    size: int
    warnings: tuple[str, ...]
    usual_chirality: str


def make_design(
    lists: Mapping[str, object], vary: object, driver: str, options: Mapping[str, Any]
) -> Design:
    """`lists` has the axes, by the option that each varies. Raises `InputError`."""
    with closing(
        Keepers(checked("timeout", options.get("timeout") or OPTIONS["timeout"].default))
    ) as keepers:
        return _design(lists, vary, driver, options, keepers)


def _design(
    lists: Mapping[str, object],
    vary: object,
    driver: str,
    options: Mapping[str, Any],
    keepers: Keepers,
) -> Design:
    for single, plural in _AXES.items():
        if lists[single] is not None and options.get(single) is not None:
            raise InputError(f"{single} and {plural} exclude each other")
    algorithms, adversaries, sizes, seeds = (
        options.get(single) if lists[single] is None else lists[single] for single in _AXES
    )
    options = {name: value for name, value in options.items() if name not in _AXES}
    variants = axes.variants(vary, options)
    options = sendable(options)
    opponents = [None] if adversaries is None else axes.names(adversaries, "--adversaries")
    labelled = []
    for algorithm, (suffix, varied), adversary in product(
        [None] if algorithms is None else axes.names(algorithms, "--algorithms"),
        variants.items(),
        opponents,
    ):
        given = sendable({**options, **varied, "algorithm": algorithm, "adversary": adversary})
        settings = keepers.of(*sources_in(given)).call(_resolved, given)
        labelled.append((_label(settings.algorithm) + suffix, settings))
    if adversaries is None and not options.get("scheduler"):
        usual = _usual_adversary([each for _, each in labelled])
        labelled = [(label, each.but(adversary=usual)) for label, each in labelled]
    if seeds is not None:
        labelled = [(label, each.but(redraws=True)) for label, each in labelled]
    pairs = [settings for _, settings in labelled]
    common = pairs[0]
    if seeds is None:
        seeds = _DEFAULT_SEEDS if common.seed is None else common.seed
    if sizes is None:
        sizes = (
            keepers.of(*_sources(common)).call(_try_out, common, driver, [common.robots], 0).size
        )
    grid = Grid(
        tuple(dict(labelled)),
        tuple(dict.fromkeys(str(each.adversary) for each in pairs)),
        tuple(axes.numbers(sizes, "--robots", "robots")),
        tuple(axes.numbers(seeds, "--seeds", "seed")),
    )
    if len(grid) > MAX_RUNS:
        raise InputError(f"that is {len(grid):,} runs; a sweep holds at most {MAX_RUNS:,}")
    if len(pairs) != len(grid.algorithms) * len(grid.adversaries):
        which = "algorithms" if len(grid.adversaries) == len(opponents) else "adversaries"
        raise InputError(f"two of the {which} have the same name, so their rows would mix")

    trials, templates, provenances = [], {}, {}
    for label, each in labelled:
        keeper = keepers.of(*_sources(each))
        trials.append(keeper.call(_try_out, each, driver, grid.sizes, grid.seeds[0]))
        templates[label, each.adversary] = job = _template(each, driver)
        files = list(filter(is_file_reference, _sources(each)))
        if job.code not in provenances and (files or any(map(own_code, _sources(each)))):
            provenance = Provenance.of(Reads(), files[0] if files else each.algorithm)
            provenances[job.code] = " ".join(files), provenance
        for path, found in keeper.reads.digests.items() if files else ():
            provenances[job.code][1].reads.note(path, found)
    if driver == "run":
        allow_descriptors(grid.sizes[-1])
    names = {name for each in variants.values() for name in each}
    described = _described(pairs, trials, names) | _fingerprints(labelled, "start" in names)
    return Design(
        Manifest(grid, driver, described),
        common.out,
        tuple(dict.fromkeys(warning for trial in trials for warning in trial.warnings)),
        templates,
        provenances,
        {str(path): digest_of(path) for path in filter(None, map(_start_file, pairs))},
        tuple(source for each in pairs for source in _sources(each) if own_code(source)),
    )


def _usual_adversary(each_alone: list[Settings]) -> str:
    """All algorithms meet the same one, so it keeps to all of their schedulers."""
    own, out = {settings.adversary for settings in each_alone}, each_alone[0].out
    stored = read_manifest(out) if out and (out / MANIFEST_FILE).is_file() else None
    if stored and stored.grid.adversaries == (usual_adversary(ASYNC),):
        return usual_adversary(ASYNC)  # it may have been begun when that was the usual one
    if len(own) == 1:
        return str(own.pop())
    declared = {each.name for each in SCHEDULERS.values() if each.adversary in own}
    if common := [name for name in SCHEDULERS if declared <= including(name)]:
        return usual_adversary(common[-1])
    raise InputError(f"no adversary keeps to {' and '.join(sorted(declared))}; name --adversaries")


def _sources(settings: Settings) -> tuple[object, object]:
    return settings.algorithm, settings.adversary


def _resolved(options: Mapping[str, Any]) -> Settings:
    """With names in full, so that FILE.py and FILE.py:NAME give the same rows."""
    settings = resolve(options)
    given = settings.algorithm
    algorithm = full_name(given) if isinstance(given, str) else given
    return settings.but(algorithm=algorithm, adversary=full_adversary_name(settings.adversary))


def _label(algorithm: object) -> str:
    return algorithm if isinstance(algorithm, str) else getattr(algorithm, "name", repr(algorithm))


def _try_out(settings: Settings, driver: str, sizes: Sequence[int | None], seed: int) -> _Trial:
    """Raises what a run would raise on being started."""
    for size in sizes:
        experiment = prepare(settings.but(robots=size, seed=seed), driver)
    if driver == "run" and settings.faults and settings.adversary == NONE:
        raise InputError("the adversary none has no proxy for --drop, --duplicate or --cut")
    plan, algorithm = experiment.plan, experiment.algorithm
    return _Trial(len(plan.robots), experiment.warnings, usual_chirality(algorithm, plan.model))


def _template(settings: Settings, driver: str) -> Job:
    """Its paths are absolute, for a worker in any folder."""
    source = settings.algorithm
    require_sendable(settings.adversary)
    portable = settings.but(
        algorithm=None,
        adversary=absolute_reference(settings.adversary),
        start=_start_file(settings) or settings.start,
        out=None,
    )
    return Job(
        Key(_label(source), str(settings.adversary), 0, 0), driver, portable, ship(source, None)
    )


def _start_file(settings: Settings) -> Path | None:
    start = settings.start
    if isinstance(start, str | Path) and not is_shape(start):
        return Path(start).expanduser().absolute()
    return None


def _fingerprints(labelled: list[tuple[str, Settings]], start_varies: bool) -> dict[str, str]:
    """Of what no option spells out: the starts, and the functions."""
    found = {}
    for label, each in labelled if start_varies else labelled[:1]:
        name = f"the start of {label}" if start_varies else "the start"
        if path := _start_file(each):
            found[name] = digest_of(path)
        elif not is_shape(each.start):
            found[name] = digest(repr(each.start).encode())
    for source in (source for _, each in labelled for source in _sources(each)):
        if own := own_code(source):
            from lumiswarm.launch.functions.fingerprints import Survey

            found[USED_BY + _label(source)] = Survey(own[0]).fingerprint
    return found


def _described(pairs: list[Settings], trials: list[_Trial], varied: set[str]) -> dict[str, str]:
    """Defaults are left out, so that an option added in a later release is no difference."""
    apart = {*_AXES, *varied, "out", "parameters", *(() if is_shape(pairs[0].start) else ["start"])}
    described = {}
    for each, trial in zip(pairs, trials, strict=True):
        for name, value in each.changed().items():
            if name not in apart and (name != "chirality" or value != trial.usual_chirality):
                described[name.replace("_", "-")] = str(value)
        for name, value in each.parameters.items():
            described[f"{name.replace('_', '-')} of {each.adversary}"] = str(value)
    return described
