from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from lumiswarm.agents import Action, Point, algorithm
from lumiswarm.launch import explore, run, simulate
from lumiswarm.world import InputError
from support import RENDEZVOUS, ROOT, in_soak, own_file, trace_of

PAIR = [(0, 0), (8, 0)]


@pytest.mark.parametrize("driver", [simulate, run])
def test_a_file_works(driver):
    assert driver(algorithm=f"{RENDEZVOUS}:three_colors", start=PAIR).verdict == "gathered"


@pytest.mark.parametrize("driver", [simulate, run])
def test_a_local_function_works_with_its_own_goal(driver):
    wanted = "green"

    def all_green(robots):
        return all(color == wanted for _, color in robots)

    @algorithm(colors=("red", wanted), goal=all_green)
    def turn_green(view):
        print("a rule may print")
        return Action(wanted)

    result = driver(algorithm=turn_green, robots=3)
    assert (result.verdict, result.ok, result.check.verdict) == ("all-green", True, "holds")


BAD_RULES = [
    ("return 1 / 0", "raised ZeroDivisionError", True),
    ("while True: pass", "did not return within 0.3 s", True),
    ("import time; time.sleep(999)", "did not return", True),
    ("return Action('blue')", "undeclared colour 'blue'", False),
    ("return Action(to=max(view.points) * 0.5)", "is a float", True),
    ("return Action(to=(0.5, 0))", "is a float", False),
    ("return view.count('of')", "the colour 'of' is not declared", True),
]


@pytest.mark.parametrize(
    ("driver", "body", "cause", "has_line"),
    [
        *((driver, *rule) for driver in (simulate, explore) for rule in BAD_RULES),
        *((run, *rule) for rule in BAD_RULES[:2]),
        *in_soak(*((run, *rule) for rule in BAD_RULES[2:])),
    ],
)
def test_a_bad_rule_ends_the_run_with_robot_view_and_own_lines(driver, body, cause, has_line):
    file = own_file(f"@algorithm()\ndef bad(view):\n    {body}\n")
    result = driver(algorithm=f"{file}:bad", start=PAIR, rule_timeout=0.3)
    assert result.verdict == "error"
    assert result.reason.startswith(("robot r0: ", "robot r1: "))
    assert cause in result.reason
    assert "View(color='off', others={((" in result.reason
    assert (f'"{file}", line' in result.reason) == has_line
    assert "body.py" not in result.reason
    assert trace_of(result.folder)[1][-1]["verdict"] == "error"


def test_a_hang_is_caught_outside_the_main_thread_too():
    @algorithm()
    def spin(view):
        while True:
            pass

    with ThreadPoolExecutor() as pool:
        assert (
            "did not return"
            in pool.submit(simulate, algorithm=spin, rule_timeout=0.2).result().reason
        )


@pytest.mark.parametrize(
    ("source", "name", "cause"),
    [
        ("def f(:\n", "f", "line 2: SyntaxError"),
        ("\nimport nowhere\n", "f", "line 3: ModuleNotFoundError"),
        ("def f(view): pass\n", "f", "decorate it"),
        ("@algorithm\ndef f(view): pass\n", "f", "write @algorithm"),
        ("@algorithm(colors=('on'))\ndef f(view): pass\n", "f", "with its comma"),
        ("halfway = 1\n", "halfwya", "did you mean 'halfway'"),
        ("@algorithm(colors=tuple('AA'))\ndef f(view): pass\n", "f", "distinct"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(source, name, cause):
    with pytest.raises(InputError, match=cause):
        simulate(algorithm=f"{own_file(source)}:{name}")


@pytest.mark.parametrize("driver", [simulate, *in_soak(run)])
def test_each_file_gets_the_helper_beside_it_as_it_is_now(driver):
    def color_from(folder, color):
        Path(folder).mkdir(exist_ok=True)
        Path(folder, "palette.py").write_text(f"COLOR = {color!r}")
        source = "from palette import COLOR\nf = algorithm(colors=[COLOR])(lambda view: Action())"
        result = driver(algorithm=f"{own_file(source, f'{folder}/mine.py')}:f", robots=1)
        assert result.ok
        return result.colors[0]

    colors = [color_from("a", "red"), color_from("b", "green"), color_from("a", "indigo")]
    assert colors == ["red", "green", "indigo"]


def test_numbers_that_grow_without_end_are_undecided():
    rule = f"{ROOT / 'examples' / 'center_of_gravity.py'}:to_center"
    result = simulate(algorithm=rule, robots=3, adversary="round-robin", seed=1)
    assert result.verdict == "undecided"
    assert "grew past 4096 bits" in result.reason


@pytest.mark.parametrize("lift", ["3k", "5k"])
def test_a_lift_makes_an_ssync_algorithm_work_in_async(lift):
    options = {"algorithm": f"{RENDEZVOUS}:two_colors", "start": PAIR, "delta": 2}
    assert explore(**options, scheduler="async").verdict == "fails"
    assert explore(**options, lift=lift).verdict == "passed"
    result = simulate(**options, lift=lift)
    assert (result.verdict, result.warnings) == ("gathered", ())
    assert len(trace_of(result.folder)[0]["colors"]) == 2 * int(lift[0])


def one_color(robots):
    return len({color for _, color in robots}) == 1


@algorithm(colors=tuple("AB"), goal=lambda robots: robots[0][1] == "B", invariants=[one_color])
def in_unison(view):
    return Action("B")


@pytest.mark.parametrize("driver", [simulate, run])
def test_an_invariant_is_watched_but_in_lock_step_only_between_rounds(driver):
    broken = driver(algorithm=in_unison, start=PAIR)
    assert (broken.verdict, broken.check.check) == ("violated", "one-color")
    assert trace_of(broken.folder)[1][-1]["verdict"] == "violated"
    assert driver(algorithm=in_unison, start=PAIR, adversary="fsync").verdict == "goal-reached"


def test_one_point_is_not_gathered_if_the_rule_will_leave_it():
    colors = [f"c{k}" for k in range(4)]

    @algorithm(colors=colors)
    def leave_late(view):
        following = colors[(colors.index(view.color) + 1) % 4]
        leaves = view.colors_seen == ("c1", "c3")  # which lock-step never shows
        return Action(following, Point(1, 0) if leaves else None)

    result = simulate(algorithm=leave_late, start=[(0, 0)] * 2, adversary="fsync", max_cycles=500)
    assert (result.verdict, result.points) == ("undecided", 1)


def test_one_point_is_gathered_although_lights_never_rest():
    blink = algorithm(colors=tuple("AB"))(lambda view: Action("B" if view.color == "A" else "A"))
    assert simulate(algorithm=blink, start=[(0, 0)] * 30).verdict == "gathered"
    assert simulate(algorithm=blink, start=PAIR).verdict == "stuck"
