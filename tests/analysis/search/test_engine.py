"""The engine on toy graphs, with no robot in sight."""

import random
from itertools import combinations

import pytest

from lumiswarm.analysis.search.engine.breadth_first import Search
from lumiswarm.analysis.search.engine.graph import cyclic_components
from lumiswarm.analysis.search.engine.system import BadState
from lumiswarm.world.basics.budget import Budget, OutOfBudget


class Toy:
    """An edge is its own label: (from, actor, to), and then perhaps its cost and its toss."""

    most_cost = 2

    def __init__(self, *edges, missing="abcdefgh", bad=(), idle=(), restless=(), is_fair=True):
        self.edges = [(*edge, *(0, None)[len(edge) - 3 :]) for edge in edges]
        self.restless = restless
        self.missing, self.bad, self.idle, self.is_fair = missing, bad, idle, is_fair

    def successors(self, state, cost):
        if state in self.bad:
            raise BadState
        for edge in self.edges:
            if (edge[0], edge[3]) == (state, cost):
                if edge[:3] in self.bad:
                    raise BadState(edge)
                yield edge[2], edge

    def canonical(self, state):
        return state

    canonical_in_order = canonical

    def misses_goal(self, state):
        return state in self.missing

    def is_restless(self, label):
        return label[:3] in self.restless

    def owed_a_turn(self, state):
        return {0, 1}

    def actors(self, label):
        return [label[1]]

    def idle_steps(self, state):
        return [(state, actor, state) for at, actor in self.idle if at == state]

    def toss(self, label):
        return label[4]


def failure(system, start="a", most_cost=0):
    """The states along its stem and its lap."""
    lasso = Search(system, [(None, start)], Budget(), most_cost).advance(1000)
    return lasso and tuple("".join(edge[2] for edge in part) for part in (lasso.stem, lasso.lap))


def test_the_way_to_a_bad_state_or_edge_is_a_shortest_one():
    edges = [("a", 0, "b"), ("b", 0, "c"), ("c", 0, "d"), ("a", 1, "e"), ("e", 1, "d")]
    assert failure(Toy(*edges)) is None
    assert failure(Toy(*edges, bad=["d"])) == ("ed", "")
    assert failure(Toy(*edges, bad=[("c", 0, "d")])) == ("bcd", "")


def test_a_loop_fails_only_if_it_is_fair_and_misses_the_goal():
    alone = [("a", 0, "b"), ("b", 0, "c"), ("c", 0, "b"), ("c", 1, "d")]
    assert failure(Toy(*alone)) is None
    assert failure(Toy(*alone, is_fair=False)) == ("b", "cb")
    assert failure(Toy(*alone, idle=[("c", 1)])) == ("b", "ccb")
    assert failure(Toy(*alone, ("c", 1, "b"))) == ("b", "cb")
    assert failure(Toy(*alone, ("c", 1, "b"), missing="ad")) is None


def test_a_loop_at_the_goal_fails_only_by_a_restless_edge_of_its_own():
    edges = [("a", 0, "b"), ("b", 1, "a"), ("b", 0, "c"), ("c", 1, "b"), ("c", 0, "d")]
    assert failure(Toy(*edges, missing="", restless=[("c", 0, "d")])) is None
    assert failure(Toy(*edges, missing="", restless=[("c", 1, "b")])) == ("bc", "bc")


def test_a_path_keeps_within_its_cost_and_a_loop_has_none():
    costly = Toy(("a", 0, "b", 1), ("b", 0, "c", 2), ("c", 0, "d"), bad=["d"])
    assert [failure(costly, most_cost=most) for most in (2, 3)] == [None, ("bcd", "")]
    assert failure(Toy(("a", 0, "b", 1), ("b", 1, "a")), most_cost=5) is None
    assert failure(Toy(("a", 0, "b", 1), ("b", 0, "c"), ("c", 1, "b")), most_cost=5) == ("b", "cb")


def test_a_loop_that_a_toss_may_leave_is_no_failure():
    loop = [("a", 0, "b", 0, "coin"), ("b", 1, "a")]
    assert failure(Toy(*loop, ("a", 0, "c", 0, "coin"))) is None
    assert failure(Toy(*loop, ("a", 0, "c", 0, "another coin"))) == ("", "ba")
    both_stay = Toy(*loop, ("a", 0, "c", 0, "coin"), ("c", 1, "a"))
    assert failure(both_stay) == ("", "baca")


class Tokens(Toy):
    """Two alike actors. Only one that holds the token acts, and it keeps or passes it."""

    def __init__(self, passes):
        super().__init__(missing=[(0, 1), (1, 0)])
        self.passes = passes

    def successors(self, state, cost):
        after = state[::-1] if self.passes else state
        return [(after, (state, state.index(1), after, 0, None))]

    def canonical(self, state):
        return tuple(sorted(state))


@pytest.mark.parametrize("passes", [False, True])
def test_fairness_is_judged_with_the_actors_told_apart(passes):
    search = Search(Tokens(passes), [("here", (1, 0))], Budget())
    lasso = search.advance(10)
    assert len(search.graph.states) == 1
    assert (lasso and [label[1] for label in lasso.lap]) == ([0, 1] if passes else None)


class Endless(Toy):
    def successors(self, state, cost):
        return [(state + 1, (state, 0, state + 1, 0, None))]


def test_a_search_pauses_at_its_limit_and_ends_with_its_budget():
    search = Search(Endless(), [(None, 0)], Budget(work=50))
    assert search.advance(10) is None
    assert (len(search.graph.states), search.is_done) == (11, False)
    with pytest.raises(OutOfBudget):
        search.advance(1000)


@pytest.mark.parametrize("seed", range(5))
def test_random_graphs_against_brute_force(seed):
    rng, states = random.Random(seed), "abcde"
    for _ in range(60):
        edges = [(rng.choice(states), rng.randrange(2), rng.choice(states)) for _ in range(7)]
        missing = rng.sample(states, 2)

        def reach(start, within, edges=edges):
            found = set()
            for _ in states:
                found |= {t for s, _, t in edges if s in {start, *found} and t in within}
            return found

        loops = [
            set(part)
            for size in range(1, 6)
            for part in combinations(states, size)
            if all(reach(state, part) == set(part) for state in part)
        ]
        targets = [[states.index(t) for s, _, t in edges if s == state] for state in states]
        found = [
            {states[node] for node in part} for part in cyclic_components(targets, 5, Budget())
        ]
        assert sorted(map(sorted, found)) == sorted(
            sorted(part) for part in loops if not any(part < other for other in loops)
        )
        fails = any(
            part & {"a", *reach("a", states)}
            and part & set(missing)
            and {actor for s, actor, t in edges if {s, t} <= part} == {0, 1}
            for part in loops
        )
        assert bool(failure(Toy(*edges, missing=missing))) == fails, edges
