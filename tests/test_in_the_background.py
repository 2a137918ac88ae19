import subprocess
import sys

from support import ROOT


def test_the_tests_heed_ctrl_c_even_if_their_shell_ignores_it():
    code = "import conftest, signal; print(signal.getsignal(signal.SIGINT).__name__)"
    line = ["sh", "-c", 'trap "" INT; exec "$@"', "sh", sys.executable, "-c", code]
    assert subprocess.check_output(line, cwd=ROOT / "tests", text=True) == "default_int_handler\n"
