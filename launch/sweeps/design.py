"""A sweep's options, all checked before any run starts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from lumiswarm.agents.catalog.loading import full_name, load_algorithm
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.launch.options.declared import OPTIONS
from lumiswarm.launch.options.experiment import Experiment, prepare
from lumiswarm.launch.options.model import model_in_force, usual_chirality
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.options.shipping import Parcel, ship
from lumiswarm.launch.starts import is_shape
from lumiswarm.launch.sweeps import axes
from lumiswarm.launch.sweeps.grid import MAX_RUNS, Grid, Key
from lumiswarm.launch.sweeps.inputs import Inputs, code_inputs
from lumiswarm.launch.sweeps.job import Job
from lumiswarm.launch.sweeps.manifest import Manifest
from lumiswarm.launch.system.platforms import allow_descriptors
from lumiswarm.world.adversary.catalog import NONE, full_adversary_name
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.user_code import absolute_reference
from lumiswarm.world.user_code.files import digest
from lumiswarm.world.user_code.snapshot import read

_DEFAULT_SEEDS = range(1, 11)
_DEFAULT_ADVERSARY = OPTIONS["adversary"].default
_AXES = {"algorithm": "algorithms", "adversary": "adversaries", "robots": "sizes", "seed": "seeds"}


@dataclass(frozen=True)
class Design:
    manifest: Manifest
    out: Path | None
    files: dict[Path, bytes]
    """The user's own, as they were when the sweep began."""
    warnings: tuple[str, ...]
    templates: Mapping[tuple[str, str], Job]
    """One job for each algorithm and adversary."""

    def job(self, key: Key) -> Job:
        template = self.templates[key.algorithm, key.adversary]
        settings = template.settings.but(robots=key.robots, seed=key.seed)
        return replace(template, key=key, settings=settings)


def make_design(
    lists: Mapping[str, object], vary: object, driver: str, options: Mapping[str, Any]
) -> Design:
    """`lists` has the axes, by the option that each varies. Raises `InputError`."""
    for single, plural in _AXES.items():
        if lists[single] is not None and options.get(single) is not None:
            raise InputError(f"{single} and {plural} exclude each other")
    algorithms, adversaries, sizes, seeds = (
        options.get(single) if lists[single] is None else lists[single] for single in _AXES
    )
    options = {name: value for name, value in options.items() if name not in _AXES}
    variants = axes.variants(vary, options)
    labelled = [
        (_label(settings.algorithm) + suffix, settings)
        for algorithm, (suffix, varied), adversary in product(
            [None] if algorithms is None else axes.names(algorithms, "--algorithms"),
            variants.items(),
            [None] if adversaries is None else axes.names(adversaries, "--adversaries"),
        )
        for settings in [_resolved({**options, **varied}, algorithm, adversary)]
    ]
    if adversaries is None and len({each.adversary for _, each in labelled}) > 1:
        # Classics bring their own, but a sweep runs every algorithm against the same ones.
        labelled = [(label, each.but(adversary=_DEFAULT_ADVERSARY)) for label, each in labelled]
    pairs = [settings for _, settings in labelled]
    common = pairs[0]
    if seeds is None:
        seeds = _DEFAULT_SEEDS if common.seed is None else common.seed
    if sizes is None:
        sizes = len(prepare(common.but(seed=0), driver).plan.robots)
    grid = Grid(
        tuple(dict(labelled)),
        tuple(dict.fromkeys(each.adversary for each in pairs)),
        tuple(axes.numbers(sizes, "--robots", "robots")),
        tuple(axes.numbers(seeds, "--seeds", "seed")),
    )
    if len(grid) > MAX_RUNS:
        raise InputError(f"that is {len(grid):,} runs; a sweep holds at most {MAX_RUNS:,}")
    if len(pairs) != len(grid.algorithms) * len(grid.adversaries):
        raise InputError("two of the algorithms have the same name, so their rows would mix")

    warnings = [warning for each in pairs for warning in _try_out(each, grid, driver)]
    varied = {name for each in variants.values() for name in each}
    inputs = _inputs(labelled, "start" in varied)
    manifest = Manifest(
        grid, driver, _described(pairs, varied) | inputs.fingerprints, frozenset(inputs.implied)
    )
    templates = {(label, each.adversary): _template(each, driver) for label, each in labelled}
    return Design(manifest, common.out, inputs.files, tuple(dict.fromkeys(warnings)), templates)


