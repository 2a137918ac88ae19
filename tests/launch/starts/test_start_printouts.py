"""What other programs print is rounded, so it is refused. What they export is read."""

from pathlib import Path

import numpy as np
import pytest

from lumiswarm.launch.starts import make_start
from lumiswarm.world.basics.errors import InputError

ARRAY = np.array([(1, 2), (7, 0), (-1.5, 4)])
PRINTOUTS = {
    "numpy print": str(ARRAY),
    "numpy repr": repr(ARRAY),
    "numpy scalars": "[(np.float64(1.0), np.float64(2.0))]",
    "numpy row by row": "\n".join(map(str, ARRAY)),
    "numpy shortened": str(np.zeros((2000, 2))),
    "pandas": "     x  y\n0  1.0  2\n1  7.0  0",
    "pandas, a name of two words": "     x  y  top speed\n0  1.0  2  5\n1  7.0  0  5",
    "pandas, no names": "     0  1\n0  1.0  2\n1  7.0  0",
    "pandas series": "0    1.5\n1    7.0\ndtype: float64",
    "R matrix": "     [,1] [,2]\n[1,]  1.0    2\n[2,]  7.0    0",
    "R matrix with names": "     x y\n[1,] 1 2\n[2,] 7 0",
    "R vectors": "x <- c(1, 7)\ny <- c(2, 0)",
    "R tibble": "# A tibble: 2 × 2\n   x  y\n  <dbl> <dbl>\n1  1  2\n2  7  0",
    "MATLAB matrix": "P = [1 2; 7 0];",
    "MATLAB display": "x =\n\n   1.0000  2.0000\n   7.0000  0",
    "MATLAB factor": "   1.0e+02 *\n\n  0.0100  0.0200\n  0.0700  0",
    "MATLAB table": "   x     y\n  ____  ___\n\n   1  2\n   7  0",
    "Mathematica": "{{1., 2.}, {7, 0}}",
    "Mathematica's label": "Out[3]= {{1., 2.}, {7, 0}}",
    "Mathematica table": "Out[3]//TableForm=\n1\t2\n7\t0",
    "Julia": "2×2 Matrix{Float64}:\n 1 2\n 7 0",
    "GeoGebra": "A = (1, 2)\nB = (7, 0)",
    "labelled": "robot 1: x = 1 y = 2\nrobot 2: x = 7 y = 0",
    "TSPLIB": "NAME : t\nDIMENSION : 2\nNODE_COORD_SECTION\n1 1 2\n2 7 0\nEOF\n",
}


@pytest.mark.parametrize("form", PRINTOUTS)
def test_a_printout_is_refused_with_the_way_to_export_a_table(form):
    Path("start").write_text(PRINTOUTS[form], encoding="utf-8")
    with pytest.raises(InputError, match="export a table with the header x,y"):
        make_start(Path("start"), None, 1)


def test_what_pandas_exports_is_read():
    import pandas

    pandas.DataFrame(ARRAY, columns=["x", "y"]).to_csv("start.csv")
    assert [list(robot.at) for robot in make_start("start.csv", None, 1)] == ARRAY.tolist()
