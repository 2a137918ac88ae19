"""The limits that keep every refusal of a start quick, and the advice that its readers share."""

MAX_LABEL = 100  # characters of a name or a colour
MAX_LINES = 100_000  # of a table
MAX_WIDTH = 10_000  # characters of a table's row
MAX_NESTING = 32  # of JSON and WKT
MAX_VALUES = 200_000  # of JSON
MAX_PYTHON_LENGTH = 200_000  # characters of a Python list, which is slower to read
MAX_VERTICES = 10_000  # of WKT and GeoJSON
MAX_CORNERS = 64  # of a regular polygon, whose number field grows with it

ADD_A_Y = "for robots on a line, add y = 0 to each"
EXPORT_A_TABLE = (
    "a program's printout is rounded, so export a table with the header x,y instead: writetable "
    "in MATLAB, write.csv in R, Export in Mathematica, savetxt in numpy, to_csv in pandas"
)
