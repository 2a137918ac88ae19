"""Damaged start files and scenarios. Reading one gives a result or an `InputError`."""

from contextlib import suppress
from pathlib import Path

from hypothesis import strategies as st
from test_start_files import FORMS, REFUSALS
from test_start_printouts import PRINTOUTS

from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.options.settings import KEYS
from lumiswarm.launch.starts import collected_warnings, inline_start, make_start
from lumiswarm.world.basics.errors import InputError

_SAMPLES = [*FORMS.values(), *PRINTOUTS.values(), *(text[:80] for text, _ in REFUSALS)]
_SAMPLES += ["POLYGON ((0 0, 9 0, 0 9, 0 0), (1 1, 2 1, 1 2, 1 1))"]
_WORDS = (
    "x y z at name color colors frame a b mirrored robots points features geometry coordinates type"
)
_PIECES = st.sampled_from(
    [
        *"[](){},;:=|\t\n \"'#%\\/-.01²٣\x1b\x85",
        *_WORDS.split(),
        "null",
        "true",
        "[]",
        "{}",
        "1e400",
    ]
) | st.text(max_size=3)


@st.composite
def _damaged(draw):
    text = draw(st.sampled_from(_SAMPLES))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(_PIECES) + text[at + draw(st.integers(0, 6)) :]
    return text


_NESTED = st.recursive(
    st.sampled_from(["0", "2.5", "null", "true", '"Point"', '""']),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{','.join(items)}]")
        | st.dictionaries(st.sampled_from(_WORDS.split()), inner, max_size=4).map(
            lambda items: "{" + ",".join(f'"{key}":{value}' for key, value in items.items()) + "}"
        )
    ),
    max_leaves=12,
)
START_FILES = st.binary(max_size=40) | st.builds(
    str.encode,
    st.one_of(_damaged(), _damaged(), _NESTED, st.lists(_PIECES).map("".join)),
)

_VALUES = st.recursive(
    st.sampled_from(
        ["0", "3", "-1", "0.5", "nan", "inf", "1e999999999", "0x" + "f" * 5000, "true", "07:00:00"]
        + [f'"{text}"' for text in ("", "3", "line", "line:size=0", "1@2", "~nobody9/a", "a.py:b")]
        + ['"\\u0000"', '"a\\nb.csv"', '"' + "a" * 5000 + '"']
    ),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{','.join(items)}]")
        | st.dictionaries(st.sampled_from(["x", "y", "mean", "frame"]), inner, max_size=3).map(
            lambda items: "{" + ",".join(f"{key}={value}" for key, value in items.items()) + "}"
        )
    ),
    max_leaves=5,
)
SCENARIOS = st.binary(max_size=30) | st.dictionaries(
    st.sampled_from([*KEYS, "version"]), _VALUES, min_size=1, max_size=2
).map(lambda items: "\n".join(f"{key} = {value}" for key, value in items.items()).encode())


def read_start_file(content):
    Path("start").write_bytes(content)
    with collected_warnings() as said:
        try:
            start = make_start(Path("start"), None, 1)
        except InputError as error:
            said.append(str(error))
        else:
            assert make_start(inline_start(start), None, 1) == start
    assert all(line.startswith("start: ") and line.isprintable() for line in said)


def read_scenario_file(content):
    Path("scenario.toml").write_bytes(content)
    with suppress(InputError):
        assert prepare(resolve({"scenario": "scenario.toml"}), "simulate").plan.robots
