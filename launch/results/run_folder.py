"""A run's folder. It is claimed before anything starts, and never overwritten."""

import contextlib
import os
import re
import tempfile
from collections.abc import Iterable
from itertools import filterfalse
from pathlib import Path

from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.launch.options.experiment import Experiment
from lumiswarm.launch.options.own_adversary import SAVED_ADVERSARY_FILE, OwnAdversary
from lumiswarm.launch.options.scenario import SCENARIO_FILE, write_scenario
from lumiswarm.launch.options.shipping import SAVED_FILE, save_function
from lumiswarm.launch.system.folders import NEW_FOLDER, new_folder_in
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.net.connection import CONNECTION_FILE
from lumiswarm.world.trace.writer import SUMMARY_FILE, TRACE_FILE
from lumiswarm.world.user_code.references import is_file_reference

PROOF_FILE = "proof.json"
PROOF_FORMAT = "lumiswarm-proof"
_AT_THE_START = (TRACE_FILE, SCENARIO_FILE, SAVED_FILE, SAVED_ADVERSARY_FILE)
RUN_FILES = (PROOF_FILE, *_AT_THE_START, SUMMARY_FILE, CONNECTION_FILE)

_RUNS = Path("runs")
_HELD = {
    TRACE_FILE: "a run",
    SCENARIO_FILE: "a scenario, which the run's own would replace",
    PROOF_FILE: "a proof",
}
_LOG = re.compile(r"(world|host|proxy|robot-[0-9]+)\.log")
_LOG_HEAD = b"# What a lumiswarm robot has printed\n"


def refuse_if_taken(out: Path | None, *also_usual: Path) -> None:
    """Also if it could not be written, so that no work is done whose result would be lost."""
    if out is not None:
        for name in [*RUN_FILES, *_logs_in(out)]:
            if os.path.lexists(out / name):
                raise _taken(out, name)
    for folder in [out] if out else [_RUNS, *also_usual]:
        _try_writing(folder)


def _try_writing(folder: Path) -> None:
    nearest = next(filter(os.path.lexists, [folder, *folder.parents]), folder)
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(
            f"cannot make the run folder {folder}: {error.strerror}; choose another --out"
        ) from None


def claim(out: Path | None) -> Path:
    """Makes the folder with an empty trace in it. Of two runs that want one folder, one gets it."""
    refuse_if_taken(out)
    folder = out or new_folder_in(_RUNS)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / TRACE_FILE).touch(exist_ok=False)
    except OSError as error:
        if isinstance(error, FileExistsError) and folder.is_dir():
            raise _taken(folder, TRACE_FILE) from None
        raise InputError(f"cannot make the run folder {folder}: {error.strerror}") from None
    if out is None:
        _point_latest_at(folder)
    return folder


def open_folder(experiment: Experiment) -> Path:
    folder = claim(experiment.settings.out)
    try:
        algorithm = (
            save_function(experiment.settings.algorithm, folder) or experiment.plan.algorithm
        )
        name = experiment.adversary.name
        adversary = name.save(folder) if isinstance(name, OwnAdversary) else name
        if experiment.start and can_be_loaded(algorithm) and adversary:
            saved = {"algorithm": algorithm, "adversary": adversary}
            write_scenario(experiment.scenario() | saved, folder)
    except OSError as error:
        give_up(folder)
        raise InputError(f"cannot write in {folder}: {error.strerror}") from None
    return folder


def algorithm_in(folder: Path, named: str) -> str:
    """What to pass as the algorithm of a run whose trace has this name for it."""
    is_saved = named not in BUILT_IN and os.path.isfile(folder / SAVED_FILE)
    return str(folder / SAVED_FILE) if is_saved else named


def to_pass(stored: Path, named: str) -> str:
    """For "pass … as --algorithm". A function from Python has no file but the one in the folder."""
    own = algorithm_in(stored if stored.is_dir() else stored.parent, named)
    return "it" if own == named else own


def proof_in(path: Path) -> Path | None:
    """The certificate, if this is a proof's folder or file and not a run's."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_dir():
            return path / PROOF_FILE if (path / PROOF_FILE).is_file() else None
        if path.suffix.lower() == ".json" and path.is_file():
            with path.open("rb") as file:
                is_one = PROOF_FORMAT.encode() in file.read(1000).replace(b"\0", b"")
            return path if is_one or path.name == PROOF_FILE else None
    return None


def can_be_loaded(algorithm: str) -> bool:
    return algorithm in BUILT_IN or is_file_reference(algorithm)


def give_up(folder: Path) -> None:
    """Frees a claimed folder in which nothing ran, so that the corrected command can use it."""
    for name in (*_AT_THE_START, *_logs_in(folder)):
        (folder / name).unlink(missing_ok=True)


def claim_logs(logs: Path, robots: Iterable[int]) -> None:
    """For a folder that no run has claimed: there only its first line says that a log is ours."""
    files = _robot_logs(logs, robots)
    try:
        for log in filter(os.path.lexists, files):
            if _beginning_of(log) != _LOG_HEAD:
                raise InputError(f"{log} is there already; move it away, or choose other --logs")
        logs.mkdir(parents=True, exist_ok=True)
        for log in filterfalse(os.path.lexists, files):
            log.write_bytes(_LOG_HEAD)
    except OSError as error:
        raise InputError(f"cannot write in {logs}: {error.strerror}") from None


def remove_empty_logs(logs: Path, robots: Iterable[int]) -> None:
    for log in _robot_logs(logs, robots):
        with contextlib.suppress(OSError):
            if log.stat().st_size <= len(_LOG_HEAD) and _beginning_of(log) in (b"", _LOG_HEAD):
                log.unlink()


def _robot_logs(logs: Path, robots: Iterable[int]) -> list[Path]:
    return [logs / f"robot-{robot}.log" for robot in robots]


def _beginning_of(log: Path) -> bytes:
    with log.open("rb") as file:
        return file.read(len(_LOG_HEAD))


def _logs_in(folder: Path) -> list[str]:
    """Those with the names that a run gives."""
    try:
        return [f"logs/{name}" for name in os.listdir(folder / "logs") if _LOG.fullmatch(name)]
    except OSError:
        return []


def _taken(folder: Path, name: str) -> InputError:
    what = _HELD.get(name, "a file that a run would write")
    return InputError(f"{folder} already holds {what} ({name}); choose another --out")


def _point_latest_at(folder: Path) -> None:
    draft, latest = folder.with_name(f".latest-{folder.name}"), folder.with_name("latest")
    try:
        if os.path.lexists(latest) and not NEW_FOLDER.fullmatch(os.readlink(latest)):
            return  # the user's own link; a file or a folder raises
        draft.symlink_to(folder.name)
        try:
            draft.replace(latest)
        except PermissionError:  # Windows will not replace a link to a folder
            latest.unlink()
            draft.replace(latest)
    except OSError:
        draft.unlink(missing_ok=True)  # the link is only a convenience
