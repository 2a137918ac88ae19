"""What a caller does with a real run: starts it, looks at it, waits for it and steers it."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, Unpack

from lumiswarm.agents.declaring.goals import Goal
from lumiswarm.agents.robot.body import Body
from lumiswarm.launch.apart.commands import keeper_for
from lumiswarm.launch.options.declared import PROXY_OPTIONS, flag_of
from lumiswarm.launch.options.experiment import Experiment, prepare, with_notice
from lumiswarm.launch.options.kinds import existing_robot
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.launch.options.settings import Options, checked
from lumiswarm.launch.options.shipping import packed
from lumiswarm.launch.results.result import Result
from lumiswarm.launch.results.run_folder import (
    refuse_if_taken,
)
from lumiswarm.launch.swarm.attachment import Attachment, attach
from lumiswarm.launch.swarm.crew import Crew
from lumiswarm.launch.swarm.onlooker import Onlooker, holds_here, in_rows
from lumiswarm.launch.swarm.remote import status
from lumiswarm.world.adversary.catalog import NONE, Strategy, usual_adversary
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.basics.shell import shell_line
from lumiswarm.world.trace.standing import Condition, Lineup
from lumiswarm.world.user_code.reads import Reads


class Swarm(Crew):
    """A running swarm, made by `start`. Leaving a `with` block ends every process of it."""

    _onlooker: Onlooker | None = None
    """For `robots`. It runs ahead of the one for `wait_until`."""
    _waiter: Onlooker | None = None
    _steps_to_answer = 0
    _pauses_on: Condition | None = None
    _steps_to_pause_when = 0

    def status(self) -> dict[str, Any]:
        """As `lumiswarm.launch.status`."""
        return self._ask("status", each_robot=True) or status(self.wait().folder)

    @property
    def robots(self) -> Lineup:
        """As they are now. Each has `at`, `color`, its next `step`, and the `origin` and `target`
        of its move. It also unpacks as (point, colour), so together they are a configuration."""
        return self._up_to_now().robots

    def wait_until(self, predicate: Condition, timeout: float | None = None) -> Lineup:
        """The first `robots` for which it holds, from the last answer on, however briefly.

        Raises `TimeoutError` if the run ends first, or the timeout, which by default is the run's.
        """
        __tracebackhide__ = True
        _require_predicate(predicate, "wait_until")
        settings = self._experiment.settings
        seconds = settings.timeout if timeout is None else checked("timeout", timeout, "timeout")
        deadline = running_time() + seconds
        first = self._steps_to_answer
        if predicate == self._pauses_on:  # a state from before it was set is not the pause
            first = max(first, self._steps_to_pause_when)
        with Body(self._experiment.algorithm, settings.rule_timeout) as body:
            for onlooker in self._from_step(first, deadline):
                if holds_here(body, predicate, onlooker.robots):
                    self._steps_to_answer = onlooker.steps
                    return onlooker.robots
        raise TimeoutError(self._why_in_vain(predicate, seconds, running_time() > deadline))

    def pause(self) -> None:
        """The world takes no step from now on, until it is resumed. Its clock stands still."""
        self._may_pause = True
        self._ask("pause")

    def pause_when(self, predicate: Condition) -> None:
        """The world pauses, once, as soon as it holds of `robots`. The world runs a copy of it."""
        self._world.tell(_packed_condition(predicate))
        self._may_pause = True
        self._ask("pause-when")
        self._pauses_on, self._steps_to_pause_when = predicate, self._up_to_now().steps

    def resume(self) -> None:
        self._ask("resume")

    def kill(self, robot: int) -> None:
        """Sends SIGKILL to the robot's process, and returns when a new one has taken its place."""
        robot = existing_robot(robot, len(self._experiment.plan.robots))
        if robot not in self._own_robots:
            raise InputError(f"robot {robot} is external, so its process is not this swarm's")
        self._await(self._has_own_proxy)
        before = self._await(self._has_own_robots)
        if before and robot in before["crashed"] + before["byzantine"]:
            raise InputError(f"robot {robot} has crashed or is Byzantine, so it has no process")
        if not before or not self._host:
            raise InputError(f"cannot kill robot {robot}: the run has ended {self._ending()}")
        self._host.tell(robot)
        old = before["pids"][robot]
        self._await(lambda now: now["pids"][robot] != old or robot in now["crashed"])

    def attach(self, adversary: str | Strategy | None = None, **options: Any) -> Attachment:
        """As `lumiswarm.launch.attach`. The proxy is ended with the swarm."""
        # Otherwise the run's own proxy might arrive second, and take this one's place.
        standing = self._await(self._has_own_proxy)
        if self._awaits_only_attach:  # so that the proxy is in charge on return
            standing = self._await(self._has_own_robots)
        if not standing:
            raise InputError(f"cannot attach: the run has ended {self._ending()}")
        attachment = attach(self.folder, adversary, **options)
        self._attachments.append(attachment)
        self._cleanup.callback(attachment.detach)
        return attachment

    def _ending(self) -> str:
        result = self.wait()
        return f"{result.verdict}: {result.reason}" if result.reason else result.verdict

    def _up_to_now(self) -> Onlooker:
        self._ask("status")  # which has the trace written
        self._onlooker = self._onlooker or Onlooker(self._experiment.plan)
        while self._onlooker.advance(self.folder):
            pass
        return self._onlooker

    def _from_step(self, first: int, deadline: float) -> Iterator[Onlooker]:
        """Each state in turn, until the run or the time ends."""
        if self._waiter is None or self._waiter.steps > first:  # after a failure
            self._waiter = Onlooker(self._experiment.plan)
        waiter = self._waiter
        while waiter.steps < first and waiter.advance(self.folder):
            pass
        yield waiter
        while running_time() <= deadline:
            was_over = self._figures is not None
            if waiter.advance(self.folder):
                yield waiter
            elif was_over:
                return
            else:
                self._glance()

    def _why_in_vain(self, predicate: Condition, seconds: float, is_late: bool) -> str:
        name = getattr(predicate, "__name__", "").lstrip("_")
        why = f"{name if name.isidentifier() else 'the predicate'} did not hold"
        why += f" within {seconds:g} s" if is_late else ""
        if now := self._ask("status"):
            held = "".join(f", with robot {robot} held" for robot in now["held"])
            why += f"; the swarm is {now['state']} after {now['cycles']:,} cycles{held}"
        else:
            why += f"; the run has ended {self._ending()}"
        rows = in_rows(self._experiment.plan, self.robots)
        return "\n  ".join([why, *rows, f"repeat it: {self.reproduce}"])

    def _await(self, is_there: Callable[[dict[str, Any]], object]) -> dict[str, Any] | None:
        """The first status that is as wanted, or None if the run ends first."""
        while (now := self._ask("status")) and not is_there(now):
            self._glance()
        return now

    def _has_own_proxy(self, now: dict[str, Any]) -> bool:
        return bool(not self.proxy or self.proxy.ended or now["adversary"])

    def _has_own_robots(self, now: dict[str, Any]) -> bool:
        return all(now["pids"][robot] for robot in self._own_robots)


