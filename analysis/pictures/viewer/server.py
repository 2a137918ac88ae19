"""Serves a page on loopback, and answers what it asks. No file is ever served.

Each request must bring the secret of the page's address, and come from that page or from none.
"""

import contextlib
import json
import math
import re
import secrets
import socketserver
import sys
import threading
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from time import monotonic, sleep
from typing import Any, Self
from urllib.parse import parse_qsl

from lumiswarm.analysis.pictures.viewer.batches import Json
from lumiswarm.analysis.pictures.viewer.page import as_json, page_with
from lumiswarm.world.basics.errors import InputError

# Any port, for the sake of `ssh -L`. It is the name that gives away a rebound domain.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]+)?", re.IGNORECASE)
_POLL_SECONDS = 0.05
_GONE_SECONDS = 5.0
_MOST_BYTES = 2**20
_LOADING = "a page that has yet to ask"


class PageServer(socketserver.ThreadingTCPServer):
    """Serves in the background while its `with` block lasts. `act` is called from several threads,
    and raises `ValueError` for a request that makes no sense."""

    allow_reuse_address = sys.platform != "win32"  # there it lets two servers share a port
    daemon_threads = True

    def __init__(self, act: Callable[[Json], Json], port: int = 0, *, plays: bool = False) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise InputError(f"cannot listen on port {port}: {error.strerror}") from None
        self.act = act
        self.page = page_with("", is_for_play=plays).encode()
        self.secret = secrets.token_urlsafe(24)
        self.url = f"http://127.0.0.1:{self.server_address[1]}/?secret={self.secret}"
        self.awaited: dict[str, float] = {}
        """Until when each page may still ask for more."""

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=[_POLL_SECONDS], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()

    def wait_until_served(self, first_comes_by: float) -> None:
        """Until every page has the whole run. One that has stopped asking counts as closed."""
        while monotonic() < max(self.awaited.copy().values(), default=first_comes_by):
            sleep(_POLL_SECONDS)


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    timeout = 30

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):  # the page was closed
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal belongs to the run."""

    def parse_request(self) -> bool:
        """Comes before every `do_` method, so that none can forget to ask for an objection."""
        if not super().parse_request():
            return False
        if objection := self._objection():
            self.send_error(HTTPStatus.FORBIDDEN, objection)
        return not objection

    def do_GET(self) -> None:
        if self.path.partition("?")[0] != "/":
            return self.send_error(HTTPStatus.NOT_FOUND)
        self.server.awaited[_LOADING] = monotonic() + _GONE_SECONDS
        return self._answer("text/html; charset=utf-8", self.server.page)

    def do_POST(self) -> None:
        try:
            length = int(self.headers.get("Content-Length", ""))
            request = json.loads(self.rfile.read(length)) if 0 < length <= _MOST_BYTES else None
            if not isinstance(request, dict):
                raise ValueError("a request is one JSON object of at most 1 MiB")
            awaited, page = self.server.awaited, str(request.get("page"))
            awaited.update({page: math.inf, _LOADING: 0})
            try:
                answer = self.server.act(request)
            finally:
                awaited[page] = monotonic() + _GONE_SECONDS
        except (ValueError, RecursionError) as error:
            return self.send_error(HTTPStatus.BAD_REQUEST, explain=str(error))
        self._answer("application/json", as_json(answer))
        if answer.get("state") == "complete":
            awaited[page] = 0
        return None

    def _objection(self) -> str:
        if not _OWN_HOST.fullmatch(host := self.headers.get("Host", "")):
            return "Use 127.0.0.1 or localhost"
        if any(origin != f"http://{host}" for origin in self.headers.get_all("Origin", [])):
            return "This request comes from another page"
        given = dict(parse_qsl(self.path.partition("?")[2])).get("secret", "")
        is_known = secrets.compare_digest(given.encode(), self.server.secret.encode())
        return "" if is_known else "Open the whole address that lumiswarm printed"

    def _answer(self, kind: str, body: bytes) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        self.send_header("Referrer-Policy", "same-origin")
        self.send_header("X-Frame-Options", "DENY")
        self.end_headers()
        self.wfile.write(body)
