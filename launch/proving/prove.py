"""Tries a proof for each number of robots, and where there is none, a search."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from lumiswarm.agents.catalog.loading import reference_to
from lumiswarm.agents.declaring.swarm_size import SwarmSize
from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.claim.claim import Claim
from lumiswarm.analysis.proving.audit import Proof
from lumiswarm.analysis.proving.crowds.audit import CrowdProof
from lumiswarm.analysis.proving.crowds.prover import CrowdProver
from lumiswarm.analysis.proving.finding import DEFAULT_MAX_STATES, prover_for
from lumiswarm.analysis.proving.obstacles import Unproved
from lumiswarm.analysis.proving.theorem import (
    HowMany,
    needs_a_line,
    not_covered,
    robots_in,
    theorem,
)
from lumiswarm.launch.apart.commands import apart, leave_word
from lumiswarm.launch.commands.check_proof import audited
from lumiswarm.launch.commands.searching import MOST_STATES, require_whole, time_limit
from lumiswarm.launch.commands.starts_to_try import StartsToTry
from lumiswarm.launch.options.claiming import claim_for
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.options.shipping import save_function
from lumiswarm.launch.proving.result import ProveResult
from lumiswarm.launch.results.proof_file import Certificate, written
from lumiswarm.launch.results.run_folder import PROOF_FILE, refuse_if_taken
from lumiswarm.launch.system.folders import new_folder_in
from lumiswarm.launch.system.interrupts import finishing_first
from lumiswarm.launch.system.platforms import cores
from lumiswarm.launch.verifying.report import VerifyResult
from lumiswarm.launch.verifying.verify import Verification, with_hint_at_two
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.printing import tolerant_output
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.outcome import ERROR, FAILS, PROVED, UNDECIDED
from lumiswarm.world.model.plan import MAX_SEARCHED

_PROOFS = Path("proofs")
_USUAL_COUNTS = (2, 3)
_TRY_ANY_NUMBER = "This rule may have a proof for any number of robots: try --robots 2+."
_CUT_SHORT = (Cause.INTERRUPTED, Cause.TIMEOUT)


@apart
@tolerant_output()
def prove(
    *,
    robots: int | str | range | tuple[int, int] | None = None,
    scheduler: str | None = None,
    any_colors: bool = False,
    on_line: bool = False,
    max_states: int = DEFAULT_MAX_STATES,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> ProveResult:
    """Proves that robots on a line gather, from every start and for every δ and schedule.

    Takes `algorithm`, `rigid`, `timeout`, `out`, and the options that override the model. More than
    two robots are proved only `on_line`, or if the algorithm `needs_line`.
    `robots="2+"` asks for one proof for any number.
    """
    require_whole("--max-states", max_states, 1, MOST_STATES)
    name = str(options.get("algorithm"))
    leave_word(
        lambda: ProveResult(verdict=ERROR, reason="", algorithm=name, scheduler=scheduler or "")
    )
    claim, settings = claim_for("prove", options, robots, scheduler, any_colors=any_colors)
    claim = replace(claim, on_line=bool(on_line or claim.on_line))
    counts = _counts(claim, is_named=robots is not None)
    refuse_if_taken(settings.out, _PROOFS)
    return _Proving(claim, settings, max_states, progress or (lambda _: None)).result(counts)


def _counts(claim: Claim, *, is_named: bool) -> list[HowMany]:
    size = claim.robots
    if not is_named:
        if counts := [count for count in _USUAL_COUNTS if count in size]:
            return [*counts]
        if size.least != size.most:
            name = claim.algorithm.name
            raise InputError(f"{name} is for {size} robots; say how many with --robots")
    if size.most is None:
        return [None]
    if size.most > MAX_SEARCHED:
        raise InputError(
            f"--robots: prove takes at most {MAX_SEARCHED}, and 2 to 4 are practical; "
            "give a number, a range such as 2-3, or 2+ for any number"
        )
    return list(range(size.least, size.most + 1))


class _Proving:
    def __init__(
        self, claim: Claim, settings: Settings, max_states: int, progress: Callable[[str], None]
    ) -> None:
        self._claim = claim
        self._settings = settings
        self._max_states = max_states
        self._progress = progress
        self._began = running_time()
        self._proofs: list[Proof | CrowdProof] = []
        """Those that have passed the audit."""
        self._doubts: list[tuple[HowMany, Cause, str]] = []
        self._states = 0

    def result(self, counts: list[HowMany]) -> ProveResult:
        hint = ""
        with time_limit(self._settings.timeout) as budget:
            for count in counts:
                try:
                    if (failure := self._settle(count, budget)) is not None:
                        return self._failed(count, failure)
                    if count == _USUAL_COUNTS[-1] and self._may_hold_for_any_number(budget):
                        hint = _TRY_ANY_NUMBER
                except OutOfBudget as out:
                    self._doubts.append((count, out.cause, str(out)))
                    break
                except RuleFailure as failure:
                    return self._said(ERROR, str(failure), failure.cause)
        if self._doubts:
            return self._with_theorem(self._said(UNDECIDED, *self._doubt()))
        reason = f"gathering, for {robots_in(counts)}" + " on a line" * needs_a_line(counts)
        reason += "; not its transitions" * self._claim.has_transitions_on_a_line
        return self._with_theorem(replace(self._said(PROVED, reason), hint=hint))

    def _settle(self, count: HowMany, budget: Budget) -> VerifyResult | None:
        """Adds a proof or a doubt, or else gives a failure."""
        try:
            self._proofs.append(self._audited(self._proof(count, budget), budget))
        except Unproved as unproved:
            self._doubts.append((count, unproved.cause, str(unproved)))
            if unproved.cause not in (Cause.NOT_COVERED, Cause.NO_START):
                return self._searched(count, unproved, budget)
        return None

    def _proof(self, count: HowMany, budget: Budget) -> Proof | CrowdProof:
        with self._body() as body:
            prover = prover_for(self._claim, count, body, budget, self._progress)
            try:
                proof = prover.proof(self._max_states)
            finally:
                self._states += prover.states
        if needs_a_line([count]) and not self._claim.on_line:
            raise Unproved(Cause.NOT_ON_A_LINE, Cause.NOT_ON_A_LINE.sentence())
        return proof

    def _may_hold_for_any_number(self, budget: Budget) -> bool:
        claim = self._claim
        if self._doubts or claim.algorithm.robots.most or not_covered(claim, None):
            return False
        with self._body() as body:
            return CrowdProver(claim, body, budget).keeps_to_the_vocabulary()

    def _body(self) -> Body:
        return Body(self._claim.algorithm, self._settings.rule_timeout, reuses=False)

    def _audited(self, proof: Proof | CrowdProof, budget: Budget) -> Proof | CrowdProof:
        states = counted(len(proof.states), "state")
        checking = f"{robots_in([proof.robots])}: checking the proof's {states}"
        shown = Budget(within=budget, on_tick=lambda: self._progress(checking))
        found = audited(self._certificate_of([proof]), self._settings, shown)
        if not found.ok:  # the prover has made the same tests
            raise Unproved(Cause.RULE_IMPURE, f"asked again, the rule differs: {found.reason}")
        return proof

    def _searched(self, count: HowMany, unproved: Unproved, budget: Budget) -> VerifyResult | None:
        budget.heed_clock()
        claim = replace(self._claim, robots=SwarmSize(count, count)) if count else self._claim
        settings = self._settings.but(timeout=max(1e-3, budget.seconds_left))
        leads = unproved.leads if needs_a_line([count]) else ()
        search = Verification(StartsToTry(claim, settings, suspects=leads), progress=self._progress)
        found = search.result(cores())
        if found.verdict in (FAILS, ERROR):
            return found
        if found.cause in _CUT_SHORT:
            raise OutOfBudget(found.cause, self._settings.timeout)
        return None

    def _doubt(self) -> tuple[str, Cause]:
        """The first, and the limit if one was reached."""
        (count, cause, reason), (last_count, last_cause, last) = self._doubts[0], self._doubts[-1]
        if cause is Cause.NOT_COVERED:
            return reason, cause
        reason = f"with {robots_in([count])}, {reason}"
        if last_cause in _CUT_SHORT and len(self._doubts) > 1:
            then = "in the search" if last_count == count else f"with {robots_in([last_count])}"
            return f"{reason}; then, {then}, {last}", last_cause
        is_searched = cause not in (*_CUT_SHORT, Cause.NO_START)
        return f"no failure was found, but {reason}" if is_searched else reason, cause

    def _failed(self, count: HowMany, found: VerifyResult) -> ProveResult:
        found = with_hint_at_two(found, count, self._claim) if count else found
        return replace(
            self._said(found.verdict, found.reason, found.cause),
            warnings=found.warnings,
            folder=found.folder,
            story=found.story,
            broken_assumptions=found.broken_assumptions,
        )

    def _said(self, verdict: str, reason: str, cause: Cause | None = None) -> ProveResult:
        return ProveResult(
            verdict=verdict,
            reason=reason,
            cause=cause,
            algorithm=reference_to(self._settings.algorithm),
            scheduler=self._claim.scheduler,
            states=self._states,
            seconds=running_time() - self._began,
        )

    def _with_theorem(self, result: ProveResult) -> ProveResult:
        """And with its certificate, if anything is proved."""
        if not (counts := tuple(proof.robots for proof in self._proofs)):
            return result
        claimed = theorem(self._claim, counts, self._settings.lift)
        folder = _kept(self._certificate_of(self._proofs), self._settings)
        proved = tuple(count or f"{self._claim.robots.least}+" for count in counts)
        return replace(result, proved=proved, theorem=claimed, folder=folder)

    def _certificate_of(self, proofs: list[Proof | CrowdProof]) -> Certificate:
        settings = self._settings
        return Certificate.of(self._claim, reference_to(settings.algorithm), settings.lift, proofs)


@finishing_first()
def _kept(certificate: Certificate, settings: Settings) -> Path:
    folder = settings.out or new_folder_in(_PROOFS)
    text = written(certificate)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / PROOF_FILE).open("x", encoding="utf-8") as file:
            file.write(text)
        save_function(settings.algorithm, folder)
    except OSError as error:
        raise InputError(f"cannot write the proof in {folder}: {error.strerror}") from None
    return folder
