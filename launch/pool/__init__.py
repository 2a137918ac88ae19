"""Does tasks on worker processes, here or on a dask cluster. It knows nothing of what they do."""

from collections.abc import Callable
from importlib.util import find_spec

from lumiswarm.launch.pool.local import LocalPool
from lumiswarm.launch.pool.task import Luggage, Pool
from lumiswarm.launch.system.platforms import cores
from lumiswarm.world.basics.errors import InputError

_MOST_WORKERS = 1024  # more is a slip of the finger, and would swamp the machine


def open_pool(
    workers: int | None,
    dask: str | None,
    luggage: Callable[[], Luggage],
    warn: Callable[[str], None],
) -> Pool:
    """The pool that `--workers` and `--dask` ask for. Raises `InputError`."""
    if dask is None:
        if workers is not None and (type(workers) is not int or not 1 <= workers <= _MOST_WORKERS):
            raise InputError(
                f"--workers: needs a whole number from 1 to {_MOST_WORKERS}, not {workers!r}"
            )
        return LocalPool(workers or cores())
    if workers is not None:
        raise InputError("--workers and --dask exclude each other: a cluster has its own workers")
    if find_spec("distributed") is None:
        raise InputError("--dask needs dask.distributed: pip install 'lumiswarm[cluster]'")
    from lumiswarm.launch.pool.cluster import ClusterPool

    return ClusterPool(dask, luggage(), warn)
