"""What the viewer's server and play's have in common: they answer only their owner.

Each request must bring the secret of the page's address, and come from that page or from none.
"""

import contextlib
import re
import secrets
import socketserver
import sys
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any, Self
from urllib.parse import parse_qsl

from lumiswarm.world.basics.errors import InputError

# Any port, for the sake of `ssh -L`. It is the name that gives away a rebound domain.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]+)?", re.IGNORECASE)
_POLL_SECONDS = 0.05


class LoopbackServer(socketserver.ThreadingTCPServer):
    """Serves in the background while its `with` block lasts."""

    allow_reuse_address = sys.platform != "win32"  # there it lets two servers share a port
    daemon_threads = True

    def __init__(self, handler: type["Handler"], port: int) -> None:
        self.closing = threading.Event()
        try:
            super().__init__(("127.0.0.1", port), handler)
        except OSError as error:
            raise InputError(f"cannot listen on port {port}: {error.strerror}") from None
        self.secret = secrets.token_urlsafe(24)
        self.url = f"http://127.0.0.1:{self.server_address[1]}/?secret={self.secret}"

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=[_POLL_SECONDS], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closing.set()
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    server: LoopbackServer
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

    def _objection(self) -> str:
        if not _OWN_HOST.fullmatch(host := self.headers.get("Host", "")):
            return "Use 127.0.0.1 or localhost"
        if any(origin != f"http://{host}" for origin in self.headers.get_all("Origin", [])):
            return "This request comes from another page"
        given = dict(parse_qsl(self.path.partition("?")[2])).get("secret", "")
        is_known = secrets.compare_digest(given.encode(), self.server.secret.encode())
        return "" if is_known else "Open the whole address that lumiswarm printed"

    def answer(self, kind: str, body: bytes) -> None:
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
