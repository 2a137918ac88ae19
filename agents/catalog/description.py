"""What an algorithm declares, in words and as plain data."""

from dataclasses import asdict
from typing import Any

from lumiswarm.agents.catalog.built_in import BUILT_IN, CLASSICS
from lumiswarm.agents.catalog.families import family
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.declaring.swarm_size import SwarmSize

_MODEL_IN_WORDS = {
    "lights": "{} lights",
    "multiplicity": "{} multiplicity",
    "visibility": "visibility {}",
    "obstructed": "obstructed sight",
    "common_unit": "a common unit",
    "knows_delta": "a known δ",
    "randomized": "coins",
    "collision_free": "no collisions",
}
_SWITCHES_IN_WORDS = {
    "needs_chirality": "shared chirality",
    "needs_rigid": "rigid moves",
    "needs_line": "a line as start",
    "needs_distinct": "distinct starting points",
    "needs_connected": "a connected start",
}


def needs(algorithm: Algorithm) -> list[str]:
    """What it assumes besides its scheduler, where that is not the paper's model."""
    model = algorithm.model.written()
    words = [] if algorithm.robots == SwarmSize() else [f"{algorithm.robots} robots"]
    words += [text.format(model[key]) for key, text in _MODEL_IN_WORDS.items() if key in model]
    if "axes" in model:
        words.append("one shared axis" if model["axes"] == "one" else "shared axes")
    words += [text for key, text in _SWITCHES_IN_WORDS.items() if getattr(algorithm, key)]
    if algorithm.starts:
        words.append(algorithm.starts_name.replace("-", " "))
    if algorithm.max_crashes:
        words.append(f"at most {algorithm.max_crashes} crashed")
    if algorithm.max_byzantine:
        words.append(f"at most {algorithm.max_byzantine} Byzantine")
    return words


def described(algorithm: Algorithm) -> dict[str, Any]:
    kind = "own"
    if BUILT_IN.get(algorithm.name) is algorithm:
        kind = "classic" if algorithm.name in CLASSICS else "paper"
    elif family(algorithm.name) is algorithm:
        kind = "family"
    return {
        "name": algorithm.name,
        "kind": kind,
        "claim": algorithm.summary,
        "source": algorithm.source,
        "colors": algorithm.colors,
        "any_colors": algorithm.any_colors,
        "goal": algorithm.goal.name,
        "scheduler": algorithm.scheduler,
        "model": asdict(algorithm.model),
        "robots": asdict(algorithm.robots),
        **{key: getattr(algorithm, key) for key in _SWITCHES_IN_WORDS},
        "starts": algorithm.starts_name or None,
        "max_crashes": algorithm.max_crashes,
        "max_byzantine": algorithm.max_byzantine,
        "rules": algorithm.rules,
    }
