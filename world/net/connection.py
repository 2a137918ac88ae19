"""The connection file: where a running world is, and the secrets that let one in."""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from lumiswarm.world.basics.drafts import replacing
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.model.schedulers import ASYNC, require_scheduler

CONNECTION_FILE = "connection.json"
_FORMAT = "lumiswarm-connection"
_VERSION = 1
_MAX_BYTES = 2**22
_KEY_LENGTH = 40


@dataclass(frozen=True)
class Connection:
    endpoint: str
    algorithm: str
    lift: str | None
    tokens: tuple[str, ...]
    """One for each robot."""
    control_token: str
    """For proxies, `status` and `stop`."""
    scheduler: str = ASYNC
    """The one that the algorithm declares."""
    server_key: str | None = None
    """The three CURVE keys are there exactly when the endpoint is TCP."""
    client_key: str | None = None
    client_secret: str | None = None

    def save(self, folder: Path) -> None:
        saved = {"format": _FORMAT, "version": _VERSION, **asdict(self)}
        with replacing(folder / CONNECTION_FILE, 0o600) as file:
            file.write(json.dumps(saved, indent=1).encode())


def read_connection(run: Path | str) -> Connection:
    """`run` is a running swarm's folder, or a copy of its connection file."""
    path = Path(run)
    try:
        if path.is_dir():
            path /= CONNECTION_FILE
            if not path.exists():
                raise InputError(f"no swarm is running in {run}")
        with path.open("rb") as file:
            mode = os.fstat(file.fileno()).st_mode
            connection = _parse(json.loads(file.read(_MAX_BYTES)))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a connection file: {error}") from None
    if mode & 0o077:
        raise InputError(f"{path} holds secrets, but others can open it; run chmod 600 on it")
    return connection


def _parse(saved: object) -> Connection:
    if not isinstance(saved, dict) or saved.get("format") != _FORMAT:
        raise ValueError(f'"format" is not "{_FORMAT}"')
    if saved.get("version") != _VERSION:
        raise ValueError(
            f"this release reads version {_VERSION}, not {shown(saved.get('version'))}"
        )
    endpoint, tokens = typed(saved, "endpoint", str), typed(saved, "tokens", list)
    keys = [typed(saved, key, str, None) for key in ("server_key", "client_key", "client_secret")]
    if not endpoint.startswith("ipc://") and not all(k and len(k) == _KEY_LENGTH for k in keys):
        raise ValueError("a TCP endpoint needs its three CURVE keys")
    if not all(isinstance(token, str) for token in tokens):
        raise ValueError('"tokens" must be text')
    algorithm, lift = typed(saved, "algorithm", str), typed(saved, "lift", str, None)
    control_token = typed(saved, "control_token", str)
    require_scheduler(scheduler := typed(saved, "scheduler", str, ASYNC))
    return Connection(endpoint, algorithm, lift, tuple(tokens), control_token, scheduler, *keys)
