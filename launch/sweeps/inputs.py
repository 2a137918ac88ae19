"""What of the user's decides a sweep's rows, so that two versions never mix in one table."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path

from lumiswarm.agents.catalog.loading import is_own_function
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.launch.sweeps.manifest import USED_BY
from lumiswarm.world.user_code import files, is_file_reference, split_reference


@dataclass(frozen=True)
class Inputs:
    files: dict[Path, bytes] = field(default_factory=dict)
    fingerprints: dict[str, str] = field(default_factory=dict)
    implied: set[str] = field(default_factory=set)
    """The fingerprints that say no more than the others do."""


def code_inputs(sources: Iterable[str | Algorithm]) -> Inputs:
    """Stored sweeps hold "the code of", so what it covers is fixed. The rest has its own entry."""
    inputs = Inputs()
    for source in dict.fromkeys(sources):
        if is_own_function(source):
            _add_function(inputs, source)
        elif isinstance(source, str) and is_file_reference(source):
            file = split_reference(source)[0].absolute()
            near = files.read_with_helpers(file)
            inputs.fingerprints[f"the code of {source}"] = files.digest(near.values())
            if far := files.read_other_helpers(file, near):
                inputs.fingerprints[USED_BY + source] = files.digest(far.values())
            inputs.files.update(near | far)
    return inputs


def _add_function(inputs: Inputs, source: Algorithm) -> None:
    from lumiswarm.world.user_code import fingerprints

    # Defaults are left out, so that a field added in a later release is no difference.
    plain = Algorithm(source.name, source.rule, ())
    names = (each.name for each in fields(Algorithm))
    declared = {n: getattr(source, n) for n in names if getattr(source, n) != getattr(plain, n)}
    used = USED_BY + source.name
    inputs.fingerprints[f"the code of {source.name}"] = fingerprints.source_fingerprint(source.rule)
    inputs.fingerprints[used], imported = fingerprints.fingerprint((source.rule, declared))
    inputs.files.update(imported)
    if fingerprints.is_told_by_its_source(source.rule):
        inputs.implied.add(used)
