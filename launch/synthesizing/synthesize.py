"""Checks what `synthesize` is asked, and gives it a folder and its limits."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from dataclasses import replace
from time import monotonic
from typing import Any

from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.agents.catalog.families import family as ready_family
from lumiswarm.agents.catalog.families import treats_colors_alike
from lumiswarm.agents.catalog.loading import full_name, is_own_function
from lumiswarm.agents.declaring.swarm_size import SwarmSize
from lumiswarm.agents.holes import filled
from lumiswarm.agents.robot.body import RuleFailure
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.theorem import ALWAYS_ON_A_LINE
from lumiswarm.analysis.search.synthesis.clauses import require_solver
from lumiswarm.analysis.search.synthesis.lessons import Solved
from lumiswarm.analysis.search.synthesis.loop import Conclusion, SynthesisLoop
from lumiswarm.launch.apart.commands import apart, leave_word
from lumiswarm.launch.commands.searching import (
    MAX_STOPS,
    MOST_STATES,
    require_whole,
    time_limit,
)
from lumiswarm.launch.commands.starts_to_try import StartsToTry
from lumiswarm.launch.functions.fingerprints import Survey
from lumiswarm.launch.options.claiming import claim_for
from lumiswarm.launch.options.declared import OPTIONS
from lumiswarm.launch.results.provenance import Provenance
from lumiswarm.launch.synthesizing.demands import Demands, sample_fillings
from lumiswarm.launch.synthesizing.result import Solution, SynthesisResult
from lumiswarm.launch.synthesizing.solution_file import SolutionWriter
from lumiswarm.launch.synthesizing.store import Store, open_store
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.printing import tolerant_output
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.outcome import ERROR, PASSED, PROVED
from lumiswarm.world.model.plan import MAX_SEARCHED
from lumiswarm.world.user_code.reads import OF_THIS_PROCESS, Reads, digest_of, recording
from lumiswarm.world.user_code.references import is_file_reference, split_reference

DEFAULT_MAX_STATES = 250_000
# Many fillings converge without meeting, and each would run on to a run's usual --max-bits.
_USUAL_BITS = 512
# A refutation stays true whatever these are, so a resumed synthesis may change them.
_ONLY_LIMITS = ("algorithm", "out", "timeout", "rule_timeout", "max_bits")


@apart
@tolerant_output()
def synthesize(
    *,
    robots: int | str | range | tuple[int, int] | None = None,
    scheduler: str | None = None,
    any_colors: bool = False,
    all: bool = False,
    stops: int | None = None,
    max_states: int = DEFAULT_MAX_STATES,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> SynthesisResult:
    """Fills the holes of a rule, or shows that no filling works.

    Takes `algorithm`, `timeout`, `out`, and the options of `explore` that override the model.
    With the `out` of an earlier call, it goes on where that stopped.
    """
    began = monotonic()
    require_solver()
    require_whole("--stops", stops, 0, MAX_STOPS)
    require_whole("--max-states", max_states, 1, MOST_STATES)
    if options.get("algorithm") is None:
        raise InputError("name a rule with holes, as in --algorithm pair-full-2")
    if options.get("lift"):
        raise InputError("synthesize takes no --lift; lift the solution instead")
    if options.get("max_bits") is None:
        options["max_bits"] = _USUAL_BITS
    leave_word(lambda: SynthesisResult(verdict=ERROR, reason="", scheduler=scheduler or ""))
    claim, settings = claim_for("synthesize", options, robots, scheduler, any_colors=any_colors)
    family = claim.algorithm
    if options["algorithm"] in BUILT_IN:
        raise InputError(f"{family.name} has no holes; `lumiswarm algorithms` lists the families")
    if stops is not None and claim.has_one_delta:
        raise InputError("--stops speaks for every small δ, so it excludes one δ and rigid moves")
    claim = replace(claim, robots=_size(claim, is_named=robots is not None))
    demands = Demands(StartsToTry(claim, settings, sample_fillings(family)), stops)
    cases = demands.cases()
    alike = family.colors[not claim.any_colors :] if treats_colors_alike(family) else ()

    with (
        _reads_of(settings.algorithm) as reads,
        _store_for(demands, reads) as store,
        time_limit(settings.timeout, progress and (lambda: progress(_so_far(loop)))) as budget,
    ):
        loop: SynthesisLoop = SynthesisLoop(
            replace(family, model=claim.model),
            cases,
            store,
            interchangeable_colors=alike,
            max_states=max_states,
            rule_timeout=settings.rule_timeout,
            budget=budget,
        )
        with closing(loop.proposer):
            conclusion = loop.run(store.trusted(), store.solutions_to_search_again(), wants_all=all)
            result = _result(conclusion, loop, demands, store)
        if result.verdict == ERROR:
            store.discard()
            result = replace(result, folder=None, warnings=())
        else:
            solved = loop.proposer.solved
            solutions = [_solution(each, loop, demands, store, budget) for each in solved]
            result = replace(result, solutions=solutions)
    return replace(result, seconds=monotonic() - began)


@contextmanager
def _reads_of(source: object) -> Iterator[Reads]:
    """A function's modules were read before it came to us."""
    with recording() if is_own_function(source) else nullcontext(OF_THIS_PROCESS) as reads:
        for file in Survey(source, follows_imports=True).imported_files:
            reads.note(file, digest_of(file))
        yield reads


