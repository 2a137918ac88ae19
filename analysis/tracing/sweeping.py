"""Asks a function at one site after another, until every region of its unknowns has an answer."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

from lumiswarm.analysis.tracing.course import Course
from lumiswarm.analysis.tracing.domains import Domain, Site, is_circle, is_homogeneous
from lumiswarm.analysis.tracing.roots import sign
from lumiswarm.analysis.tracing.traced import (
    GENERATOR,
    Polynomial,
    Traced,
    Tracer,
    has_variable,
    in_field,
    ring,
)
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.printing import muted
from lumiswarm.world.plane.field import RealField, from_flint, to_flint
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number, Untraceable

FAILS = "fails"
"""The answer of a user's function that raises."""

_AT_A_POLYGON = "cannot be traced among irrational coordinates, such as a regular polygon's"
_MOST_CASES = 400  # twenty points have about so many orders as they turn
_MOST_CURVES = 12  # each pair of them makes rays
_OPERATIONS_FOR_ONE_UNIT = 10  # of work: so many take about as long as a plain Look

_Values: TypeAlias = tuple[Number, ...] | None
"""Those of a site, as numbers that hash far faster than flint's."""


class Formula:
    """In an answer: a number that varies with the unknowns or the parameters."""

    def __init__(self, number: Traced) -> None:
        self.top, self.bottom = number.top, number.bottom
        self._text = f"{self.top} / {self.bottom}"

    @property
    def minds_length(self) -> bool:
        """Whether it varies along a ray from zero."""
        degrees = {a + b for part in (self.top, self.bottom) for a, b, *_ in part.monoms()}
        return len(degrees) > 1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)


@dataclass
class Case:
    """One way through the function. It is taken wherever all its questions get these answers."""

    questions: dict[str, tuple[Polynomial, int]]
    answer: Hashable
    field: RealField | None
    course: Course | None
    """Only a strict sweep follows it."""
    witness: tuple[Number, ...] | None = None
    """Rational values of the unknowns at which it is taken, if any were met."""


class Cut(NamedTuple):
    """An irreducible factor of a question."""

    polynomial: Polynomial
    line: str
    """Where the user's code asked."""


@dataclass
class Sweep:
    cases: list[Case] = field(default_factory=list)
    rays: list[list[tuple[Site, Case]]] = field(default_factory=list)
    cuts: dict[str, Cut] = field(default_factory=dict)
    """In the unknowns alone."""
    open_cuts: dict[str, Cut] = field(default_factory=dict)
    """Those with a parameter. They got the answer that its value gives, and were not swept."""
    is_complete: bool = True
    """Whether every region was met. Where two curves cross at an irrational slope, one is not."""

    @property
    def answers(self) -> dict[Hashable, tuple[Number, ...] | None]:
        """Each with a witness, if it has one."""
        found: dict[Hashable, tuple[Number, ...] | None] = {}
        for case in self.cases:
            found[case.answer] = found.get(case.answer) or case.witness
        return found

    @property
    def formulas(self) -> list[Formula]:
        return [part for answer in self.answers for part in _parts(answer) if type(part) is Formula]

    @property
    def minds_length(self) -> bool:
        """Whether the answer changes along some ray."""
        is_cut = any(len(_changes(ray)) > 1 for ray in self.rays)
        return is_cut or any(formula.minds_length for formula in self.formulas)

    @property
    def minds_direction(self) -> bool:
        """For answers without formulas: whether they may change along a circle around zero."""
        if not self.minds_length:
            return len(self.answers) > 1
        by_length = {tuple(case.answer for _, case in ray) for ray in self.rays}
        return not self.is_polar or len(by_length) > 1

    @property
    def is_polar(self) -> bool:
        """Whether each question is about a length alone, or a direction alone."""
        cuts = (cut.polynomial for cut in self.cuts.values())
        return all(is_homogeneous(cut) or is_circle(cut) for cut in cuts)

    def require_complete(self) -> None:
        if not self.is_complete:
            raise Untraceable("asks about lengths and directions that meet at irrational frames")


