"""The life of one robot process: Look, Compute, Move, until the world says that it is over."""

import time
from collections.abc import Callable
from itertools import islice

from lumiswarm.agents.robot.body import Body, RuleFailure, coins_of
from lumiswarm.agents.robot.link import Link
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE
from lumiswarm.world.net.idle_looks import MOST_SIGHTS
from lumiswarm.world.net.protocol import Message, SightReader
from lumiswarm.world.plane.frame import read_frame
from lumiswarm.world.plane.geometry import write_point


def live(link: Link, body: Body, on_compute: Callable[[], None]) -> None:
    """Ends only by raising: `Dismissed`, if all goes well."""
    welcome = link.hello()
    if tuple(welcome["colors"]) != body.algorithm.colors:
        link.fail(f"it runs {body.algorithm.name}, whose colours are not this run's")
    frame, pace = read_frame(welcome["frame"]), welcome["pace"]
    sights = SightReader(welcome)

    def paced(request: Message) -> Message:
        time.sleep(pace)
        return link.ask(request)

    ask = paced if pace else link.ask
    accepts = welcome.get("accepts", ())
    carries = "compute" in accepts and not pace  # with a pace, there is a rest before each step
    idle = _IdleSights(body) if "idle" in accepts else None
    step = welcome["next"]
    look: Message = {"op": LOOK}
    while True:
        while step == MOVE:
            step = ask({"op": MOVE})["next"]
        look["layout"] = sights.layout_number
        sight = sights.read(ask(look))
        try:
            color, to, rule = decision = body.decide(sight, frame)
        except RuleFailure as failure:
            link.fail(str(failure))
        on_compute()
        compute: Message = {"color": color, "rule": rule}
        if coins := coins_of(decision):
            compute["coins"] = coins
        look = {"op": LOOK}
        if idle and (known := idle.with_color(color)):
            look["idle"] = known
        if to is None and carries:
            look["compute"] = compute
        else:
            step = ask({"op": COMPUTE, "to": to and write_point(to), **compute})["next"]


class _IdleSights:
    """The body's reused decisions that do nothing, as the world is told of them."""

    def __init__(self, body: Body) -> None:
        self._decisions = body.at_a_glance
        self._count = 0
        self._by_color: dict[str, list[tuple[tuple[str, ...], bool]]] = {}

    def with_color(self, color: str) -> list[tuple[tuple[str, ...], bool]] | None:
        if self._count != len(self._decisions):
            new = islice(self._decisions.items(), self._count, None)
            for (own, seen, is_line), decision in new:
                if decision[0] == own:
                    latest = self._by_color.get(own, [])[1 - MOST_SIGHTS :]
                    self._by_color[own] = [*latest, (seen, is_line)]
            self._count = len(self._decisions)
        return self._by_color.get(color)