def start(
    *,
    listen: str | None = None,
    external: Collection[int] = (),
    wait_for_proxy: bool = False,
    pause_when: Condition | None = None,
    **options: Unpack[Options],
) -> Swarm:
    """Starts a swarm and returns at once. Raises `InputError` if an option is bad.

    `listen` is HOST or HOST:PORT, for TCP. The `external` robots are left for others to start.
    With `wait_for_proxy` and `adversary="none"`, nobody Looks before a proxy has been attached.
    `pause_when` is as `Swarm.pause_when`, and in force from the start.
    """
    experiment, reads = prepared(options, wait_for_proxy)
    if wait_for_proxy and experiment.adversary.name != NONE:
        experiment = with_notice(
            experiment,
            f"the swarm starts with its own proxy, {experiment.adversary.name}, "
            'so it waits for no other; add adversary="none"',
        )
    return Swarm(
        experiment,
        reads,
        listen=listen,
        external=external,
        wait_for_proxy=wait_for_proxy,
        pause_when=None if pause_when is None else _packed_condition(pause_when),
    )


def prepared(given: Mapping[str, Any], wait_for_proxy: bool) -> tuple[Experiment, Reads]:
    """Raises `InputError`."""
    keeper, options = keeper_for(given, for_launcher=True)
    with keeper:
        return keeper.call(_prepared, options, wait_for_proxy), keeper.reads


def _prepared(options: Mapping[str, Any], wait_for_proxy: bool) -> Experiment:
    settings = resolve(options)
    refuse_if_taken(settings.out)
    return prepare(settings, "run", wait_for_proxy and settings.adversary == NONE)


def run(
    *, listen: str | None = None, wait_for_proxy: bool = False, **options: Unpack[Options]
) -> Result:
    """Runs an experiment on real processes. Raises `InputError` if an option is bad.

    With `wait_for_proxy` it starts no proxy, and logs the command that attaches one.
    """
    if "pause_when" in options:
        raise InputError("run returns only at the end, so nobody could resume; use start")
    chosen: Any = without_own_proxy(options) if wait_for_proxy else options
    with start(listen=listen, wait_for_proxy=wait_for_proxy, **chosen) as swarm:
        if wait_for_proxy:
            log_warnings(invitation(swarm))
        return swarm.wait()


def without_own_proxy(options: Mapping[str, Any]) -> dict[str, Any]:
    """For a swarm that leaves its adversary to `attach`. A scenario's adversary is set aside."""
    for name in PROXY_OPTIONS:
        if options.get(name) and (name, options[name]) != ("adversary", NONE):
            instead = flag_of("adversary" if name == "scheduler" else name)
            raise InputError(
                f"--wait-for-proxy starts no proxy, so leave {flag_of(name)} out; "
                f"give {instead} to `lumiswarm attach`"
            )
    return {**options, "adversary": NONE, "drop": 0, "duplicate": 0, "cut": []}


def invitation(swarm: Swarm) -> str:
    adversary = usual_adversary(swarm._experiment.algorithm.scheduler)
    command = shell_line("lumiswarm", "attach", swarm.folder, "--adversary", adversary)
    return f"waiting for a proxy. In a second terminal, type:\n  {command}"


def _require_predicate(predicate: object, asker: str) -> None:
    if not callable(predicate):
        given = "a goal; pass its `holds`" if isinstance(predicate, Goal) else shown(predicate)
        raise InputError(f"{asker} needs a function of the robots, not {given}")


def _packed_condition(predicate: Condition) -> bytes:
    _require_predicate(predicate, "pause_when")
    home = getattr(predicate, "__module__", "")
    return packed(predicate, "pause_when", home, "let it use only its argument and plain values")