@muted()
def sweep(
    ask: Callable[..., Any],
    domain: Domain,
    budget: Budget,
    *,
    parameters: Sequence[Number] = (),
    folds_constants: bool = True,
    is_strict: bool = False,
) -> Sweep:
    """`ask` takes the unknowns and then the parameters, traced or plain, and returns nested tuples.

    Each case is asked with plain numbers too, and must answer the same. Raises `Untraceable`.
    Only a sweep that `is_strict` is sure to miss no answer: it refuses whatever could hide one.
    """
    return _Sweeper(ask, domain, budget, parameters, folds_constants, is_strict).run()


def has_failed(answer: Hashable) -> bool:
    return FAILS in _parts(answer)


def value_at(answer: Hashable, values: Sequence[Number]) -> Hashable:
    """At rational values of two unknowns and the parameters. None if it has none there."""
    a, b, *parameters = map(to_flint, values)

    def value(part: object) -> object:
        if type(part) is not Formula:
            return part
        top, bottom = (each(a, b, a, *parameters) for each in (part.top, part.bottom))
        return from_flint(top / bottom) if bottom else None

    return _mapped(answer, value)  # type: ignore[no-any-return]


class _Signs(dict[str, int]):
    """Of polynomials at one site."""

    def __init__(self, site: Site, parameters: Sequence[Number]) -> None:
        self.site = site
        self._parameters = list(map(to_flint, parameters))

    def of(self, key: str, polynomial: Polynomial, field: RealField | None) -> int:
        if key not in self:
            self[key] = self._work_out(polynomial, field)
        return self[key]

    def value(self, polynomial: Polynomial, field: RealField | None) -> Number:
        values = self.site.values
        assert values is not None
        if field is None:
            return from_flint(polynomial(*values, values[0], *self._parameters))
        settled = dict(zip("ab", values, strict=True))
        return in_field(self._with_parameters(polynomial).subs(settled), field)

    def _work_out(self, polynomial: Polynomial, field: RealField | None) -> int:
        if self.site.values is not None:
            return sign(self.value(polynomial, field))
        if polynomial.degrees()[GENERATOR] > 0:
            raise Untraceable(_AT_A_POLYGON)
        return self.site.t.sign_of(self.site.along(self._with_parameters(polynomial)))

    def _with_parameters(self, polynomial: Polynomial) -> Polynomial:
        return polynomial.subs({f"p{k}": value for k, value in enumerate(self._parameters)})


@dataclass(frozen=True)
class _Cuts:
    texts: tuple[str, ...]
    polynomials: list[Polynomial] = field(compare=False)


@lru_cache(maxsize=1024)  # most views ask the same few questions
def _rays(domain: Domain, cuts: _Cuts) -> tuple[list[list[tuple[Site, _Values]]], bool]:
    if domain.unknowns > 1 and sum(not is_homogeneous(c) for c in cuts.polynomials) > _MOST_CURVES:
        raise Untraceable("asks about too many lengths")
    rays, is_complete = domain.rays(cuts.polynomials)
    valued = [[(s, s.values and tuple(map(from_flint, s.values))) for s in ray] for ray in rays]
    return valued, is_complete


