"""Every command, under its heading in `lumiswarm --help`."""

from lumiswarm.launch.cli import (
    catalogs,
    evidence,
    hosts,
    live,
    playing,
    running,
    searching,
    sweeping,
    viewing,
)
from lumiswarm.launch.cli.help_pages import HelpEntry

# fmt: off
CONTENTS = {
    "A swarm of real processes": [
        HelpEntry(
            running.run,
            ("--robots 8 --watch", "--robots 5 --wait-for-proxy"),
            "robots algorithm adversary wait-for-proxy watch seed out",
        ),
        HelpEntry(
            live.attach,
            ("--adversary stale-look", "--hold 2 --set mean=0.05"),
            "adversary set hold",
        ),
        HelpEntry(live.status, ("", "runs/latest --json")),
        HelpEntry(live.stop, ("",)),
        HelpEntry(
            hosts.world,
            ("--robots 8 --wait-for-proxy --out shared-run",),
            "robots algorithm listen wait-for-proxy out",
        ),
        HelpEntry(hosts.robots, ("connection.json --ids 0-3",)),
    ],
    "Try an algorithm": [
        HelpEntry(
            searching.verify,
            ("--algorithm meet.py", "--algorithm gather-2 --scheduler async"),
            "algorithm robots scheduler effort timeout",
        ),
        HelpEntry(
            searching.prove,
            ("--algorithm meet.py", "--algorithm gather-3 --robots 2+ --on-line"),
            "algorithm robots scheduler rigid any-colors on-line timeout out",
        ),
        HelpEntry(
            searching.explore,
            ("--algorithm meet.py --robots 2", "--algorithm gather-2 --scheduler ssync --rigid"),
            "algorithm robots start scheduler rigid",
        ),
        HelpEntry(
            running.simulate,
            ("--robots 100 --seed 1", "--algorithm meet.py --scheduler ssync"),
            "robots algorithm start scheduler adversary seed",
        ),
        HelpEntry(playing.play, ("", "--algorithm meet.py"), "algorithm robots scheduler"),
        HelpEntry(
            sweeping.sweep,
            ("--robots 4,8 --seeds 1-20", "--algorithms gather-3,gather-6 --out cost"),
            "algorithms adversaries robots seeds vary out",
        ),
        HelpEntry(
            searching.synthesize,
            ("--algorithm pair-full-3", "--algorithm family.py --all"),
            "algorithm robots scheduler all out",
        ),
    ],
    "Look into a run": [
        HelpEntry(viewing.view, ("", "runs/latest --html run.html")),
        HelpEntry(
            viewing.plot,
            ("--format pdf", "runs/latest --figure strip --width 12cm"),
            "format figure width out",
        ),
        HelpEntry(evidence.check, ("", "runs/latest --algorithm meet.py")),
        HelpEntry(evidence.replay, ("", "runs/latest --processes"), "algorithm processes out"),
        HelpEntry(evidence.shrink, ("", "runs/latest --algorithm meet.py")),
    ],
    "What is built in": [
        HelpEntry(catalogs.algorithms, ("", "gather-3")),
        HelpEntry(catalogs.adversaries, ("", "stale-look")),
    ],
}
# fmt: on
