"""The `launch_swarm` fixture. Every pytest loads this file, so it imports nothing early,
and asks nothing of pytest that 6.2 and pluggy 1.0 lack."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from lumiswarm.launch.swarm.supervisor import Swarm

_LAUNCHED = "_lumiswarm_launched"
_TIMEOUT_SECONDS = 60


@pytest.fixture
def launch_swarm(request: pytest.FixtureRequest, tmp_path: Path) -> Iterator[Callable[..., Swarm]]:
    """Starts real swarms, with the options of `lumiswarm.launch.start`, and always ends them."""
    from lumiswarm.launch.swarm.supervisor import start

    # Only the commands are kept: pytest keeps the node, and a swarm would keep its open files.
    launched = vars(request.node).setdefault(_LAUNCHED, [])
    with ExitStack() as cleanup:

        def launch(**options: Any) -> Swarm:
            defaults: dict[str, Any] = {"out": tmp_path / f"swarm-{len(launched) + 1}"}
            if "scenario" not in options:
                defaults["timeout"] = _TIMEOUT_SECONDS
            swarm = cleanup.enter_context(start(**defaults | options))
            launched.append(swarm.reproduce)
            return swarm

        yield launch


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    outcome = yield
    if (commands := getattr(item, _LAUNCHED, [])) and (report := outcome.get_result()).failed:
        report.sections.append(("lumiswarm: repeat it event for event", "\n".join(commands)))