@dataclass
class _Sweeper:
    ask: Callable[..., Any]
    domain: Domain
    budget: Budget
    parameters: Sequence[Number]
    folds_constants: bool
    is_strict: bool

    def run(self) -> Sweep:
        found = self._found = Sweep()
        self._factored: set[str] = set()
        self._at_rationals: dict[object, Case] = {}
        while True:
            cuts = _Cuts(tuple(found.cuts), [cut.polynomial for cut in found.cuts.values()])
            rays, found.is_complete = _rays(self.domain, cuts)
            found.rays = [[(site, self._case_at(site, at)) for site, at in ray] for ray in rays]
            if len(found.cuts) == len(cuts.texts):
                return found

    def _case_at(self, site: Site, values: _Values) -> Case:
        if case := self._at_rationals.get(values):
            return case
        signs = _Signs(site, self.parameters)
        case = next((case for case in self._found.cases if _is_taken(case, signs)), None)
        case = case or self._new_case(signs)
        if values is not None:
            self._at_rationals[values] = case
            if case.witness is None:
                case.witness = values[: self.domain.unknowns]
                self._hold_against_plain_numbers(case, signs)
        return case

    def _new_case(self, signs: _Signs) -> Case:
        if len(self._found.cases) == _MOST_CASES:
            raise Untraceable("asks too many questions")
        tracer = Tracer(
            ring(len(self.parameters)),
            signs.of,
            folds_constants=self.folds_constants,
            is_strict=self.is_strict,
        )
        variables = tracer.variables()
        try:
            with self._course() as course:
                answer = self.ask(*variables[: self.domain.unknowns], *variables[GENERATOR + 1 :])
        finally:
            tracer.is_over = True
            for _ in range(1 + tracer.operations // _OPERATIONS_FOR_ONE_UNIT):
                self.budget.spend()
        if tracer.refusal:
            raise tracer.refusal
        answer = _mapped(answer, _as_formula)
        refusal = tracer.printed or (course and course.swallowed(_is_ours))
        if refusal and not has_failed(answer):
            raise refusal
        for key in (key for key in tracer.questions if key not in self._factored):
            self._note_cuts(tracer.questions[key][0], tracer.lines[key])
        self._factored.update(tracer.questions)
        self._found.cases.append(Case(tracer.questions, answer, tracer.field, course))
        return self._found.cases[-1]

    def _course(self) -> Course | nullcontext[None]:
        return Course() if self.is_strict else nullcontext()

    def _note_cuts(self, question: Polynomial, line: str) -> None:
        factors = [(question, 1)] if question.total_degree() == 1 else question.factor()[1]
        for factor in filter(
            has_variable, (each / each.leading_coefficient() for each, _ in factors)
        ):
            _, _, of_generator, *of_parameters = factor.degrees()
            if of_generator > 0:
                raise Untraceable(_AT_A_POLYGON)
            cuts = self._found.open_cuts if any(of_parameters) else self._found.cuts
            cuts.setdefault(str(factor), Cut(factor, line))

    def _hold_against_plain_numbers(self, case: Case, signs: _Signs) -> None:
        def value(part: object) -> object:
            if type(part) is not Formula:
                return part
            return signs.value(part.top, case.field) / signs.value(part.bottom, case.field)

        assert case.witness is not None
        with self._course() as course:
            answer = self.ask(*case.witness, *self.parameters)
        line = course.leaves(case.course) if course and case.course else ""
        if line or answer != _mapped(case.answer, value):
            advice = "do not ask for its type, convert it or keep it, and compare it by =="
            raise Untraceable("does not treat a traced number as a plain one", line, advice)


def _is_ours(exception: type) -> bool:
    return exception.__module__.startswith("lumiswarm.")


def _is_taken(case: Case, signs: _Signs) -> bool:
    questions = case.questions.items()
    return all(signs.of(key, each, case.field) == answer for key, (each, answer) in questions)


def _as_formula(part: object) -> object:
    if not isinstance(part, Traced):
        return part
    return part.constant() if part.is_constant else Formula(part)


def _mapped(answer: Any, change: Callable[[object], object]) -> Any:
    if not isinstance(answer, tuple):
        return change(answer)
    kind = Point if isinstance(answer, Point) else tuple
    return tuple.__new__(kind, [_mapped(part, change) for part in answer])


def _parts(answer: object) -> Iterator[object]:
    if isinstance(answer, tuple):
        for part in answer:
            yield from _parts(part)
    else:
        yield answer


def _changes(ray: list[tuple[Site, Case]]) -> list[Hashable]:
    return [answer for answer, _ in groupby(case.answer for _, case in ray)]
