"""Serves one run on loopback. It has two answers, the page and its events, and serves no file."""

import re
import threading
from http import HTTPStatus
from time import monotonic
from urllib.parse import parse_qsl

from lumiswarm.analysis.pictures.viewer.batches import Cursor
from lumiswarm.analysis.pictures.viewer.feed import Feed
from lumiswarm.analysis.pictures.viewer.loopback import Handler, LoopbackServer
from lumiswarm.analysis.pictures.viewer.page import as_json, page_with

_COUNT = re.compile(r"[0-9]{1,12}")
_POLL_SECONDS = 0.05
_GONE_SECONDS = 5.0


class WaitingPages:
    """The open pages that do not have the whole run yet."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._has_come = False
        self._heard_at: dict[str, float] = {}

    def expect(self, page: str) -> None:
        with self._changed:
            self._has_come = True
            self._heard_at[page] = monotonic()
            self._changed.notify_all()

    def dismiss(self, page: str) -> None:
        with self._changed:
            self._heard_at.pop(page, None)
            self._changed.notify_all()

    def wait_until_served(self, seconds_to_come: float) -> None:
        """A page that has stopped asking counts as closed."""
        with self._changed:
            self._changed.wait_for(lambda: self._has_come, seconds_to_come)
            while self._heard_at:
                patience = max(self._heard_at.values()) + _GONE_SECONDS - monotonic()
                if patience <= 0:
                    return
                self._changed.wait(patience)


class Viewer(LoopbackServer):
    def __init__(self, feed: Feed, port: int = 0) -> None:
        self.feed = feed
        self.page = page_with("").encode()
        self.waiting_pages = WaitingPages()
        super().__init__(_ViewerHandler, port)


class _ViewerHandler(Handler):
    server: Viewer

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        if path == "/":
            self.server.waiting_pages.expect("still loading")
            self.answer("text/html; charset=utf-8", self.server.page)
        elif path == "/events":
            self._send_events(dict(parse_qsl(query)))
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def _send_events(self, query: dict[str, str]) -> None:
        counts = [query.get(table, "0") for table in Cursor._fields]
        if not all(map(_COUNT.fullmatch, counts)):
            self.send_error(HTTPStatus.BAD_REQUEST, "Counts are whole numbers")
            return
        server, page = self.server, query.get("page", "")
        server.waiting_pages.expect(page)
        server.waiting_pages.dismiss("still loading")
        # The pause is here because a browser throttles the timers of a hidden tab.
        if "wait" in query and server.closing.wait(_POLL_SECONDS):
            return
        news = server.feed.after(Cursor(*map(int, counts)))
        server.waiting_pages.expect(page)
        self.answer("application/json", as_json(news))
        if news["state"] == "complete":
            server.waiting_pages.dismiss(page)
