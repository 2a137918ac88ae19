import csv
import io
import json
import shutil
from pathlib import Path

import pytest
from sweep_tools import command

from lumiswarm.launch.sweeps import SweepRow, read_sweep
from lumiswarm.launch.sweeps.csv_reader import read_table
from lumiswarm.launch.sweeps.csv_writer import HEADER, lines
from lumiswarm.launch.sweeps.grid import Grid
from lumiswarm.world.basics.errors import InputError

VERSION_1 = Path(__file__).with_name("version-1")
GRID = Grid(("gather-3",), ("random",), (4,), (1, 2**60))
ROWS = [
    SweepRow("gather-3", "random", 4, 1, "gathered", 12345, 13, 3325.9147, 0.005),
    SweepRow("gather-3", "random", 4, 2**60, "stuck", reason='café, "so"; ±', trace="failures/x"),
]
WRITTEN = HEADER + lines(ROWS)


def read(content):
    Path("results.csv").write_bytes(content)
    return read_table(Path("results.csv"), GRID)


def saved(separator=",", order=1):
    text = io.StringIO()
    rows = csv.reader(io.StringIO(WRITTEN.decode()))
    csv.writer(text, delimiter=separator).writerows(row[::order] for row in rows)
    return text.getvalue()


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "007", "1e5", "3-4", "Mar-3", "TRUE", "'a", ".5"]
)
def test_text_stays_text(text):
    row = SweepRow("gather-3", "random", 4, 1, "error", reason=text)
    (cells,) = csv.DictReader(io.StringIO((HEADER + lines([row])).decode()))
    assert (cells["reason"], cells["algorithm"]) == (f"'{text}", "gather-3")
    assert read(HEADER + lines([row])).rows[row.key] == row


def test_a_long_seed_is_text_too():
    assert f"'{2**60}".encode() in WRITTEN


@pytest.mark.parametrize(
    "content",
    [
        saved().encode("utf-8-sig"),
        saved().rstrip().encode(),
        WRITTEN + lines(ROWS) + b"\n",
        WRITTEN + bytes(100),
    ],
    ids=["bom", "no-end", "twice", "zeros"],
)
def test_line_ends_and_quotation_marks_change_nothing(content):
    table = read(content)
    assert (list(table.rows.values()), table.notes) == (ROWS, ())


def test_a_reason_that_is_not_utf_8_comes_back():
    row = SweepRow("gather-3", "random", 4, 1, "error", reason="no caf\udce9.py")
    assert read(HEADER + lines([row])).rows == {row.key: row}


def test_a_line_torn_anywhere_is_no_row():
    for end in range(len(HEADER + lines(ROWS[:1])) + 2, len(WRITTEN) - 1):
        table = read(WRITTEN[:end])
        assert list(table.rows.values()) == ROWS[:1]
        (note,) = table.notes
        assert note.startswith("line 3 ")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WRITTEN.replace(b"12345", b"#REF!"), "line 2: cycles must be a whole number"),
        (WRITTEN.replace(f"'{2**60}".encode(), b"1.15292E+18"), "line 3: seed must be a whole"),
        (WRITTEN.replace(b",4,1,", b",4,2,"), "line 2: seed 2 is no part"),
        (WRITTEN.replace(b"stuck", b"STUCK"), "line 3: verdict"),
        (WRITTEN.replace(b",rounds", b""), "line 1: this is not the header"),
        (WRITTEN.replace(b',"yes"', b""), "line 2"),
        (WRITTEN + lines(ROWS[:1]).replace(b"13", b"14"), "line 4: an earlier line"),
        (WRITTEN.replace(b"3325.9147", b'"3,325"'), "line 2: distance must be a number"),
        (WRITTEN.replace(b"12345", b"12.345"), "line 2: cycles must be a whole number"),
        (saved(";").encode(), "line 1: .* with commas"),
        (saved(order=-1).encode(), "line 1: this is not the header"),
        (saved().encode("utf-16"), "line 1: .* in UTF-8"),
        (saved().encode("cp1252"), "line 3: .*save it as UTF-8"),
        (b"PK\x03\x04 a workbook", "line 1: this is not the header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_line_is_refused_by_name(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_refused_table_is_left_as_it_is():
    assert command("sweep --robots 2 --seeds 1 --workers 1 --out s").returncode == 0
    table = Path("s/results.csv")
    table.write_bytes(edited := table.read_bytes().replace(b",", b";"))
    assert command("sweep --robots 2 --seeds 1 --workers 1 --out s").returncode == 2
    assert table.read_bytes() == edited


def test_a_version_1_sweep_opens():
    result = read_sweep(VERSION_1)
    assert (result.planned, len(result.rows), len(result.failures)) == (12, 12, 3)
    first = result.rows[0]
    assert (first.cycles, first.rounds, first.distance) == (7, 3, 1060.97738)
    shutil.copytree(VERSION_1, "old")
    assert "12 of 12 runs finished, 9 gathered, 3 error" in command("sweep --show old").stdout


def test_a_later_version_is_refused():
    manifest = json.loads((VERSION_1 / "sweep.json").read_text())
    Path("sweep.json").write_text(json.dumps(manifest | {"version": 2}))
    with pytest.raises(InputError, match="version 2 sweep"):
        read_sweep(".")
