"""Serves the page of `play`. Its requests run code and write runs, so each must bring the secret
of the page's address, and come from that page or from no page at all."""

import json
import secrets
from collections.abc import Callable
from http import HTTPStatus
from urllib.parse import parse_qsl

from lumiswarm.analysis.pictures.viewer.batches import Json
from lumiswarm.analysis.pictures.viewer.loopback import Handler, LoopbackServer
from lumiswarm.analysis.pictures.viewer.page import as_json, playing_page

_MOST_BYTES = 2**20
_PRIVATE = (("Referrer-Policy", "same-origin"), ("X-Frame-Options", "DENY"))


class PlayServer(LoopbackServer):
    """`act` answers one request of the page. It is called from several threads."""

    def __init__(self, act: Callable[[Json], Json], port: int = 0) -> None:
        self.act = act
        self.page = playing_page().encode()
        self.secret = secrets.token_urlsafe(24)
        super().__init__(_PlayHandler, port)
        self.url += f"?secret={self.secret}"


class _PlayHandler(Handler):
    server: PlayServer

    def objection(self) -> str:
        if objection := super().objection():
            return objection
        own = f"http://{self.headers['Host']}"
        if any(origin != own for origin in self.headers.get_all("Origin", [])):
            return "This request comes from another page"
        given = dict(parse_qsl(self.path.partition("?")[2])).get("secret", "")
        is_known = secrets.compare_digest(given.encode(), self.server.secret.encode())
        return "" if is_known else "Open the whole address that lumiswarm play printed"

    def do_GET(self) -> None:
        if self.path.partition("?")[0] == "/":
            self.answer("text/html; charset=utf-8", self.server.page, *_PRIVATE)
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
