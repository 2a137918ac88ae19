"""The one place where a user's text file is opened and decoded."""

from pathlib import Path

from lumiswarm.launch.reading.messages import within
from lumiswarm.world.basics.errors import InputError

MAX_FILE_BYTES = 4 * 2**20
_NOT_TEXT = "this is not UTF-8 text; save it as UTF-8, and a workbook as CSV"


def read_text(path: Path) -> str:
    with within(file_name(path)):
        try:
            if not path.is_file():  # opening a pipe could wait for ever
                raise InputError("this is not a file" if path.exists() else "no such file")
            with path.open("rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        if len(data) > MAX_FILE_BYTES:
            raise InputError(f"the file is larger than {MAX_FILE_BYTES // 2**20} MiB")
        if b"\0" in data:  # valid UTF-8, but no text
            raise InputError(_NOT_TEXT)
        return decode(data)


def decode(data: bytes) -> str:
    """The text, with `\\n` for every line end."""
    try:
        return data.decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError:
        raise InputError(_NOT_TEXT) from None


def file_name(path: Path) -> str:
    """The path as a one-line message can hold it."""
    name = str(path)
    return name if name.isprintable() and len(name) < 300 else repr(name[:100])
