"""Shapes by name, and their options: `polygon:center=1,inside=2`."""

import re
from collections.abc import Callable
from random import Random

from lumiswarm.launch.reading.messages import within
from lumiswarm.launch.reading.numerals import parse_number
from lumiswarm.launch.starts import layouts
from lumiswarm.launch.starts.limits import MAX_LABEL
from lumiswarm.world.basics.errors import InputError, shown, unknown
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number

SHAPES: dict[str, Callable[..., list[Point]]] = {
    "random": layouts.scattered,
    "line": layouts.line,
    "grid": layouts.grid,
    "circle": layouts.circle,
    "clusters": layouts.clusters,
    "stacks": layouts.stacks,
    "connected": layouts.connected,
    "polygon": layouts.polygon,
}

_MAX_OPTION = 10**9


def is_shape(source: object) -> bool:
    """Whether `source` names a shape, which the robot count and the seed reproduce."""
    return isinstance(source, str) and _name(source) in SHAPES


def make_shape(spec: str, count: int, rng: Random, visibility: Number | None) -> list[Point]:
    layout = SHAPES[_name(spec)]
    with within(_name(spec)):
        options = _options(spec.partition(":")[2], layout.__kwdefaults__ or {})
        if layout is layouts.connected and visibility is not None:
            options.setdefault("range", visibility)
        return layout(count, rng, **options)


def _name(spec: str) -> str:
    return spec.partition(":")[0].strip().lower()


def _options(text: str, defaults: dict[str, int | None]) -> dict[str, int | Number]:
    options: dict[str, int | Number] = {}
    for item in filter(str.strip, text.split(",")):
        name, _, value = (part.strip() for part in item.lower().partition("="))
        name = name.replace("centre", "center")
        if name not in defaults:
            raise unknown("option", name[:MAX_LABEL], defaults)
        if name in options:
            raise InputError(f"{name} is given twice")
        least = 0 if defaults[name] == 0 else 1
        if name == "range":  # a model's range need not be whole
            options[name] = parse_number(value)
            if options[name] <= 0:
                raise InputError(f"range must be above zero, not {shown(value)}")
        elif re.fullmatch("[0-9]{1,10}", value) and least <= int(value) <= _MAX_OPTION:
            options[name] = int(value)
        else:
            raise InputError(
                f"{name} takes a whole number from {least} to {_MAX_OPTION:,}, "
                f"as in {name}=2, not {shown(value)}"
            )
    return options
