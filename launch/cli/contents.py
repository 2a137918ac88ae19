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
from lumiswarm.launch.cli.help_pages import Entry

# fmt: off
CONTENTS = {
    "A swarm of real processes": [
        Entry(
            running.run,
            ("--robots 8 --watch", "--robots 5 --wait-for-proxy"),
            "robots algorithm adversary wait-for-proxy watch seed out",
        ),
        Entry(
            live.attach,
            ("--adversary stale-look", "--hold 2 --set mean=0.05"),
            "adversary set hold",
        ),
        Entry(live.status, ("", "runs/latest --json")),
        Entry(live.stop, ("",)),
        Entry(
            hosts.world,
            ("--robots 8 --wait-for-proxy --out shared-run",),
            "robots algorithm listen wait-for-proxy out",
        ),
        Entry(hosts.robots, ("connection.json --ids 0-3",)),
    ],
    "Try an algorithm": [
        Entry(
            searching.verify,
            ("--algorithm meet.py", "--algorithm gather-2 --scheduler async"),
            "algorithm robots scheduler effort timeout",
        ),
        Entry(
            searching.explore,
            ("--algorithm meet.py --robots 2", "--algorithm gather-2 --scheduler ssync --rigid"),
            "algorithm robots start scheduler rigid",
        ),
        Entry(
            running.simulate,
            ("--robots 100 --seed 1", "--algorithm meet.py --scheduler ssync"),
            "robots algorithm start scheduler adversary seed",
        ),
        Entry(playing.play, ("", "--algorithm meet.py --robots 2"), "algorithm robots scheduler"),
        Entry(
            sweeping.sweep,
            ("--robots 4,8 --seeds 1-20", "--algorithms gather-3,gather-6 --out cost"),
            "algorithms adversaries robots seeds vary out",
        ),
        Entry(
            searching.synthesize,
            ("--algorithm pair-full-3", "--algorithm family.py --all"),
            "algorithm robots scheduler all out",
        ),
    ],
    "Look into a run": [
        Entry(viewing.view, ("", "runs/latest --html run.html")),
        Entry(
            viewing.plot,
            ("--format pdf", "runs/latest --figure strip --width 12cm"),
            "format figure width out",
        ),
        Entry(evidence.check, ("", "runs/latest --algorithm meet.py")),
        Entry(evidence.replay, ("", "runs/latest --processes"), "algorithm processes out"),
        Entry(evidence.shrink, ("", "runs/latest --algorithm meet.py")),
    ],
    "What is built in": [
        Entry(catalogs.algorithms, ("", "gather-3")),
        Entry(catalogs.adversaries, ("", "stale-look")),
    ],
}
# fmt: on
