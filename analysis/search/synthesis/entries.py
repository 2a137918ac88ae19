"""The entries of a family's table. Each comes into being when the rule first asks for it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from lumiswarm.agents.declaring.declaration import Algorithm, BadAction
from lumiswarm.agents.holes import Answer, BadHole, answering, distinct_options
from lumiswarm.agents.holes.names import Nameless, name_of_key, name_of_option, value_of
from lumiswarm.agents.seeing.view import Action, BeyondModel, View
from lumiswarm.world.basics.errors import shown
from lumiswarm.world.user_code.blame import is_own_raise

PartialFilling: TypeAlias = dict[int, int]
"""Some entries, each with one of its options, all by number. It stands for every filling that
agrees with it."""
Filling: TypeAlias = Callable[[int], int]
"""A whole filling."""

# Errors that no filling explains: they come from a typing slip, or from a misread of the model.
_SLIPS = (NameError, AttributeError, TypeError, ImportError, BadAction, BeyondModel)
_REMEMBERS = (
    "asked for other holes when it saw the same view again; it must have no memory or chance, "
    "and no cache around a hole"
)


class Entry(NamedTuple):
    name: str
    options: tuple[str, ...]


class Entries:
    def __init__(self) -> None:
        self.all: list[Entry] = []
        self.numbers: dict[str, int] = {}

    def add(self, entry: Entry) -> int:
        number = self.numbers.setdefault(entry.name, len(self.all))
        if number == len(self.all):
            self.all.append(entry)
        elif (known := self.all[number]) != entry:
            first, second = (", ".join(each.options) for each in (known, entry))
            raise BadHole(
                f"gives the hole {entry.name} the options ({first}), and also ({second}); "
                "a key has the same options every time"
            )
        return number

    def table(
        self, part: PartialFilling, holes: Mapping[int, "Hole"] | None = None
    ) -> dict[Any, Any]:
        """Key → option: the rule's own values if they are among the `holes`, or else from names."""
        rows = []
        for number, option in part.items():
            if holes and number in holes:
                rows.append((holes[number].key, holes[number].distinct[option]))
            else:
                name, options = self.all[number]
                place = options[:option].count(options[option])
                rows.append((value_of(name), value_of(options[option], place)))
        return dict(sorted(rows, key=lambda row: _by_situation(row[0])))


def _by_situation(key: object) -> tuple[int, str, str]:
    """So that ("color", x) and ("move", x) stand together."""
    rest = name_of_key(key[1:]) if isinstance(key, tuple) else ""
    return len(rest), rest, name_of_key(key)


class Hole(NamedTuple):
    number: int
    key: Any
    options: tuple[Any, ...]
    distinct: tuple[Any, ...]


class HoleTracker:
    """Runs a rule under one filling after another, and notes which entries it asks for."""

    def __init__(self, family: Algorithm, entries: Entries, answer: Answer | None = None) -> None:
        """With `answer`, that picks the options, and the filling is only noted."""
        self.algorithm = replace(family, rule=self.run)
        self.filling: Filling = lambda _: 0
        self.asked: PartialFilling = {}
        self.holes: dict[int, Hole] = {}
        self.is_raise_meant = False
        """Whether the rule's latest error is a filling's fault, as far as one can tell."""
        self.misuse: str | None = None
        """It stays here, even if the rule has caught it."""
        self._family = family
        self._entries = entries
        self._given_answer = answer
        self._by_key: dict[Any, Hole] = {}
        self._in_this_call: list[int] = []

    def run(self, view: View) -> Action:
        known = len(self._by_key)
        action, first = self._once(view), self._in_this_call
        # A cache would hide later uses of an entry, and a clause without it would be too strong.
        if len(self._by_key) > known and not self._family.model.randomized:
            self._once(view)
            if self._in_this_call != first:
                self.misuse = _REMEMBERS
                raise BadHole(_REMEMBERS)
        return action

    def _once(self, view: View) -> Action:
        self._in_this_call = []
        try:
            return answering(self._answer, self._family.rule, view)
        except Exception as error:
            is_after_a_hole = bool(self._in_this_call) and not isinstance(error, _SLIPS)
            self.is_raise_meant = is_after_a_hole or is_own_raise(error)
            raise

    def _answer(self, key: Any, options: tuple[Any, ...]) -> Any:
        try:
            found = self._by_key.get(key)
        except TypeError:
            found = None
        if found is None or found.options != options:
            try:
                found = self._new_hole(key, options)
            except BadHole as error:
                self.misuse = str(error)
                raise
        number = found.number
        self._in_this_call.append(number)
        option = self.asked.get(number)
        if option is None:
            option = self.asked[number] = self.filling(number)
        return self._given_answer(key, options) if self._given_answer else found.distinct[option]

    def _new_hole(self, key: Any, options: tuple[Any, ...]) -> Hole:
        try:
            hash(key)
            name = name_of_key(key)
        except (TypeError, Nameless) as error:
            why = error if isinstance(error, Nameless) else "something that can change"
            raise BadHole(
                f"has a hole whose key, {shown(key)}, holds {why}; "
                "make keys of text, numbers, points, enums, tuples and frozensets"
            ) from None
        if not options:
            raise BadHole(f"gives the hole {name} no options")
        distinct = distinct_options(options)
        number = self._entries.add(Entry(name, tuple(map(name_of_option, distinct))))
        if (known := self.holes.get(number)) and known.key != key:
            raise BadHole(f"has two keys that are not equal, though both are written {name}")
        if known and known.distinct != distinct:
            raise BadHole(f"makes new options for the hole {name} each time; make them once")
        made = self.holes[number] = self._by_key[key] = Hole(number, key, options, distinct)
        return made
