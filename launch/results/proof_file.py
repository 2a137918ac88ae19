"""A proof's certificate, `proof.json`. docs/proving.md has the format."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.audit import Proof
from lumiswarm.analysis.proving.crowds.audit import CrowdProof
from lumiswarm.analysis.proving.crowds.rows import Row, RowFact
from lumiswarm.analysis.proving.crowds.steps import NOWHERE, Crowd, RobotKind
from lumiswarm.analysis.proving.loops import Ranking
from lumiswarm.analysis.proving.steps import RankedRobot, State
from lumiswarm.launch.reading.messages import within
from lumiswarm.launch.reading.text import decode, file_name
from lumiswarm.launch.results.run_folder import PROOF_FORMAT
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.basics.limits import read_limited
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.basics.words import without_folders
from lumiswarm.world.model.assumptions import Model, read_model
from lumiswarm.world.model.plan import MAX_SEARCHED
from lumiswarm.world.model.schedulers import require_scheduler
from lumiswarm.world.plane.notation import read_number
from lumiswarm.world.plane.numbers import Number

VERSION = 2
"""The first has no proofs for any number of robots. A file says the least that it needs."""

_MOST_RANKINGS, _MOST_WEIGHTS, _LONGEST_WEIGHT = 1000, 2 * MAX_SEARCHED, 10_000
_ANY = "any"
_ROBOT, _KIND, _FACT = [int, int, str, str], [int, str, str, int], [list, list, int]


@dataclass(frozen=True)
class Certificate:
    algorithm: str
    """A built-in's name, or FILE.py:NAME."""
    lift: str | None
    colors: tuple[str, ...]
    model: Model
    scheduler: str
    is_rigid: bool
    any_colors: bool
    needs_distinct: bool
    proofs: Sequence[Proof | CrowdProof]

    @staticmethod
    def of(
        claim: Claim, name: str, lift: str | None, proofs: Sequence[Proof | CrowdProof]
    ) -> "Certificate":
        asked = claim.scheduler, claim.is_rigid, claim.any_colors, claim.needs_distinct
        name = without_folders(name)  # a proof is made to be passed on
        return Certificate(name, lift, claim.algorithm.colors, claim.model, *asked, proofs)


def written(certificate: Certificate) -> str:
    """With a line for each state."""
    header = {
        "format": PROOF_FORMAT,
        "version": 1 if all(proof.robots for proof in certificate.proofs) else VERSION,
        "algorithm": certificate.algorithm,
        "lift": certificate.lift,
        "colors": certificate.colors,
        "model": certificate.model.written(),
        "scheduler": certificate.scheduler,
        "rigid": certificate.is_rigid,
        "any_colors": certificate.any_colors,
        "needs_distinct": certificate.needs_distinct,
    }
    proofs = (
        f'{{"robots": {json.dumps(proof.robots or _ANY)}, "states": [\n{_lines(proof)}\n]}}'
        for proof in certificate.proofs
    )
    return json.dumps(header)[:-1] + ', "proofs": [\n' + ",\n".join(proofs) + "\n]}\n"


def read_certificate(path: Path) -> Certificate:
    """Raises `InputError`. Whether it proves anything is for the audit to say."""
    with within(file_name(path)):
        try:
            return _certificate(json.loads(decode(read_limited(path)), object_pairs_hook=_map))
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}: it is cut short, or not JSON: {error.msg}"
            ) from None
        except RecursionError:
            raise InputError("this is no proof: it is nested too deeply") from None
        except ValueError as error:
            raise InputError(str(error)) from None


def _lines(proof: Proof | CrowdProof) -> str:
    records = _records(proof) if isinstance(proof, Proof) else map(_of_crowd, proof.states)
    return ",\n".join(json.dumps(record, separators=(",", ":")) for record in records)


def _records(proof: Proof) -> Iterator[dict[str, Any]]:
    for number, state in proof.states.items():
        yield {
            "number": number,
            "robots": state.robots,
            "middle": state.middle,
            "instant": state.is_instant,
            "next": proof.successors[number],
            "rankings": [list(map(str, ranking.get(number, ()))) for ranking in proof.rankings],
        }


def _of_crowd(crowd: Crowd) -> dict[str, Any]:
    return {**crowd.row._asdict(), "may_look": crowd.may_look, "kinds": sorted(crowd.kinds)}


