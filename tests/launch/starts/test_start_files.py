import os
from pathlib import Path

import numpy as np
import pytest
from gmpy2 import mpq

from lumiswarm.launch.reading.text import read_text
from lumiswarm.launch.starts import StartRobot, make_start
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.plan import MAX_ROBOTS
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point

SAMPLE = (StartRobot(Point(0, 1200)), StartRobot(Point(mpq(-5, 2), mpq(1, 8))))


def read(folder: Path, content: str | bytes, name: str = "start.txt") -> tuple[StartRobot, ...]:
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return make_start(str(path), None, 1)


FORMS = {
    "clean": "x,y\n0,1200\n-2.5,0.125\n",
    "crlf": "x,y\r\n0,1200\r\n-2.5,0.125\r\n",
    "cr": "x,y\r0,1200\r-2.5,0.125",
    "tabs": "X\tY\n0\t1200\n−2,5\t0,125\n",
    "semicolons": "sep=;\nx;y\n0;1200\n-2,5;0,125\n",
    "semicolons and points": "x;y\n0;1200\n-2.5;0.125\n",
    "quoted": '"x", "y"\n"0", "1 200"\n"-2,5", "0,125"\n',
    "order, units, extras": "id,Pos Y [mm],note (1=far),x (mm),\n7,1200,,0,\n8,1/8,far,-25e-1,\n",
    "cell of two lines": 'note,x,y\n"a,\n# b",0,1200\n5" disk,-2.5,0.125\n',
    "titles": "Run 3 of 5\nPlot of x y\n,,\n\nx y\n0 1200\n\n-2.5   0.125\n",
    "comments": "# one\nx,y # two\n0,1200 # three, four\n% 1,1\n#2,2\n-2.5,0.125// five\n",
    "numbered column": "#,x,y\n1,0,1200\n2,-2.5,0.125\n",
    "exported index": ",x,y\n0,0,1200\n1,-2.5,0.125\n",
    "spare separators": "x,y\n0,1200,\n-2.5,0.125,\n",
    "no header": "0, 1200\n-2.5, 0.125\n",
    "no header, title": "Robots of trial 3,\n0,1200\n-2.5,0.125\n",
    "no header, decimal commas": "sep=;\n0;1200\n-2,5;0,125\n",
    "no header, spaces": "0 1200\n  -2.5 0.125\n",
    "json pairs": '[[0, 1.2e3], [-2.5, "1/8"]]',
    "json objects": '[{"Y": 1200, "X": 0, "id": [1]}, {"position": {"x": -2.5, "y": 0.125}}]',
    "json settings": '{"type": "polygon", "initialPositions": [[0, 1200], [-2.5, 0.125]]}',
    "python": "[(0, 1_200),\n (-2.5, 1/8),]",
    "wkt": "POINT (0 1200)\nMULTIPOINT (-2.5 0.125)",
    "geojson": '{"type": "MultiPoint", "coordinates": [[0, 1200], [-2.5, 0.125]]}',
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_files_start(tmp_path: Path, form: str) -> None:
    assert read(tmp_path, FORMS[form]) == SAMPLE


@pytest.mark.parametrize(
    "form",
    [
        "x,y\n0.1,Y",
        "[[0.1, Y]]",
        "[(0.1, Y)]",
        "POINT (0.1 Y)",
        '{"type": "Point", "coordinates": [0.1, Y]}',
    ],
)
def test_no_number_passes_through_a_float(tmp_path: Path, form: str) -> None:
    (robot,) = read(tmp_path, form.replace("Y", "2.10000000000000000001"))
    assert robot.at == (mpq(1, 10), mpq(21, 10) + mpq(1, 10**20))


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("header", ["y x", "y,x", "first trial\ncolumns: y, x"])
def test_the_header_that_numpy_writes_counts(tmp_path: Path, delimiter: str, header: str) -> None:
    np.savetxt(tmp_path / "a", [[1200, 0], [0.125, -2.5]], delimiter=delimiter, header=header)
    assert make_start(tmp_path / "a", 2, 1) == SAMPLE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_text_is_utf_8(tmp_path: Path, encoding: str) -> None:
    content = "x;y;name\r\n–1;2;Zoë €\r\n".encode(encoding)
    assert read(tmp_path, content) == (StartRobot(Point(-1, 2), name="Zoë €"),)


@pytest.mark.parametrize(
    ("encoding", "name"), [("utf-16", "A"), ("utf-16-le", "A"), ("cp1252", "ë")]
)
def test_other_bytes_are_refused(tmp_path: Path, encoding: str, name: str) -> None:
    with pytest.raises(InputError, match="save it as UTF-8"):
        read(tmp_path, f"x;y;name\r\n1;2;{name}\r\n".encode(encoding))


@pytest.mark.parametrize(
    ("content", "x"),
    [
        ("x,y\n1.125,0", mpq(9, 8)),
        ("x;y\n1,125;0,5", mpq(9, 8)),
        ("x;y\n1.125;0.5", mpq(9, 8)),
        ("x\ty\n1,125\t0,5", mpq(9, 8)),
        ("x;y\n1.125;2.000,5", 1125),
        ('x,y\n"1,125","2,000.5"', 1125),
        ("[[1.125, 0]]", mpq(9, 8)),
    ],
)
def test_the_file_shows_its_decimal_mark(tmp_path: Path, content: str, x: object) -> None:
    assert read(tmp_path, content)[0].at.x == x


@pytest.mark.parametrize(
    "content",
    [
        "x,y,Colour,frame a,frame b,Mirrored,name\n1,2,M,3,-0.5,YES,robot #1 # first\n3,4",
        'name x y color frame_a frame_b mirrored\n"robot #1" 1 2 M 3 -1/2 1\n"" 3 4 "" "" "" ""',
        '[{"x": 1, "y": 2, "color": "M", "name": "robot \\u00231",'
        ' "frame": {"a": 3, "b": -0.5, "mirrored": true}}, {"x": 3, "y": 4, "name": null}]',
        '{"type": "FeatureCollection", "features": [{"geometry": {"type": "Point", "coordinates":'
        ' [1, 2]}, "properties": {"color": "M", "name": "robot #1", "frame_a": 3, "frame_b": -0.5,'
        ' "mirrored": 1}}, {"geometry": {"type": "Point", "coordinates": [3, 4]}}]}',
    ],
)
def test_optional_columns(tmp_path: Path, content: str) -> None:
    assert read(tmp_path, content) == (
        StartRobot(Point(1, 2), "M", "robot #1", Frame(3, mpq(-1, 2), mirrored=True)),
        StartRobot(Point(3, 4)),
    )


REFUSALS = [
    (" \n", "the file is empty"),
    ("# nothing", "holds no robots"),
    ("x,y\n", "holds no robots"),
    ("[]", "holds no robots"),
    ("x,y\n0,0\n\n1,NaN", "line 4: y: 'NaN' is not a finite number"),
    ("x,y\n#N/A,0\n1,1", "line 2: x: '#N/A' is not a finite number"),
    ("x,y\n0,0\n1,\n", "line 3: y is missing"),
    ("x,y\n1,5,2,5", "line 2: '1,5,2,5' does not fit the columns 'x,y'; if its numbers hold"),
    ("id x y z\n1 2 3", "line 2: '1 2 3' does not fit"),
    ("x\ty\tnote\n1\t4\t4\t\n2\t5\t1\t", "line 2: '1\\t4\\t4\\t' does not fit"),
    ("0,0\n1,2,3", "line 2: '1,2,3' does not fit"),
    ("1,0,0\n2,8,0", "line 1: '1,0,0' is neither a header such as x,y nor a robot"),
    ("# x and y\n0 0 0", "line 2: '0 0 0' is neither"),
    ("lat,lon\n1,2", "line 1: 'lat,lon' is neither"),
    ("n/a,2,S\n8,0,M", "line 1: 'n/a,2,S' is neither"),
    ("x,1,7\ny,2,0", "line 1: 'x,1,7' names no column y"),
    ("0,1\n1.0,2.0", "line 1: '0,1' may be a robot or number the columns"),
    ("Ada,0,0\nname,x,y\nBo,1,1", "line 1: 'Ada,0,0' is a row above the header of line 2"),
    ("x,y\n1,2\n\nWALLS\nx1,y1\n9,9", "line 4: x: 'WALLS' is not a finite number"),
    ("name,x,y\nA,1,1\nB,5,1\nTOTAL:,6,2", "line 4: 'TOTAL:,6,2' looks like a summary"),
    ("x,X,y\n1,2,3", "line 1: x is given twice, the second time as 'X'"),
    ("x (m),y (cm)\n1,2", "line 1: x is in 'm' and y in 'cm'"),
    ("1 200,5", "line 1: '1 200,5' is ambiguous"),
    ("x;y\n1,125;0", "line 2: x: '1,125' is ambiguous"),
    ("x;y\n1.125;0", "line 2: x: '1.125' is ambiguous"),
    ("x;y\n1.125;0,5", "line 2: x: '1.125' is ambiguous"),
    ("name,x,y\n#1,0,0", "line 2: '#1,0,0' may be a comment or a robot"),
    ('x,y,name\n0,0,"Ada\n1,1,Bo', "line 2: a quotation mark is opened and never closed"),
    ("x,y,frame_a\n0,0,1", "line 2: a frame needs both"),
    (
        "x,y,frame_a,frame_b\n0,0,0,0",
        "line 2: frame_a and frame_b must be rational, and not both zero",
    ),
    ("x,y,frame\n0,0,90", "line 2: a frame is given as frame_a, frame_b and mirrored"),
    ("x,y,mirrored\n0,0,left", "line 2: mirrored: expected true or false, not 'left'"),
    ("x,y,name\n0,0,\x1b[31m", "line 2: name: '\\x1b[31m' holds a control character"),
    ("[[0, 0], [1, Infinity]]", "item 2: y: 'Infinity' is not a finite"),
    ("[[0, 0, 0]]", "item 1: expected a pair [x, y]"),
    ("[(0, 0), # first\n(1, 1)]", "this is no Python list"),
    ("[[true, 0]]", "item 1: x: expected a number"),
    ('[{"x": 0, "x": 1, "y": 0}]', "the key 'x' is given twice"),
    ("[[0, 0],\n[1, 1]", "line 2, column 7: this is not JSON"),
    ('{"robots": [[0, 0]], "points": [[1, 1]]}', "expected one list"),
    ('{"points": [[0, 0]], "colors": ["M"]}', "'colors' is not read"),
    # Past a limit.
    ("x,y\n1e999999999,0", "line 2: x: '1e999999999' needs more than 420 digits"),
    ("[[1e999999999, 0]]", "item 1: x: '1E+999999999' needs more than 420 digits"),
    ("[[1e" + "9" * 30 + ", 0]]", "a number's exponent is too large"),
    ("x,y,name\n0,0," + "a" * 101, "line 2: name: expected text of at most 100"),
    ("0,0\n" * (MAX_ROBOTS + 1), "more than 10,000 robots"),
    ("[" + "[0, 0]," * MAX_ROBOTS + "[0, 0]]", "more than 10,000 robots"),
    ("\n" * 100_001 + "0,0", "a table has at most 100,000 lines"),
    ("0," * 5001, "line 1: the row has more than 10,000 characters"),
    (" " * (4 * 2**20 + 1), "the file is larger than 4 MiB"),
    ("[" * 100_000, "it is nested more than 32 deep"),
    ("[(0, 0)" + "[0]" * 60_000 + "]", "this is no Python list"),
    ("[" + "(0," * 60_000, "this is no Python list"),
    ("[" + "0," * 200_001, "more than 200,000 values"),
    ("[" + "(" * 100_000, "this is no Python list"),
    ("[(" + "0," * 100_000, "a Python list has at most 200,000 characters"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSALS, ids=[cause for _, cause in REFUSALS])
def test_a_refusal_names_file_line_and_cause(
    tmp_path: Path, content: str | bytes, cause: str
) -> None:
    with pytest.raises(InputError) as refusal:
        read(tmp_path, content)
    assert str(refusal.value).startswith(f"{tmp_path / 'start.txt'}: {cause}")
    assert str(refusal.value).isprintable()


@pytest.mark.parametrize(
    "content",
    ["x\n0\n8", "x\n0,5\n8,5", "name;x\nA;0", "x,y\n0,\n8,", "0\n8", "[0, 8]", '[{"x": 0}]'],
)
def test_where_no_robot_has_a_y_the_advice_is_to_add_one(tmp_path: Path, content: str) -> None:
    with pytest.raises(InputError, match="add y = 0"):
        read(tmp_path, content)


def test_the_most_robots_fit_with_every_column(tmp_path: Path) -> None:
    robot = '{"x": 1, "y": 2, "name": "a", "color": "S", "frame": {"a": 1, "b": 0, "mirrored": 0}}'
    assert len(read(tmp_path, "[" + ",".join([robot] * MAX_ROBOTS) + "]")) == MAX_ROBOTS


def test_a_count_that_contradicts_the_file_is_refused(tmp_path: Path) -> None:
    read(tmp_path, FORMS["clean"])
    with pytest.raises(InputError, match=r"start\.txt: the number of robots is 2 here, but 3"):
        make_start(tmp_path / "start.txt", 3, 1)


def test_only_files_are_read(tmp_path: Path) -> None:
    os.mkfifo(tmp_path / "pipe")
    causes = {"absent": "no such file", "a\0": "no such file", ".": "not a", "pipe": "not a"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)


@pytest.mark.parametrize(
    "content",
    [
        "1,2,M\n-0.5,4,E\n7,0,",
        "1 2 M # the leader\n-1/2 4 E\n7 0",
        '1;2;"M"\n-0,5;4;"E"\n7;0;',
        "[(1, 2, 'M'), (-0.5, 4, E), (7, 0)]",
        '[[1, 2, "M"], [-0.5, 4, "E"], [7, 0]]',
    ],
)
def test_a_word_after_x_and_y_is_the_colour(tmp_path, content):
    found = [(robot.at, robot.color) for robot in read(tmp_path, content)]
    assert found == [((1, 2), "M"), ((mpq(-1, 2), 4), "E"), ((7, 0), None)]
