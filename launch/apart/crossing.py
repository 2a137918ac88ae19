"""How values cross between the caller and a keeper. No code from a user's file comes out."""

import io
import pickle
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import cloudpickle

from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.launch.options.experiment import Experiment
from lumiswarm.world.basics import pulse
from lumiswarm.world.user_code.references import is_file_reference

Lend = Callable[[object], object]
"""Gives the number or the like by which a thing crosses, if it stays where it is."""


def dumps(value: object, lend: Lend) -> bytes:
    _CrossingPickler(file := io.BytesIO(), lend).dump(value)
    return file.getvalue()


def loads(content: bytes, borrow: Callable[[Any], object]) -> Any:
    return _CrossingUnpickler(content, borrow).load()


class _CrossingUnpickler(pickle.Unpickler):
    def __init__(self, content: bytes, borrow: Callable[[Any], object]) -> None:
        super().__init__(io.BytesIO(content))
        self._borrow = borrow

    def persistent_load(self, lent: Any) -> object:
        return self._borrow(lent)


class _CrossingPickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, lend: Lend) -> None:
        super().__init__(file)
        self._lend = lend

    def persistent_id(self, thing: object) -> object:
        return self._lend(thing)

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Experiment):
            return _experiment, (vars(thing) | ({} if pulse.is_watched else {"algorithm": None}),)
        if isinstance(thing, Algorithm):
            return object.__new__, (Algorithm,), vars(_without_code(thing))
        if isinstance(thing, str) and not type(thing).__module__.startswith("lumiswarm."):
            return str, (str.__str__(thing),)  # such as a colour from an enum
        return super().reducer_override(thing)


def _experiment(fields: dict[str, Any]) -> Experiment:
    """With its algorithm's code, wherever that may be loaded."""
    source, lift = fields["settings"].algorithm, fields["settings"].lift
    if pulse.is_watched or not is_file_reference(source):
        fields["algorithm"] = load_algorithm(source, lift)
    return Experiment(**fields)


def _without_code(algorithm: Algorithm) -> Algorithm:
    """What it declares."""
    absent = _Elsewhere(algorithm.starts_name.replace("-", "_"))
    return replace(
        algorithm,
        rule=absent,
        goal=replace(algorithm.goal, holds=absent),
        starts=algorithm.starts and absent,
        invariants=dict.fromkeys(algorithm.invariants, absent),
        transitions=tuple(replace(each, holds=absent, why=None) for each in algorithm.transitions),
    )


@dataclass(frozen=True)
class _Elsewhere:
    __name__: str

    def __call__(self, *arguments: object) -> NoReturn:
        raise AssertionError("a user's file is run only in its own process")
