"""Says exactly what a `passed` is about."""

from dataclasses import dataclass

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.claim.success import invariants_of, must_rest
from lumiswarm.analysis.search.explore.asker import FRAMES
from lumiswarm.analysis.search.explore.inquiry import Inquiry
from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.analysis.search.explore.reductions import Reductions
from lumiswarm.analysis.search.explore.steps.moves import Marks
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.assumptions import PAPERS
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.schedulers import Scheduler

BETWEEN_ROUNDS = "your invariants were judged only between rounds, not while robots move"


@dataclass(frozen=True)
class Scope:
    """How a search went."""

    reductions: Reductions
    sets_of_frames: int = 1
    has_seen_a_choice: bool = False
    stops_tried: int = 0


def coverage(inquiry: Inquiry, scope: Scope) -> tuple[str, ...]:
    question, algorithm = inquiry.question, inquiry.body.algorithm
    plan = question.plan
    colors = "every choice of" if question.any_colors else "their given"
    start = f"{', '.join(str(robot.at) for robot in plan.robots)}, with {colors} initial colours"
    if question.after:
        start += f", after the {counted(len(question.after), 'step')} so far"
    invariants = [*sorted(question.lemmas(algorithm)), *invariants_of(algorithm)]
    invariants += ["collision-free"] * plan.model.collision_free
    listed = ", ".join(invariants) or "none"
    if is_judged_between_rounds(algorithm, question.scheduler):
        listed += f"; {BETWEEN_ROUNDS}"
    lines = (
        f"start: {start}, and no other start",
        f"model: {plan.model}" if plan.model != PAPERS else "",
        f"schedules: {question.scheduler.schedules}",
        f"moves: {_moves(question, scope)}",
        f"frames: {_frames(inquiry, scope)}",
        _faults(plan),
        f"goal: {_goal(plan, algorithm)}",
        f"invariants: {listed}",
        _transitions(question, algorithm),
        _traced(inquiry),
        *(f"sampled: {what}, since {why}" for what, why in inquiry.sampled.items()),
    )
    return tuple(filter(None, lines))


def is_judged_between_rounds(algorithm: Algorithm, scheduler: Scheduler) -> bool:
    """Whether it has invariants, which a robot may then break on its way, unseen."""
    return scheduler.is_lock_step and bool(invariants_of(algorithm))


def _transitions(question: Question, algorithm: Algorithm) -> str:
    names = ", ".join(each.name for each in question.transitions(algorithm))
    if names and question.after:
        names += ", but for a round that was under way"
    return names and f"transitions: {names}"


def _moves(question: Question, scope: Scope) -> str:
    plan, parts = question.plan, question.divisions or Marks.divisions
    fractions = ", ".join(f"{k}/{parts}" for k in range(1, parts))
    places = "on another robot, half-way between two outer ones, and where tracing says"
    places = f"at {fractions} of the way, {places}" if fractions else places
    is_seen = question.scheduler.shows_moves
    if plan.delta is None or question.stops == 0:
        return f"rigid moves; seen {places}" if is_seen else "rigid moves"
    how = f"{'seen and ' if is_seen else ''}stopped {places}"
    tried = f"{counted(scope.stops_tried, 'stop')} tried"
    if question.stops:
        budget = f"any δ, with at most {counted(question.stops, 'stop')} in a schedule"
        return f"{budget}; {how}; {tried}"
    if not scope.stops_tried:
        tried += ", since no move was longer than δ"
    return f"δ = {plan.delta}; {how}, or further on where δ needs it; {tried}"


def _frames(inquiry: Inquiry, scope: Scope) -> str:
    plan = inquiry.question.plan
    hands = "one handedness for all" if plan.has_chirality else "of mixed handedness"
    if scope.reductions.any_frame:
        if scope.has_seen_a_choice:
            return f"any, {hands}; where the frame decides, as at a tie, every choice was tried"
        return f"any, {hands}, since the rule does the same in all"
    if len(inquiry.question.given_frames) == len(plan.robots):
        return "only those that the start gives, since the rule depends on its frame"
    sets = f"{counted(scope.sets_of_frames, 'set')} of frames, {hands}"
    if FRAMES in inquiry.sampled:
        return f"only {sets}, from seed {plan.seed}"
    return f"any that the model allows, since each acts like one of {sets}"


def _traced(inquiry: Inquiry) -> str:
    """Only where the work did not allow for all."""
    uses = {
        "the frames for {} views": inquiry.for_frames,
        "the moves from {} configurations": inquiry.for_moves,
        "the goal in {} configurations": inquiry.for_goals,
    }
    parts = [
        what.format(f"{use.traced:,} of {use.traced + use.skipped:,}")
        for what, use in uses.items()
        if use.skipped
    ]
    return f"traced: {', '.join(parts)}; the others were tried at a few samples" if parts else ""


def _faults(plan: Plan) -> str:
    parts = []
    if frail := ", ".join(map(plan.label, sorted(plan.may_crash))):
        parts.append(f"{frail} may crash at any moment, on the way too")
    if byzantine := ", ".join(map(plan.label, sorted(plan.byzantine))):
        places = "on another robot, half-way between two outer ones, or near or far beyond one"
        parts.append(f"{byzantine} may show any colour {places}, and nowhere else")
    return f"faults: {'; '.join(parts)}" if parts else ""


def _goal(plan: Plan, algorithm: Algorithm) -> str:
    goal = f"from some time on always {algorithm.goal.reached}"
    if algorithm.goal.is_approximate:
        goal = f"within ε = {plan.epsilon} of each other, and still so a few plain rounds later"
    elif must_rest(algorithm.goal):
        goal += " and at rest"
    if plan.goal_for == "correct":
        goal += ", for the correct robots"
    return f"{goal}, with probability 1" if plan.model.randomized else goal
