"""Tells our pages and figures from a user's files.

Each carries a *seal*: a comment with its format and the digest of all the rest. So a file that was
edited, or that only includes one of ours, is the user's.
"""

import re
import zlib
from hashlib import sha256

_DIGEST = re.compile(rb"lumiswarm [a-z]+ ([0-9a-f]{64})")
# Files from before there were seals, where their text tells.
_UNSEALED = {
    "html": re.compile(rb"<!doctype html>\n(?:<.*\n){5}<title>lumiswarm</title>\n(?s:.*)</html>\n"),
    "tex": re.compile(
        rb"% Needs \\usepackage\{tikz\}\. Bring it in with \\input\.\n"
        rb"(?s:.*)\\end\{tikzpicture\}%\n"
    ),
}


def sealed(content: bytes, kind: str) -> bytes:
    """`kind` is how the names of such files end."""
    last = {"png": b"\0\0\0\0IEND", "gif": b";", "pdf": b"startxref"}.get(kind, b"")
    at = content.rindex(last)
    return content[:at] + _seal(kind, _digest(content)) + content[at:]


def is_ours(content: bytes, kind: str) -> bool:
    if digests := _DIGEST.findall(content):
        rest = content.replace(_seal(kind, digests[-1]), b"", 1)
        return bool(_digest(rest) == digests[-1])
    return kind in _UNSEALED and _UNSEALED[kind].fullmatch(content) is not None


def may_be_unsealed(content: bytes, kind: str) -> bool:
    """Whether only drawing it again can tell: other programs write such files too."""
    is_alike = content.startswith(b"GIF89a") or b"matplotlib.org" in content
    return is_alike and kind not in _UNSEALED and not _DIGEST.search(content)


def _digest(content: bytes) -> bytes:
    return sha256(content).hexdigest().encode()


def _seal(kind: str, digest: bytes) -> bytes:
    text = b"lumiswarm %s %s" % (kind.encode(), digest)
    match kind:
        case "png":
            chunk = b"tEXtComment\0" + text
            return (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4)
        case "gif":
            return b"!\xfe%c%s\0" % (len(text), text)
        case "pdf" | "tex":
            return b"%% %s\n" % text
    return b"<!-- %s -->\n" % text
