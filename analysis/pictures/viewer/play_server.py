"""Serves the page of `play`, whose requests run code and write runs."""

import json
from collections.abc import Callable
from http import HTTPStatus

from lumiswarm.analysis.pictures.viewer.batches import Json
from lumiswarm.analysis.pictures.viewer.loopback import Handler, LoopbackServer
from lumiswarm.analysis.pictures.viewer.page import as_json, page_with

_MOST_BYTES = 2**20


class PlayServer(LoopbackServer):
    """`act` answers one request of the page. It is called from several threads."""

    def __init__(self, act: Callable[[Json], Json], port: int = 0) -> None:
        self.act = act
        self.page = page_with("", is_for_play=True).encode()
        super().__init__(_PlayHandler, port)


class _PlayHandler(Handler):
    server: PlayServer

    def do_GET(self) -> None:
        if self.path.partition("?")[0] == "/":
            self.answer("text/html; charset=utf-8", self.server.page)
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        if self.path.partition("?")[0] != "/act":
            self.send_error(HTTPStatus.NOT_FOUND)
        elif isinstance(request := self._body(), dict):
            self.answer("application/json", as_json(self.server.act(request)))
        else:
            self.send_error(HTTPStatus.BAD_REQUEST, "A request is one JSON object of at most 1 MiB")

    def _body(self) -> object:
        try:
            length = int(self.headers.get("Content-Length", ""))
            return json.loads(self.rfile.read(length)) if 0 < length <= _MOST_BYTES else None
        except (ValueError, RecursionError):
            return None
