import os
from pathlib import Path

import numpy as np
import pytest
from gmpy2 import mpq

from lumiswarm.launch.starts import MAX_ROBOTS, StartRobot, make_start, read_text
from lumiswarm.world.basics.errors import InputError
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
    "order, units, extras": "id,Pos Y [mm],note,x (mm),\n7,1200,,0,\n8,1/8,far,-25e-1,\n",
    "cell of two lines": 'note,x,y\n"a,\n# b",0,1200\n5" disk,-2.5,0.125\n',
    "titles": "Run 3 of 5\nPlot of x y\n,,\n\nx y\n0 1200\n\n-2.5   0.125\n",
    "comments": "# one\nx,y # two\n0,1200 # three, four\n% 1,1\n#2,2\n-2.5,0.125// five\n",
    "numbered column": "#,x,y\n1,0,1200\n2,-2.5,0.125\n",
    "no header": "0, 1200\n-2.5, 0.125\n",
    "no header, title": "Robots of the first trial\n0,1200\n-2.5,0.125\n",
    "no header, bracketed title": "[draft]\n0,1200\n-2.5,0.125\n",
    "no header, margin": ",0,1200,\n,-2.5,0.125,\n",
    "no header, decimal commas": "0,0 1200,0\n-2,5 0,125\n",
    "no header, tabs and spaces": "0\t1200\n  -2.5 0.125\n",
    "brackets": "(0, 1200),\n(-2.5, 0.125)\n",
    "count": "2\n0, 1200\n-2.5, 0.125\n",
    "count from a spreadsheet": "2;\nx;y\n0;1200\n-2,5;0,125\n",
    "json pairs": '[[0, 1.2e3], [-2.5, "1/8"]]',
    "json objects": '[{"Y": 1200, "X": 0, "id": [1]}, {"position": {"x": -2.5, "y": 0.125}}]',
    "json settings": '{"type": "polygon", "robots": 2, "points": [[9, 9]],'
    ' "initialPositions": [[0, 1200], [-2.5, 0.125]]}',
    "json columns": '{"x": [0, -2.5], "y": [1200, 0.125]}',
    "json lines": '{"x": 0, "y": 1200}\n{"x": -2.5, "y": 0.125}\n',
    "json as typed": "// two\n[(0, 1200), /* and */ {x: −2.5, 'y': 1/8,},]",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_files_start(tmp_path: Path, form: str) -> None:
    assert read(tmp_path, FORMS[form]) == SAMPLE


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
        ("x;y\n1,125;0", mpq(9, 8)),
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
    ],
)
def test_optional_columns(tmp_path: Path, content: str) -> None:
    assert read(tmp_path, content) == (
        StartRobot(Point(1, 2), "M", "robot #1", Frame(3, mpq(-1, 2), mirrored=True)),
        StartRobot(Point(3, 4)),
    )


