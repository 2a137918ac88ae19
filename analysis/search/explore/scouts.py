"""The small searches that go with the one which a verdict needs. They can only find failures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lumiswarm.analysis.search.explore import shares
from lumiswarm.analysis.search.explore.asker import MOVES, PLACES
from lumiswarm.analysis.search.explore.frames.asking import AnyFrame, Frames
from lumiswarm.analysis.search.explore.frames.own import OwnFrames
from lumiswarm.analysis.search.explore.searches import SpaceSearch, kind_of_space
from lumiswarm.analysis.search.explore.states.arrangements import Arrangements
from lumiswarm.analysis.search.explore.steps.edges import TRANSITIONS
from lumiswarm.analysis.search.explore.steps.moves import Marks, marks_for
from lumiswarm.analysis.search.explore.steps.plain_rounds import PlainRounds
from lumiswarm.analysis.search.explore.steps.rounds import LockStepSpace
from lumiswarm.analysis.search.explore.steps.whole_cycles import OneStaleLook
from lumiswarm.world.model.schedulers import SCHEDULERS, including

_ARRIVALS = Marks(pauses=False, landmarks=False)
_AT_DELTA = replace(_ARRIVALS, at_delta=True)


def shallow(arrangements: Arrangements) -> Iterator[SpaceSearch]:
    """Those that go first, with the narrowest schedules first: a failure among those is one under
    every wider scheduler. They soon run out of states unless the full search is hopeless."""
    inquiry = arrangements.frames.inquiry
    question = inquiry.question
    if len(question.plan.robots) > shares.ALWAYS_TRACED_UP_TO:
        # To ask a rule in other frames can cost a hundred times what a Look does.
        frames = Frames(inquiry, question.plan, arrangements.reductions)
        arrangements = Arrangements(frames, is_reckless=True)
    # The turns before a search may have left a round open.
    has_rounds = question.scheduler.name in including("ssync") and not question.after
    if has_rounds:
        yield SpaceSearch(PlainRounds(arrangements, _ARRIVALS), shares.SHARE_OF_PLAIN_ROUNDS)
    if question.scheduler.is_lock_step:
        return
    # A whole cycle would hide from the adversary what its coins show.
    if not question.plan.model.randomized:
        cycles = OneStaleLook(arrangements, _ARRIVALS, stops=False)
        yield SpaceSearch(cycles, shares.SHARE_OF_ONE_STALE_LOOK)
    if has_rounds:
        marks = replace(marks_for(question), landmarks=False)
        rounds = LockStepSpace(arrangements, marks, narrower=SCHEDULERS["ssync"])
        yield SpaceSearch(rounds, shares.SMALL_SHARE)


def narrow(arrangements: Arrangements) -> Iterator[SpaceSearch]:
    kind, marks = kind_of_space(arrangements), marks_for(arrangements.frames.inquiry.question)
    if arrangements.delta is not None:
        # Far fewer states need no stop, and many failures too.
        yield SpaceSearch(kind(arrangements, marks, stops=False), shares.SMALL_SHARE)
        # Only robots that are stopped after equal ways keep their distance.
        yield SpaceSearch(kind(arrangements, _AT_DELTA), shares.SMALL_SHARE)


def samples(
    arrangements: Arrangements, searches: Sequence[SpaceSearch]
) -> Iterator[tuple[SpaceSearch, int]]:
    """Of what a finished search has not covered. Each comes with the work that it is worth."""
    inquiry = arrangements.frames.inquiry
    question, sampled = inquiry.question, set(inquiry.sampled)
    if question.samples_more or question.plan.byzantine:
        at_delta = (search for search in searches if search.space.moves.marks.at_delta)
        yield from ((search, shares.SAMPLE) for search in list(at_delta))
    if not question.samples_more:
        return
    marks = marks_for(question)
    if PLACES in sampled:
        yield _stepwise(_in_place(arrangements), marks), shares.SAMPLE_IN_PLACE
    if question.divisions is None and (sampled & {MOVES, TRANSITIONS} or inquiry.for_moves.skipped):
        eighths = replace(marks, divisions=8, landmarks=False)  # where built-in adversaries go
        yield _stepwise(arrangements, eighths), shares.SAMPLE


def settles_places(search: SpaceSearch, needed: Sequence[Arrangements]) -> bool:
    """Whether this one, if done, has searched all that is needed where the robots really are."""
    arrangements = search.space.arrangements
    is_in_place = isinstance(arrangements.frames, AnyFrame) and not arrangements.reductions.shift
    return is_in_place and not any(each.frames.has_seen_a_choice for each in needed)


def _in_place(arrangements: Arrangements) -> Arrangements:
    """In the world's coordinates, and with any frames unless those are known not to work."""
    inquiry = arrangements.frames.inquiry
    reductions = replace(arrangements.reductions, shift=False, mirror=False)
    kind = AnyFrame if reductions.any_frame else OwnFrames
    return Arrangements(kind(inquiry, inquiry.question.plan, reductions))


def _stepwise(arrangements: Arrangements, marks: Marks) -> SpaceSearch:
    return SpaceSearch(
        kind_of_space(arrangements, lazy_looks=False)(arrangements, marks), shares.SMALL_SHARE
    )
