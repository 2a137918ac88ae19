"""A whole experiment in one TOML file. Its keys are the options; paths are relative to the file."""

import os
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote_to_bytes

from lumiswarm.agents.catalog.built_in import CLASSICS
from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.launch.options.settings import KEYS, Settings, checked, make_settings
from lumiswarm.launch.reading.messages import collected_warnings
from lumiswarm.launch.reading.text import read_text
from lumiswarm.launch.starts import is_shape, is_typed_list
from lumiswarm.world.adversary.catalog import NamedAdversary, require_keeping_to, usual_adversary
from lumiswarm.world.basics.errors import InputError, unknown
from lumiswarm.world.model.schedulers import ASYNC
from lumiswarm.world.user_code.references import is_file_reference

SCENARIO_FILE = "scenario.toml"
VERSION = 1
_CODE_KEYS = ("algorithm", "adversary")
_URL = "file://"

# tomllib takes time and room by the square of a key's parts, and microseconds for each value.
_MOST_PARTS, _MOST_MARKS = 10, 200_000
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[\w \t-]++){{{_MOST_PARTS}}}")


class Scenario(NamedTuple):
    options: dict[str, Any]
    warnings: tuple[str, ...] = ()


def opened(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options with their scenario read, since a pipe can be read only once."""
    if isinstance(path := options.get("scenario"), Scenario | None):
        return dict(options)
    with collected_warnings() as warnings:
        stored = read_scenario(Path(path))
    return {**options, "scenario": Scenario(stored, tuple(warnings))}


def resolve(options: Mapping[str, Any]) -> Settings:
    """The settings that options give, over those of their `scenario` if they name one."""
    given = opened(options)
    scenario = given.pop("scenario", None)
    if scenario is None:
        return _fitted(make_settings(given), given)
    given = {key: value for key, value in given.items() if value is not None}
    stored = dict(scenario.options)
    # An option also displaces whatever in the file only made sense with the value it replaces.
    if "delta" in given:
        stored.pop("rigid", None)
    if checked("rigid", given.get("rigid", False)):
        stored.pop("delta", None)
    if "start" in given and not is_shape(given["start"]):
        stored.pop("robots", None)
    if "algorithm" in given:
        stored.pop("lift", None)
        other = checked("algorithm", given["algorithm"])
        if "epsilon" in stored and not load_algorithm(other, None).goal.is_approximate:
            del stored["epsilon"]
    if given.keys() & {"adversary", "scheduler"}:
        if _adversary_of(given) != _adversary_of(stored):
            stored.pop("parameters", None)
        stored.pop("adversary", None)
        stored.pop("scheduler", None)
    parameters = {
        **stored.get("parameters", {}),
        **checked("parameters", given.get("parameters", {})),
    }
    merged = stored | given | {"parameters": parameters}
    # A scenario with a seed stands for one run, which stays the same whatever the defaults become.
    has_its_seed = "seed" in stored and merged["seed"] == stored["seed"]
    is_one_run = has_its_seed and not given.keys() & {"algorithm", "start", "robots"}
    if is_one_run and merged.get("algorithm") not in CLASSICS and "scheduler" not in merged:
        merged = {"adversary": usual_adversary(ASYNC)} | merged
    settings = make_settings(merged).but(warnings=scenario.warnings, redraws=not is_one_run)
    return _fitted(settings, merged)


def _adversary_of(options: Mapping[str, Any]) -> object:
    scheduler = checked("scheduler", options.get("scheduler", "async"))
    return options.get("adversary", usual_adversary(scheduler))


def _fitted(settings: Settings, given: Mapping[str, Any]) -> Settings:
    """What is not given follows from the declaration."""
    algorithm = load_algorithm(settings.algorithm, settings.lift)
    if given.get("start") is None:
        shape = "connected" if algorithm.needs_connected and settings.redraws else settings.start
        shape = "line" if algorithm.needs_line else shape
        settings = settings.but(start=algorithm.usual_start or shape)
    if given.get("adversary") is None:
        return settings.but(adversary=usual_adversary(settings.scheduler or algorithm.scheduler))
    if scheduler := settings.scheduler:
        require_keeping_to(NamedAdversary(settings.adversary, settings.parameters), scheduler)
    return settings


def read_scenario(path: Path) -> dict[str, Any]:
    if os.path.isdir(path):
        path /= SCENARIO_FILE
    try:
        text = read_text(path)
        _refuse_if_past_limits(text, path)
        document = tomllib.loads(text, parse_float=Decimal)
        repr(document)  # refuses a hexadecimal number that is too long to show in any message
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{path}: nested too deeply") from None
    except (ValueError, ArithmeticError) as error:
        where = re.search(r"at line (\d+)", str(error))
        # Escaped, because the culprit is often invisible: a no-break space, or a curly quote.
        culprit = f": {text.split(chr(10))[int(where[1]) - 1][:80]!a}" if where else ""
        raise InputError(f"{path}: not valid TOML: {error}{culprit}") from None

    version = document.pop("version", VERSION)
    if version not in (VERSION, str(VERSION)):
        raise InputError(
            f"{path} is a version {version!r} scenario; this release reads version {VERSION}"
        )
    options: dict[str, Any] = {}
    try:
        if not document:
            raise InputError("it sets nothing")
        for written, value in document.items():
            key = written.replace("-", "_")
            if key not in KEYS:
                raise unknown("key", written, (key.replace("_", "-") for key in KEYS))
            if key in options:
                raise InputError(f"{written} is set twice")
            checked(key, value, written)
            options[key] = _anchored(key, value, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return options


def _refuse_if_past_limits(text: str, path: Path) -> None:
    bare = _STRING_OR_COMMENT.sub("_", text)
    if _LONG_KEY.search(bare):
        raise InputError(f"{path}: a key has more than the limit of {_MOST_PARTS} dotted parts")
    if sum(map(bare.count, ",.=[\n")) > _MOST_MARKS:
        raise InputError(
            f"{path}: it has more than the limit of {_MOST_MARKS:,} commas, dots, equals signs, "
            "lists and lines"
        )


def write_scenario(options: Mapping[str, Any], folder: Path) -> None:
    import tomli_w

    document = {k.replace("_", "-"): v for k, v in options.items() if v not in (None, [], {})}
    for key in _CODE_KEYS:
        if not document.get(key, "").isprintable():  # TOML cannot hold a name that is not UTF-8
            document[key] = _URL + quote(os.fsencode(document[key]), safe="/:")
    with (folder / SCENARIO_FILE).open("xb") as file:
        tomli_w.dump({"version": VERSION, **document}, file)


def _anchored(key: str, value: Any, folder: Path) -> Any:
    if not isinstance(value, str):
        return value
    is_code = key in _CODE_KEYS and is_file_reference(value)
    if is_code and value.startswith(_URL):
        value = os.fsdecode(unquote_to_bytes(value.removeprefix(_URL)))
    is_start_file = key == "start" and not is_shape(value) and not is_typed_list(value)
    if is_code or is_start_file or key == "out":
        return str(folder / os.path.expanduser(value))
    return value
