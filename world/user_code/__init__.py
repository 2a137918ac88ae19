"""Users' code: how it is named, loaded, fingerprinted and sent. It knows nothing of algorithms.

`sending` and `fingerprints` load cloudpickle, so they are imported only where they are needed.
"""

from lumiswarm.world.user_code.blame import blame_adversary, own_traceback
from lumiswarm.world.user_code.loading import (
    complete_reference,
    forget_files,
    forget_modules,
    load_object,
    names_in,
)
from lumiswarm.world.user_code.references import (
    absolute_reference,
    is_file_reference,
    split_reference,
    unknown_code,
)
from lumiswarm.world.user_code.sys_path import adopt_search_path, search_path

__all__ = [
    "absolute_reference",
    "adopt_search_path",
    "blame_adversary",
    "complete_reference",
    "forget_files",
    "forget_modules",
    "is_file_reference",
    "load_object",
    "names_in",
    "own_traceback",
    "search_path",
    "split_reference",
    "unknown_code",
]