def _resolved(options: Mapping[str, Any], algorithm: object, adversary: object) -> Settings:
    """With names in full, so that FILE.py and FILE.py:NAME give the same rows."""
    settings = resolve({**options, "algorithm": algorithm, "adversary": adversary})
    given = settings.algorithm
    algorithm = full_name(given) if isinstance(given, str) else given
    return settings.but(algorithm=algorithm, adversary=full_adversary_name(settings.adversary))


def _label(algorithm: str | Algorithm) -> str:
    return algorithm if isinstance(algorithm, str) else getattr(algorithm, "name", repr(algorithm))


def _try_out(settings: Settings, grid: Grid, driver: str) -> tuple[str, ...]:
    """Raises what a run would raise on being started, and returns what it would warn of."""

    def prepared(size: int, seed: int) -> Experiment:
        return prepare(settings.but(robots=size, seed=seed), driver)

    for size in grid.sizes:
        experiment = prepared(size, grid.seeds[0])
        algorithm = experiment.algorithm
        if algorithm.needs_line or algorithm.needs_distinct:  # either can depend on the seed
            for seed in grid.seeds[1:]:
                prepared(size, seed)
    if driver == "run":
        allow_descriptors(grid.sizes[-1])
        if settings.faults and settings.adversary == NONE:
            raise InputError("the adversary none has no proxy for --drop, --duplicate or --cut")
    return experiment.warnings


def _template(settings: Settings, driver: str) -> Job:
    """Its paths are absolute, for a worker in any folder."""
    algorithm, label = settings.algorithm, _label(settings.algorithm)
    function: Parcel | None = None if isinstance(algorithm, str) else ship(algorithm, None)
    portable = settings.but(
        algorithm=label if function else absolute_reference(label),
        adversary=absolute_reference(settings.adversary),
        start=_start_file(settings) or settings.start,
        out=None,
    )
    return Job(Key(label, settings.adversary, 0, 0), driver, portable, function)


def _start_file(settings: Settings) -> Path | None:
    start = settings.start
    if isinstance(start, str | Path) and not is_shape(start):
        return Path(start).expanduser().absolute()
    return None


def _inputs(labelled: list[tuple[str, Settings]], start_varies: bool) -> Inputs:
    inputs = code_inputs(code for _, each in labelled for code in (each.algorithm, each.adversary))
    for label, each in labelled if start_varies else labelled[:1]:
        name = f"the start of {label}" if start_varies else "the start"
        if path := _start_file(each):
            inputs.files[path] = read(path)
            inputs.fingerprints[name] = digest([inputs.files[path]])
        elif not is_shape(each.start):
            inputs.fingerprints[name] = digest([repr(each.start).encode()])
    return inputs


def _usual_chirality(settings: Settings) -> str:
    algorithm = load_algorithm(settings.algorithm)
    return usual_chirality(algorithm, model_in_force(algorithm, settings))


def _described(pairs: list[Settings], varied: set[str]) -> dict[str, str]:
    """Defaults are left out, so that an option added in a later release is no difference."""
    apart = {*_AXES, *varied, "out", "parameters", *(() if is_shape(pairs[0].start) else ["start"])}
    described = {}
    for each in pairs:
        for name, value in each.changed().items():
            if name not in apart and (name != "chirality" or value != _usual_chirality(each)):
                described[name.replace("_", "-")] = str(value)
        for name, value in each.parameters.items():
            described[f"{name.replace('_', '-')} of {each.adversary}"] = str(value)
    return described