REFUSALS: list[tuple[str | bytes, str]] = [
    (" \n", "the file is empty"),
    ("# nothing", "holds no robots"),
    ("x,y\n", "holds no robots"),
    ("[]", "holds no robots"),
    ("x,y\n0,0\n\n1,NaN", "line 4: y: 'NaN' is not a finite number"),
    ("nan nan\n0 0", "line 1: x: 'nan' is not a finite number"),
    ("x,y\n1e999999999,0", "line 2: x: '1e999999999' needs more than 420 digits"),
    ("x,y\n#N/A,0\n1,1", "line 2: x: '#N/A' is not a number"),
    ("x,y\n1,\n", "line 2: y is missing"),
    ("x,y\n1,5,2,5", "line 2: '1,5,2,5' has 4 columns, not 2"),
    ("id x y z\n1 2 3", "line 2: '1 2 3' has 3 columns, not 4"),
    ("0,0\n1,2,3", "line 2: '1,2,3' has 3 columns, not 2"),
    ("1,0,0\n2,8,0", "line 1: cannot tell which of these 3 columns"),
    ("# x and y\n0 0 0", "line 2: cannot tell which of these 3 columns"),
    ("Ada,0,0\n8,0", "line 1: cannot tell which of these 3 columns"),
    ("lat,lon\n1,2", "line 1: 'lat,lon' is no robot and does not name the columns x and y"),
    ("O,0\n1,2", "line 1: 'O,0' is no robot"),
    (",1\n1,2", "line 1: expected two numbers"),
    ("0,0,S\n8,0,1", "line 1: cannot tell which of these 3 columns"),
    ("0,0,S\n8,oops,M\n1,1,S", "line 2: y: 'oops' is not a number"),
    ("n/a,2,S\n8,0,M", "line 1: 'n/a,2,S' lacks a number for x or y"),
    ("Ada,2,#DIV/0!\nBo,8,0", "line 1: 'Ada,2,#DIV/0!' lacks a number for x or y"),
    ("Ada,0,0\nname,x,y\nBo,1,1", "line 1: a row above the header of line 2"),
    ("x,X,y\n1,2,3", "line 1: 'x' and 'X' both give x"),
    ("1 200,5", "line 1: '1 200,5' is ambiguous"),
    ("x;y\n1.125;0", "line 2: x: '1.125' is ambiguous"),
    ("x;y\n1.125;0,5", "line 2: x: '1.125' is ambiguous"),
    ("x\ty\n1,125\t0", "line 2: x: '1,125' is ambiguous"),
    ("name,x,y\n#1,0,0", "line 2: '#1,0,0' may be a comment or a robot"),
    ('x,y,name\n0,0,"Ada\n1,1,Bo', "line 2: a quotation mark is opened and never closed"),
    ("3\n0,0\n1,1", "line 1: the count says 3 robots, but the file lists 2"),
    ("x,y,frame_a\n0,0,1", "line 2: a frame needs both"),
    ("x,y,frame_a,frame_b\n0,0,0,0", "line 2: frame_a and frame_b cannot both be zero"),
    ("x,y,frame\n0,0,90", "line 2: a frame is given as frame_a, frame_b and mirrored"),
    ("x,y,mirrored\n0,0,left", "line 2: mirrored: expected true or false, not 'left'"),
    ("x,y,name\n0,0,\x1b[31m", "line 2: name: '\\x1b[31m' holds a control character"),
    ("x,y,name\n0,0," + "a" * 101, "line 2: name: 'aaaa"),
    ("0,0\n" * (MAX_ROBOTS + 1), "line 10001: more than 10,000 robots"),
    ("\n" * 100_001 + "0,0", "line 100001: a table has at most 100,000 lines"),
    ("0," * 5001, "line 1: the line is longer than 10,000 characters"),
    (" " * (4 * 2**20 + 1), "the file is larger than 4 MiB"),
    ("[[0, 0],\n /* a\n b */ [1, Infinity]]", "line 3: item 2: y: 'Infinity' is not a finite"),
    ("[[0, 0, 0]]", "line 1: item 1: expected a pair [x, y] or an object with x and y, not 3"),
    ("[[true, 0]]", "line 1: item 1: x: expected a number"),
    ('[{"x": 0, "x": 1, "y": 0}]', "line 1: the key 'x' is given twice"),
    ('[{"x": 1,5, "y": 0}]', "line 1: expected ':' after '5'"),
    ("[[0, 0],\n[1, 1]", "line 2: expected ',' or ']' but found the end of the file"),
    ('{"robots": [[0, 0]], "points": [[1, 1]]}', "line 1: both 'robots' and 'points'"),
    ('{"num_robots": 2, "robots": [[0, 0]]}', "line 1: num_robots is 2, but the file lists 1"),
    ('{"x": [0, 1], "y": [0]}', "line 1: the lists differ in length"),
    ('{"seed": 1}', "line 1: found no list of robots"),
    ("[" * 100_000, "line 1: nested more than 32 deep"),
    ("[" + "0," * 200_001, "line 1: more than 400,000 values"),
    ("{" + "".join(f"k{k}: 0," for k in range(1001)), "line 1: an object has more than 1,000"),
    ("[" + "[0, 0]," * (MAX_ROBOTS + 1) + "]", "line 1: more than 10,000 robots"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSALS, ids=[cause for _, cause in REFUSALS])
def test_a_refusal_names_file_line_and_cause(
    tmp_path: Path, content: str | bytes, cause: str
) -> None:
    with pytest.raises(InputError) as refusal:
        read(tmp_path, content)
    assert str(refusal.value).startswith(f"{tmp_path / 'start.txt'}: {cause}")
    assert str(refusal.value).isprintable()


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
        "a,1,2,M\nb,-0.5,4,E\nc,7,0",
        "(1, 2, 'M')\n(-0.5, 4, 'E')\n(7, 0)",
        '[[1, 2, "M"], [-0.5, 4, "E"], [7, 0]]',
        '{"bots": [[1, 2, "M"], [-0.5, 4, "E"], [7, 0]]}',
        "A = (1, 2, M)\nB = (-0.5, 4, E)\nC = (7, 0)",
    ],
)
def test_a_word_after_x_and_y_is_the_colour(tmp_path, content):
    found = [(robot.at, robot.color) for robot in read(tmp_path, content)]
    assert found == [((1, 2), "M"), ((mpq(-1, 2), 4), "E"), ((7, 0), None)]


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("[1 2 3 4; 5 6 7 8]", "transpose the list"),
        ("[[1, 2, 3], [5, 6, 7]]", "keep only x, y and a colour"),
        ("1,2,3,4\n5,6,7,8", "transpose the table"),
        ("ARENA\nw,h\n9,9\n\nROBOTS\nx,y\n1,2", "keep only the robots' header and rows"),
        ("x,y\n1,2\n\nWALLS\nx1,y1\n9,9", "keep only the robots' header and rows"),
        ("x,y\n1,2\n\nid,radius\n9,9", "keep only the robots' header and rows"),
    ],
)
def test_a_refusal_of_a_layout_says_what_to_do(tmp_path, content, advice):
    with pytest.raises(InputError, match=advice):
        read(tmp_path, content)
