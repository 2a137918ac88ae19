"""How large a JSON file from outside may be. What is past that is refused before it is parsed."""

from pathlib import Path

MAX_BYTES = 32 * 2**20
MAX_VALUES = 8_000_000
MAX_CONTAINERS = 2_000_000


def read_limited(path: Path) -> bytes:
    """Raises OSError, or ValueError with the cause."""
    if path.exists() and not path.is_file():  # opening a pipe could wait for ever
        raise ValueError("it is not a plain file")
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    require_within_limits(data)
    return data


def require_within_limits(data: bytes) -> None:
    if len(data) > MAX_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_BYTES // 2**20} MiB")
    if excess := excess_in(data):
        raise ValueError(excess)


def excess_in(data: bytes) -> str:
    """Three bytes make a list, which takes 30 times the room. So the size alone bounds little."""
    if data.count(b"[") + data.count(b"{") > MAX_CONTAINERS:
        return f"it has more than the limit of {MAX_CONTAINERS:,} lists and maps"
    if data.count(b",") > MAX_VALUES:
        return f"it has more than the limit of {MAX_VALUES:,} values"
    return ""
