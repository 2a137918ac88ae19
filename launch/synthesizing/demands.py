"""What a filling has to withstand: the starts, schedulers and moves that are searched."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Any

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.holes import answering
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.search.hard_starts import Start, similar_form
from lumiswarm.analysis.search.synthesis.refuter import Obligation
from lumiswarm.launch.commands.searching import prepare_search
from lumiswarm.launch.commands.starts_to_try import StartsToTry
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.assumptions import PAPERS
from lumiswarm.world.model.schedulers import SCHEDULERS, including

_STARTS = {1: 1, 2: 12, 3: 40, 4: 24}
_STARTS_OF_MORE = 8
_STOPS = {1: 2, 2: 3, 3: 2}
_STOPS_OF_MORE = 1
_DELTAS_ACROSS = {1: 3, 2: 3, 3: 3}
_DELTAS_ACROSS_OF_MORE = 2
_FILLINGS_TO_BISECT = 3


def sample_fillings(family: Algorithm) -> list[Algorithm]:
    """Every hole with its first option, then its second, and so on. A run needs a whole rule."""

    def option(place: int, _: object, options: tuple[Any, ...]) -> Any:
        return options[place % len(options)]

    return [
        replace(family, rule=partial(answering, partial(option, place), family.rule))
        for place in range(_FILLINGS_TO_BISECT)
    ]


@dataclass(frozen=True)
class Demands:
    within: StartsToTry
    stops: int | None

    @property
    def claim(self) -> Claim:
        return self.within.claim

    @cached_property
    def starts(self) -> dict[int, list[Start]]:
        """For each number of robots. Raises `InputError`."""
        counts = range(
            self.claim.robots.least, (self.claim.robots.most or self.claim.robots.least) + 1
        )
        found = {count: self._unlike_starts(count) for count in counts}
        for count, starts in found.items():
            if not starts:
                raise self.within.refusal or InputError(
                    f"none of the starts of {counted(count, 'robot')} that synthesize has "
                    f"is one that {self.claim.algorithm.name} is meant for"
                )
        return found

    def cases(self) -> list[Obligation]:
        """Cheapest first: few robots, narrow schedulers, and moves that arrive."""
        cases, numbers = [], dict[str, int]()
        for count, starts in self.starts.items():
            for (scheduler, stops, is_claimed), start in product(self._rungs(count), starts):
                is_worth_it = is_claimed or len(set(start.points)) > 1
                for faults in self.within.faults(start) if is_worth_it else ():
                    options = {"start": list(start.points), **faults}
                    number = numbers.setdefault(repr(options), len(numbers))
                    if stops is None:
                        options |= self.within.delta(
                            start, _deltas_across(count), faults.get("byzantine") or ()
                        )
                    settings = self.within.settings.but(**options)
                    _, question = prepare_search(
                        settings, scheduler, any_colors=self.claim.any_colors, stops=stops
                    )
                    samples_more = (
                        is_claimed and stops is None
                    )  # the same sample, and once is enough
                    question = replace(question, samples_more=samples_more, claim=self.claim)
                    cases.append(Obligation(question, number, is_claimed))
        return cases

    def covered(self) -> tuple[str, ...]:
        within, settings = self.within, self.within.settings
        scheduler = SCHEDULERS[self.claim.scheduler]
        colors = (
            "any colours"
            if self.claim.any_colors
            else f"all {self.claim.algorithm.colors[0]} at first"
        )
        if self.claim.any_colors and self.claim.algorithm.starts:
            colors = f"any that {self.claim.algorithm.starts_name} accepts"
        is_seen = scheduler.shows_moves
        deeds = " and ".join(["seen"] * is_seen + ["stopped"] * (not self.claim.is_rigid))
        faults = within.faults(self.starts[max(self.starts)][0])[0]
        has_faults = faults or settings.crash or settings.byzantine
        lines = (
            *(f"{counted(count, 'robot')}: {self._searches(count)}" for count in self.starts),
            f"colours: {colors}",
            f"model: {self.claim.model}" if self.claim.model != PAPERS else "",
            f"schedules: {scheduler.schedules}",
            f"moves: {deeds} where explore does that" if deeds else "",
            f"frames: as in explore, with {settings.chirality} chirality",
            "faults: as declared or given, for a few choices of robots" if has_faults else "",
        )
        return tuple(filter(None, lines))

    def _unlike_starts(self, count: int) -> list[Start]:
        within, model = self.within, self.claim.model
        # A search that cannot finish would leave every right filling undecided.
        has_short_steps = model.fixes_scale or self.claim.delta
        starts = [each for each in within.chosen(count) if not (each.is_far and has_short_steps)]
        minds_place = (
            self.claim.algorithm.has_own_predicates or self.claim.algorithm.goal.is_approximate
        )
        minds_place |= bool(self.claim.algorithm.transitions)
        minds_size = model.fixes_rotation or model.fixes_scale
        if not (minds_size or minds_place):
            unlike: dict[object, Start] = {}
            for start in starts:
                unlike.setdefault(similar_form(start.points), start)
            starts = list(unlike.values())
        most = _STARTS.get(count, _STARTS_OF_MORE)
        one_point = [each for each in starts[most:] if len(set(each.points)) == 1][:1]
        fitted = [each for each in within.fitted(count) if not each.is_far] if minds_size else []
        return list({each.points: each for each in starts[:most] + one_point + fitted}.values())

    def _rungs(self, count: int) -> Iterator[tuple[str, int | None, bool]]:
        """A scheduler, a budget of stops or None for δ, and whether that is part of the claim."""
        without_stops = None if self.claim.has_one_delta else 0
        for narrow in SCHEDULERS:
            if narrow != self.claim.scheduler and self.claim.scheduler in including(narrow):
                yield narrow, without_stops, False
        if budget := self._budget(count):
            yield self.claim.scheduler, budget, True
        yield self.claim.scheduler, None, True

    def _budget(self, count: int) -> int:
        if self.claim.has_one_delta:
            return 0
        return _STOPS.get(count, _STOPS_OF_MORE) if self.stops is None else self.stops

    def _searches(self, count: int) -> str:
        starts, given = counted(len(self.starts[count]), "start"), self.within.settings.delta
        if self.claim.is_rigid:
            return f"{starts}, with rigid moves"
        delta = f"δ = {given}" if given else f"δ about 1/{_deltas_across(count)} of its extent"
        if not given and any(start.delta for start in self.starts[count]):
            delta += ", or another δ where that makes a difference"
        budget = self._budget(count)
        stops = f"at most {counted(budget, 'stop')} for any δ, and with " if budget else ""
        return f"{starts}, each with {stops}{delta}"


def _deltas_across(count: int) -> int:
    return _DELTAS_ACROSS.get(count, _DELTAS_ACROSS_OF_MORE)
