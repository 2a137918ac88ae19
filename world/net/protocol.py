"""Messages: one msgpack map in one frame. Exact numbers are written as in the trace."""

from collections.abc import Callable, Sequence
from functools import cached_property
from hmac import compare_digest
from typing import Any, TypeAlias

import msgpack
from gmpy2 import mpq

from lumiswarm.world.model.assumptions import Model, read_model
from lumiswarm.world.model.board import Knowledge, Layout, Sight, Snapshot, snapshot_of
from lumiswarm.world.model.coins import read_luck
from lumiswarm.world.plane.geometry import Point, read_point, write_point
from lumiswarm.world.plane.notation import read_number
from lumiswarm.world.plane.numbers import Number

VERSION = 1
MAX_REQUEST_BYTES = 2**20
_SMALL_BYTES = 4096

Message: TypeAlias = dict[str, Any]

# One packer for all messages: `packb` would allocate a new one, and its large buffer, each time.
pack: Callable[[object], bytes] = msgpack.Packer(unicode_errors="replace").pack
unpack: Callable[[bytes], Message] = msgpack.unpackb


class Refusal(Exception):
    """A request that is answered with an error."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(detail)
        self.code = code

    def reply(self, request: Message | None = None) -> bytes:
        seq = request.get("seq") if request else None
        number = seq if type(seq) is int else None
        return pack({"op": "error", "seq": number, "error": self.code, "detail": str(self)[:500]})


def parse_request(data: bytes | None, *, from_proxy: bool = False) -> Message:
    """Raises `Refusal`. `data` is None for a message of several frames.

    Only the attached proxy's batch, which holds many requests, may be oversized.
    """
    if data is None:
        raise Refusal("malformed", "a request is exactly one frame")
    is_oversized = len(data) > MAX_REQUEST_BYTES
    request = _decode(data) if from_proxy or not is_oversized else None
    if is_oversized and (request is None or request.get("op") != "relay"):
        raise Refusal("oversized", f"a request holds at most {MAX_REQUEST_BYTES} bytes")
    if request is None:
        raise Refusal("malformed", "a request is one msgpack map")
    if request.get("v") != VERSION:
        raise Refusal("version", f'this world speaks version {VERSION}: send "v": {VERSION}')
    return request


def _decode(data: bytes) -> Message | None:
    try:
        if len(data) > _SMALL_BYTES:
            # msgpack makes room for a list as soon as its length is announced, so nested lists
            # whose items never come could claim gigabytes. Skipping makes no room.
            scout = msgpack.Unpacker(max_buffer_size=len(data))
            scout.feed(data)
            scout.skip()
        request = msgpack.unpackb(data)
    except (ValueError, TypeError, msgpack.UnpackException):
        return None
    return request if type(request) is dict else None


def has_token(request: Message, expected: str) -> bool:
    token = request.get("token")
    return type(token) is str and token.isascii() and compare_digest(token, expected)


def speaker(request: Message, tokens: Sequence[str]) -> int:
    """The robot that sent the request. Raises `Refusal` unless its token proves it."""
    robot = request.get("robot")
    if type(robot) is not int or not 0 <= robot < len(tokens):
        raise Refusal("malformed", f'"robot" must be a number from 0 to {len(tokens) - 1}')
    if not has_token(request, tokens[robot]):
        raise Refusal("denied", f"that is not the token of robot {robot}")
    return robot


class SightWriter:
    """Encodes the lights once for each snapshot, and the points once for each layout."""

    def __init__(self) -> None:
        self._snapshot: Snapshot | None = None
        self._lights: list[bytes] = []
        self._layout: Layout | None = None
        self._layout_number = 0
        self._packed: dict[Point, bytes] = {}
        self._points = b""

    def write(self, sight: Sight, known_layout: object) -> Message:
        snapshot, index, color, twin = sight
        if snapshot is not self._snapshot:
            self._encode(snapshot)
        fields = {
            "layout": self._layout_number,
            "lights": self._lights,
            "here": index,
            "color": color,
            "twin": twin,
        }
        if known := snapshot.known:
            fields |= _beyond_the_paper(known)
        if known_layout != self._layout_number or not fields["layout"]:
            fields["points"], fields["line"] = self._points, snapshot.layout.is_line
        return fields

    def _encode(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._lights = [
            lit.to_bytes((lit.bit_length() + 7) // 8, "little") for lit in snapshot.lights
        ]
        if snapshot.layout is not self._layout:
            self._layout = snapshot.layout
            self._layout_number += 1
            old = self._packed.get
            self._packed = {p: old(p) or pack(write_point(p)) for p in snapshot.layout.points}
            header = msgpack.Packer().pack_array_header(len(self._packed))
            self._points = header + b"".join(self._packed.values())


def _beyond_the_paper(known: Knowledge) -> Message:
    fields: Message = {"own_count": known.own_count, "counts": known.counts, "luck": known.luck}
    if known.model.lights == "external":
        fields["color"] = None
    if known.model.hides_robots:
        fields["layout"] = 0  # a running number would tell of Looks and moves out of sight
    return fields


def write_model(model: Model, delta: Number | None) -> Message:
    """What a welcome says of the model."""
    is_told = model.knows_delta and delta is not None
    return {"model": model.written(), "delta": str(delta) if is_told else None}


class SightReader:
    def __init__(self, welcome: Message) -> None:
        self.layout_number = 0
        self._colors = tuple(welcome["colors"])
        self._model = read_model(welcome.get("model", {}))
        self._has_papers_look = self._model.has_papers_look
        self._delta = welcome.get("delta") and read_number(welcome["delta"])
        self._layout = Layout(())
        self._decoder = _PointDecoder(welcome["field"])

    def read(self, reply: Message) -> Sight:
        if "points" in reply:
            self.layout_number = reply["layout"]
            self._layout = _PackedLayout(reply["points"], reply["line"], self._decoder)
        lights = [int.from_bytes(lit, "little") for lit in reply["lights"]]
        known = None
        if not self._has_papers_look:
            counts, luck = tuple(reply["counts"]), read_luck(reply["luck"])
            known = Knowledge(self._model, self._delta, reply["own_count"], counts, luck)
        snapshot = snapshot_of(self._layout, self._colors, lights, known)
        return snapshot, reply["here"], reply["color"], reply["twin"]


class _PointDecoder:
    """Most points were in the last layout too. They stay the same objects, with their hashes."""

    def __init__(self, field: int | None) -> None:
        self._field = field
        self._known: dict[Any, Point] = {}

    def points(self, packed: bytes) -> tuple[Point, ...]:
        written, known = msgpack.unpackb(packed, use_list=False), self._known.get
        points = tuple([known(each) or self._point(*each) for each in written])
        self._known = dict(zip(written, points, strict=True))
        return points

    def _point(self, x: Any, y: Any) -> Point:
        if self._field is None:  # the world wrote these, so they need no second look
            return tuple.__new__(Point, (mpq(x), mpq(y)))
        return read_point([part if type(part) is str else [*part] for part in (x, y)], self._field)


class _PackedLayout(Layout):
    """Decodes its points only if a rule asks for them."""

    def __init__(self, packed: bytes, is_line: bool, decoder: _PointDecoder) -> None:
        self._packed = packed
        self._decoder = decoder
        self.is_line = is_line

    @cached_property
    def points(self) -> tuple[Point, ...]:  # type: ignore[override]
        return self._decoder.points(self._packed)