def _map(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of two values for one key, a reader might believe the one that is not checked."""
    record = dict(pairs)
    if len(record) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"{shown(key)} is given twice")
    return record


def _certificate(record: Any) -> Certificate:
    if not isinstance(record, dict) or record.get("format") != PROOF_FORMAT:
        raise ValueError(f'this is no proof: it lacks "format": "{PROOF_FORMAT}"')
    if (version := typed(record, "version", int)) not in (1, VERSION):
        raise ValueError(f"this proof has version {version}, and this lumiswarm reads 1 and 2")
    require_scheduler(scheduler := typed(record, "scheduler", str))
    colors = _list_of(str, record, "colors")
    proofs = [
        _crowd_proof(each, set(colors)) if each.get("robots") == _ANY else _proof(each)
        for each in _list_of(dict, record, "proofs")
    ]
    if not proofs:
        raise ValueError('"proofs" is empty')
    if len({proof.robots for proof in proofs}) < len(proofs):
        raise ValueError("a number of robots is given twice")
    return Certificate(
        typed(record, "algorithm", str),
        typed(record, "lift", str, None),
        colors,
        read_model(typed(record, "model", dict)),
        scheduler,
        typed(record, "rigid", bool),
        typed(record, "any_colors", bool),
        typed(record, "needs_distinct", bool),
        proofs,
    )


def _proof(record: Mapping[str, Any]) -> Proof:
    if not 1 <= (robots := typed(record, "robots", int)) <= MAX_SEARCHED:
        raise ValueError(f'"robots" must be from 1 to {MAX_SEARCHED}, not {robots}')
    states: dict[int, State] = {}
    successors: dict[int, Sequence[int]] = {}
    rankings: dict[int, dict[int, Any]] = {}
    for each in _list_of(dict, record, "states"):
        number = typed(each, "number", int)
        try:
            if number in states:
                raise ValueError("it is given twice")
            states[number], successors[number] = _state(each), _list_of(int, each, "next")
            for place, weights in enumerate(_weights(each)):
                rankings.setdefault(place, {})[number] = weights
        except ValueError as error:
            raise ValueError(f"state {number} of {robots} robots: {error}") from None
    in_order: list[Ranking] = list(rankings.values())
    return Proof(robots, states, successors, in_order)


def _weights(state: Mapping[str, Any]) -> list[list[Number]]:
    rankings = _list_of(list, state, "rankings")
    if len(rankings) > _MOST_RANKINGS or any(len(each) > _MOST_WEIGHTS for each in rankings):
        raise ValueError(f"the limit is {_MOST_RANKINGS:,} rankings of {_MOST_WEIGHTS} weights")
    return [list(map(_weight, each)) for each in rankings]


def _weight(written: object) -> Number:
    if isinstance(written, str) and len(written) > _LONGEST_WEIGHT:
        raise ValueError(f"a weight is longer than the limit of {_LONGEST_WEIGHT:,} characters")
    return read_number(written)


def _state(record: Mapping[str, Any]) -> State:
    robots = _shaped(
        _ROBOT, record, "robots", 'a robot is written [place, end, "colour", "next colour"]'
    )
    members = tuple(RankedRobot(*robot) for robot in robots)
    return State(members, typed(record, "middle", int), typed(record, "instant", bool))


def _crowd_proof(record: Mapping[str, Any], colors: set[str]) -> CrowdProof:
    states = []
    for number, each in enumerate(_list_of(dict, record, "states")):
        try:
            states.append(_crowd(each, colors))
        except ValueError as error:
            raise ValueError(f"state {number}: {error}") from None
    return CrowdProof(states)


def _crowd(record: Mapping[str, Any], colors: set[str]) -> Crowd:
    """The audit uses a row only if the rule leads to it, but takes its kinds as they are."""
    may = tuple(_all_of(str, each, "may") for each in _list_of(list, record, "may"))
    shows = [colors.intersection(each) for each in may]
    if list(map(len, shows)) != list(map(len, may)):
        raise ValueError('"may" takes only declared colours, each once for a slot')
    form = 'a fact is written [[slots], ["colours"], least]'
    facts = tuple(
        RowFact(_all_of(int, slots, "facts"), _all_of(str, shown, "facts"), least)
        for slots, shown, least in _shaped(_FACT, record, "facts", form)
    )
    row = Row(may, facts, _list_of(int, record, "middle"))
    form = 'a kind is written [slot, "colour", "next colour", destination]'
    kinds = [RobotKind(*each) for each in _shaped(_KIND, record, "kinds", form)]
    for kind in kinds:
        has_its_slot = 0 <= kind.slot < len(may) and kind.color in shows[kind.slot]
        has_a_point = kind.to == NOWHERE or kind.to in range(0, len(may), 2)
        if not (
            has_its_slot and has_a_point and (kind.next_color in colors or not kind.next_color)
        ):
            raise ValueError(f"the kind {shown(list(kind))} does not fit its row")
    return Crowd(row, frozenset(kinds), typed(record, "may_look", bool))


def _shaped(kinds: list[type], record: Mapping[str, Any], key: str, form: str) -> tuple[Any, ...]:
    items = _list_of(list, record, key)
    if any(list(map(type, item)) != kinds for item in items):
        raise ValueError(form)
    return items


def _list_of(kind: type, record: Mapping[str, Any], key: str) -> tuple[Any, ...]:
    return _all_of(kind, typed(record, key, list), key)


def _all_of(kind: type, items: list[Any], key: str) -> tuple[Any, ...]:
    for item in items:
        if type(item) is not kind:
            raise ValueError(f'"{key}" cannot hold {shown(item)}')
    return tuple(items)
