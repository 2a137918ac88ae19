"""The geometry, against points that are really there."""

from itertools import product
from random import Random

import pytest
from gmpy2 import mpq

from lumiswarm.analysis.proving import cells
from lumiswarm.analysis.proving.cells import cell_of, cells_at_rest, pieces, rays_of
from lumiswarm.analysis.proving.cones import inside, shortest, split
from support import in_soak


@pytest.mark.parametrize("robots", [1, 2, 3, 4, 5])
def test_the_cells_at_rest_are_those_of_all_positions(robots):
    on_a_grid = (sorted(each) for each in product(range(11), repeat=min(robots, 4)))
    rest = [[]] if robots < 5 else [[x] for x in range(11)]
    found = {cell_of(*[sorted(some + more)] * 2) for some in on_a_grid for more in rest}
    assert sorted(found) == sorted(cells_at_rest(robots))


def drawn_cell(rng, robots):
    places = [rng.randrange(9) for _ in range(robots)]
    return cell_of(places, [rng.choice([x, rng.randrange(-1, 10)]) for x in places])


def drawn_point(rng, cell):
    weights = [rng.choice([1, 1, 2, 3, 50]) for _ in rays_of(cell)]
    rays = [[w * x for x in ray] for w, ray in zip(weights, rays_of(cell), strict=True)]
    return inside(rays, len(cell))


def drawn_step(rng, robots):
    cell = drawn_cell(rng, robots)
    robot, target = rng.randrange(robots), rng.choice([*range(robots), 2 * robots])
    bounds = rng.choice([(robot, robot + robots), (robot, target), (target, target)])
    term = robot if bounds[1] == robot + robots else robot + robots
    return cell, term, bounds, [tuple(ray[k] for ray in rays_of(cell)) for k in bounds]


@pytest.mark.parametrize("robots", [2, 3, 4])
def test_the_rays_of_a_cell_stay_in_it(robots):
    rng = Random(robots)
    for cell in (drawn_cell(rng, robots) for _ in range(200)):
        point = drawn_point(rng, cell)
        assert cell_of(point[:robots], point[robots:-1]) == cell
        assert 2 * point[-1] == min(point[:robots]) + max(point[:robots])


@pytest.mark.parametrize("robots", [2, 3, *in_soak(4)])
def test_whatever_a_step_can_lead_to_is_among_its_pieces(robots):
    rng, met, made = Random(robots), 0, 0
    for cell, term, (near, far), bounds in (drawn_step(rng, robots) for _ in range(60)):
        following, reached = {piece.cell for piece in pieces(cell, term, *bounds)}, set()
        for point in (list(drawn_point(rng, cell)) for _ in range(15)):
            low, high = sorted((point[near], point[far]))
            for quarter in range(4 * low + 1, 4 * high)[:60] or [4 * low]:
                point[term] = mpq(quarter, 4)
                reached.add(cell_of(point[:robots], point[robots:-1]))
        assert reached <= following
        met, made = met + len(reached), made + len(following)
    assert met > 0.8 * made, "most pieces are met, so there are not simply too many of them"


def plain_split(cone, first, second):
    """With every ray between two others, needed or not."""
    below = [ray for ray in cone if ray[first] < ray[second]]
    above = [ray for ray in cone if ray[first] > ray[second]]
    if not (below and above):
        return [cone]
    level = [ray for ray in cone if ray[first] == ray[second]]
    for p, q in product(below, above):
        down, up = p[second] - p[first], q[first] - q[second]
        level.append(shortest(up * x + down * y for x, y in zip(p, q, strict=True)))
    return [dict.fromkeys(level + side, 0) for side in (below, [], above)]


def test_leaving_out_the_rays_between_strangers_loses_no_part_of_a_cone(monkeypatch):
    """If one were needed, some linear function would be below zero on it alone."""
    rng, left_out = Random(1), 0
    for cell, term, _, bounds in (drawn_step(rng, rng.choice([2, 3])) for _ in range(120)):
        monkeypatch.setattr(cells, "split", split)
        short = pieces(cell, term, *bounds)
        monkeypatch.setattr(cells, "split", plain_split)
        plain = pieces(cell, term, *bounds)
        assert [piece.cell for piece in short] == [piece.cell for piece in plain]
        for few, many in zip(short, plain, strict=True):
            few, many = ([(*a, *b, way) for a, b, way in each.changes] for each in (few, many))
            assert set(few) <= set(many)
            left_out += len(many) - len(few)
            for _ in range(40 * (len(many) > len(few))):
                form = [rng.randint(-2, 5) for _ in few[0]]
                least = [min(sum(map(int.__mul__, form, r)) for r in rays) for rays in (few, many)]
                assert (least[0] < 0) == (least[1] < 0)
    assert left_out
