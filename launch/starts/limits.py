"""The stated limits of a start. They keep every refusal quick and small."""

MAX_ROBOTS = 10_000
MAX_LABEL = 100  # characters of a name or a colour
MAX_LINES = 100_000  # of a table
MAX_LINE_LENGTH = 10_000  # of a table
MAX_COLUMNS = 256  # among which a header's x and y are looked for
MAX_KEYS = 1_000  # of one JSON object
MAX_NESTING = 32  # of WKT and GeoJSON
MAX_TOKENS = 400_000  # values and punctuation marks, of JSON and WKT
MAX_REGION_VERTICES = 10_000
MAX_VALUES = 200_000  # of JSON
MAX_PYTHON_LENGTH = 200_000  # characters of a Python list, which is slower to read
MAX_VERTICES = 10_000  # of WKT and GeoJSON
MAX_CORNERS = 64  # of a regular polygon, whose number field grows with it

SHORTENED = "the printout was shortened with dots here; print it whole"
TOO_MANY_ROBOTS = f"more than {MAX_ROBOTS:,} robots"
ADD_A_Y = "no robot has a y; for robots on a line, add y = 0 to each"
EXPORT_A_TABLE = (
    "a program's printout is rounded, so export a table with the header x,y instead: writetable "
    "in MATLAB, write.csv in R, Export in Mathematica, savetxt in numpy, to_csv in pandas"
)
