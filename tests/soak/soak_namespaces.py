"""A swarm across three network namespaces. Needs root and iproute2."""

import json
import os
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from support import in_background, trace_of, wait_until

pytestmark = pytest.mark.skipif(
    os.geteuid() != 0 or not shutil.which("ip"), reason="making namespaces needs root and iproute2"
)


def ip(*words):
    subprocess.run(["ip", *words], check=True)


@pytest.fixture
def hosts():
    """Three hosts, 10.77.0.1 to .3, on a bridge that is in a fourth namespace and leads nowhere."""
    switch, *names = (f"lumiswarm-{os.getpid()}-{k}" for k in range(4))
    with ExitStack() as stack:
        for name in (switch, *names):
            ip("netns", "add", name)
            stack.callback(ip, "netns", "delete", name)
        ip("-n", switch, "link", "add", "name", "switch", "up", "type", "bridge")
        for k, name in enumerate(names, 1):
            ip(
                "-n",
                switch,
                "link",
                "add",
                "name",
                f"port{k}",
                "type",
                "veth",
                "peer",
                "name",
                "eth0",
                "netns",
                name,
            )
            ip("-n", switch, "link", "set", f"port{k}", "master", "switch", "up")
            ip("-n", name, "address", "add", f"10.77.0.{k}/24", "dev", "eth0")
            for device in ("eth0", "lo"):
                ip("-n", name, "link", "set", device, "up")
        yield names


def test_world_proxy_and_robots_on_different_hosts(hosts):
    with ExitStack() as stack:

        def on(host, *words):
            return stack.enter_context(
                in_background(*words, prefix=("ip", "netns", "exec", hosts[host]))
            )

        world = on(
            0,
            "world",
            "--robots",
            8,
            "--listen",
            "10.77.0.1",
            "--wait-for-proxy",
            "--out",
            "r",
            "--json",
        )
        wait_until(Path("r/connection.json").exists)
        file = shutil.copy("r/connection.json", "copy.json")
        others = [
            on(1, "attach", file),
            on(1, "robots", file, "--ids", "0-3"),
            on(2, "robots", file, "--ids", "4-7"),
        ]
        summary = json.loads(world.communicate()[0])
        assert [process.wait(60) for process in others] == [0, 0, 0]
    assert (summary["verdict"], summary["check"]["verdict"]) == ("gathered", "holds")
    assert [e["event"] for e in trace_of("r")[1] if e["event"] in ("attach", "detach")] == [
        "attach"
    ]
