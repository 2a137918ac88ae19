"""The `lumiswarm` command's entry. It imports nothing until it can catch Ctrl-C."""

import sys


def main() -> None:
    try:
        from lumiswarm.launch.cli import run_command

        code = run_command(sys.argv[1:])
    except KeyboardInterrupt:
        if "--json" in sys.argv:
            print('{"verdict": "undecided", "reason": "interrupted"}')
        else:
            print("undecided: interrupted")
        code = 3
    sys.exit(code)


if __name__ == "__main__":
    main()
