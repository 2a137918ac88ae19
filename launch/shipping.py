"""Hands an algorithm to another process."""

import pickle
import sys
from dataclasses import dataclass

from lumiswarm.agents.catalog import BUILT_IN
from lumiswarm.agents.declaration import Algorithm
from lumiswarm.agents.loading import load_algorithm
from lumiswarm.world.errors import InputError
from lumiswarm.world.user_code import absolute_reference


@dataclass(frozen=True)
class Parcel:
    content: str | bytes
    """A name or FILE.py:NAME, or a pickled function."""
    lift: str | None

    def open(self) -> Algorithm:
        content = self.content
        return load_algorithm(
            content if isinstance(content, str) else pickle.loads(content), self.lift
        )


def ship(source: str | Algorithm, lift: str | None) -> Parcel:
    if isinstance(source, str):
        return Parcel(absolute_reference(source), lift)
    if BUILT_IN.get(source.name) is source:
        return Parcel(source.name, lift)

    import cloudpickle

    # By value, because importing a script, notebook or test module again would run it again.
    module = sys.modules.get(getattr(source.rule, "__module__", ""))
    by_value = module is not None and not module.__name__.startswith("lumiswarm.")
    if by_value:
        cloudpickle.register_pickle_by_value(module)
    try:
        return Parcel(cloudpickle.dumps(source), lift)
    except Exception as error:
        raise InputError(
            f"{source.name} cannot be sent to the robots' processes ({error}); "
            "put it in a file and pass FILE.py:NAME"
        ) from None
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)
