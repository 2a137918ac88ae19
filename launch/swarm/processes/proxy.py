"""The adversary proxy's process."""

import os
import select
import threading
import time
from dataclasses import replace

from lumiswarm.launch.swarm.processes.orders import ProxyOrders, Rerun
from lumiswarm.launch.system.parent import Parent
from lumiswarm.world.adversary.catalog import NamedAdversary
from lumiswarm.world.adversary.proxy import SCRIPT_DONE, Proxy
from lumiswarm.world.adversary.relay import Activity, Relay
from lumiswarm.world.adversary.script import Script
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.net.proxy_link import REPLAY
from lumiswarm.world.trace.reader import TraceReader
from lumiswarm.world.user_code.blame import blame_adversary

_LAST_RITES_SECONDS = 1.0
_WATCH_SECONDS = 0.2
_STOP_SECONDS = 30.0
_REPORT_SECONDS = 2.0


class _Operator:
    """Carries out what the person at the parent asks for."""

    def __init__(self, parent: Parent, proxy: Proxy) -> None:
        self._parent = parent
        self._proxy = proxy
        self._orders: ProxyOrders = parent.orders
        self._strategy = self._orders.strategy
        self._reported: Activity | None = None
        self._report_at = 0.0
        self._to_be_held: int | None = None

    def attached(self, relay: Relay) -> None:
        relay.gate.held.update(self._orders.held)
        self._reported = relay.activity()
        self._parent.report(attached=True)

    def look_on(self) -> None:
        if self._proxy.relay and self._to_be_held in self._proxy.relay.surely_held:
            self._to_be_held = None
            self._parent.report(done=True)
        if time.monotonic() >= self._report_at:
            self.report_activity()

    def report_activity(self, *, is_leaving: bool = False) -> None:
        if not (self._orders.reports_activity and self._proxy.relay):
            return
        activity = self._proxy.relay.activity()
        if is_leaving:
            activity = activity._replace(held=[])
        if activity != self._reported:
            self._reported, self._report_at = activity, time.monotonic() + _REPORT_SECONDS
            self._parent.report(activity=activity._asdict())

    def obey(self) -> bool:
        command, relay = self._parent.listen(), self._proxy.relay
        if command is None:
            return False
        match command:
            case ("hold", robot) if relay:
                relay.gate.held.add(robot)
                self._to_be_held = robot
                return True  # it is done once the world knows
            case ("release", robot) if relay:
                relay.gate.held.discard(robot)
            case ("set", values) if relay and isinstance(self._strategy, NamedAdversary):
                changed = replace(self._strategy, values={**self._strategy.values, **values})
                try:
                    self._proxy.use(changed.make())
                except InputError as error:
                    self._parent.report(refused=str(error))
                    return True
                self._strategy = changed
            case _:
                self._parent.report(refused="the proxy cannot do that now")
                return True
        self._parent.report(done=True)
        return True


def main() -> None:
    parent = Parent()
    orders: ProxyOrders = parent.orders
    threading.Thread(target=_exit_after_parent, args=(parent.lifeline,), daemon=True).start()
    strategy = orders.strategy
    name = strategy.name if isinstance(strategy, NamedAdversary) else REPLAY
    try:
        adversary = (
            strategy.make()
            if isinstance(strategy, NamedAdversary)
            else Script(TraceReader.open(strategy.trace))
        )
        proxy = Proxy(orders.connection, adversary, orders.faults, orders.host)
    except InputError as error:
        parent.report(failed=str(error))
        return
    try:
        proxy.attach(name)
        operator = _Operator(parent, proxy)
        why = proxy.serve(parent.lifeline, operator)
        operator.report_activity(is_leaving=True)
        if why == SCRIPT_DONE and isinstance(strategy, Rerun):
            outcome = strategy.outcome
            proxy.world.ask("stop", _STOP_SECONDS, verdict=outcome.verdict, reason=outcome.reason)
        parent.report(over=why)
    except Exception as error:
        parent.report(failed=blame_adversary(name, error))
        # Stay attached until the parent has decided, or the run might finish unopposed.
        parent.listen()
    finally:
        proxy.close()


def _exit_after_parent(lifeline: int) -> None:
    """For when a user's strategy hangs, and the main loop never sees the parent go."""
    poller = select.poll()
    poller.register(lifeline, select.POLLIN)  # on macOS a command wakes even a poll for POLLHUP
    while all(events == select.POLLIN for _, events in poller.poll()):
        time.sleep(_WATCH_SECONDS)  # it is a command, which is the main loop's to read
    time.sleep(_LAST_RITES_SECONDS)
    os._exit(1)