def _store_for(demands: Demands, reads: Reads) -> AbstractContextManager[Store]:
    claim, settings = demands.claim, demands.within.settings
    source, covered = settings.algorithm, demands.covered()
    writer = SolutionWriter(source, claim.algorithm, claim.as_declaration(), covered, reads)
    return open_store(settings.out, _asked(demands), writer, Provenance.of(reads, source))


def _solution(
    solved: Solved, loop: SynthesisLoop, demands: Demands, store: Store, budget: Budget
) -> Solution:
    """It is proved for two robots, for as long as the budget lasts."""
    claim, settings = demands.claim, demands.within.settings
    table, proved = store.entries.table(solved.part, loop.tracker.holes), False
    if ALWAYS_ON_A_LINE in claim.robots:
        from lumiswarm.analysis.proving.finding import is_proved  # it loads python-flint

        family = claim.algorithm
        own = replace(claim, algorithm=replace(family, rule=filled(table)(family.rule)))
        with suppress(OutOfBudget, RuleFailure):
            proved = is_proved(own, ALWAYS_ON_A_LINE, settings.rule_timeout, budget)
    if is_file_reference(settings.algorithm):  # its own keys and options stay in this process
        table = store.entries.table(solved.part)
    verdict = PROVED if proved and claim.is_settled_by({ALWAYS_ON_A_LINE}) else PASSED
    return Solution(store.folder / solved.file, table, proved, verdict)


def _so_far(loop: SynthesisLoop) -> str:
    refuted, solved = loop.proposer.refuted, len(loop.proposer.solved)
    return f"{counted(refuted, 'counterexample')}, {counted(solved, 'solution')}"


def _result(
    conclusion: Conclusion, loop: SynthesisLoop, demands: Demands, store: Store
) -> SynthesisResult:
    proposer = loop.proposer
    warnings = []
    if errors := sorted(proposer.errors, key=lambda each: not each.is_slip):
        runs = counted(len(errors), "counterexample")
        warnings.append(f"in {runs} it was the rule that failed, as here: {errors[0].error}")
    if not store.entries.all and (proposer.refuted or proposer.solved):
        name = demands.claim.algorithm.name
        warnings.append(f"{name} asked for no hole, so it has only one filling")
    warnings += [f"{each.file} was searched again, and is no solution" for each in loop.withdrawn]
    return SynthesisResult(
        verdict=conclusion.verdict,
        reason=conclusion.reason,
        is_complete=conclusion.is_complete,
        scheduler=demands.claim.scheduler,
        refuted=proposer.refuted,
        undecided=len(proposer.undecided()),
        entries=len(store.entries.all),
        states=loop.states,
        covered=demands.covered(),
        warnings=tuple(warnings),
        folder=store.folder,
    )


def _size(claim: Claim, *, is_named: bool) -> SwarmSize:
    family, size = claim.algorithm, claim.robots
    if size.most is None and not is_named:
        size = SwarmSize(size.nearest(2), size.nearest(2))
    if size.most is None or size.most > MAX_SEARCHED:
        raise InputError(
            f"--robots: synthesize takes at most {MAX_SEARCHED}, and 2 to 4 are practical; "
            "give a number, or a range such as 2-3"
        )
    is_for_them = size.least in family.robots and size.most in family.robots
    if ready_family(family.name) is family and not is_for_them:
        raise InputError(f"--robots: {family.name} is for {family.robots} robots")
    return size


def _code_of(source: object) -> str | None:
    """What tells a user's family from another, besides the files that it reads."""
    if is_file_reference(source):
        return split_reference(full_name(source))[1]
    return Survey(source).fingerprint if is_own_function(source) else None


def _asked(demands: Demands) -> dict[str, Any]:
    """All that a finding depends on."""
    family, settings = demands.claim.algorithm, demands.within.settings
    changed = {k: v for k, v in settings.changed().items() if k not in _ONLY_LIMITS}
    return {
        "family": family.name,
        "code": _code_of(settings.algorithm),
        "robots": str(demands.claim.robots),
        "scheduler": demands.claim.scheduler,
        "any_colors": demands.claim.any_colors,
        "stops": demands.stops,
        **{key: OPTIONS[key].kind.write(value) for key, value in changed.items()},
    }
