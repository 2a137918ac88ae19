"""What a result inherits in order to be at home in a notebook. It imports nothing until then."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.words import brief
from lumiswarm.world.model.outcome import Judged
from lumiswarm.world.trace.writer import SUMMARY_FILE, TRACE_FILE


class Displayed(Judged):
    """For a dataclass with `repr=False` that has a `verdict`, a `reason` and a run's `folder`.

    The folder may be None. Its `story`, `covered`, `warnings` and `broken_assumptions` are shown
    too, if it has them.
    """

    _FACTS: ClassVar[tuple[str, ...]] = ("states",)
    """The attributes that are worth a glance. A collection is shown as its length."""

    def __repr__(self) -> str:
        return brief(self, "verdict", "reason", *self._FACTS, "folder")

    def events(self) -> list[dict[str, Any]]:
        """A flat record for each event of the run, as `pandas.DataFrame` takes them."""
        from lumiswarm.analysis.pictures.records import records

        folder = self._folder()
        return records(folder / TRACE_FILE) if folder else []

    def _repr_html_(self) -> str:
        from lumiswarm.analysis.pictures import inline

        facts = {name: getattr(self, name, None) for name in (*self._FACTS, "folder")}
        parts = [inline.headline(self, facts), *map(inline.note, self._remarks())]
        if folder := self._folder():
            try:
                parts.append(inline.viewer(folder / TRACE_FILE, folder / SUMMARY_FILE))
            except InputError as error:
                parts.append(inline.note(str(error)))
        return "\n".join([*parts, inline.story(getattr(self, "story", ()))])

    def _folder(self) -> Path | None:
        return getattr(self, "folder", None)

    def _remarks(self) -> Iterator[str]:
        yield from getattr(self, "covered", ())
        yield from dict.fromkeys(
            [*getattr(self, "broken_assumptions", {}).values(), *getattr(self, "warnings", ())]
        )
