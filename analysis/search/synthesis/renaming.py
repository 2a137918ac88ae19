"""In a family that treats its colours alike, one counterexample refutes many fillings.

Renaming the colours in a table renames them in its runs, and a ready goal reads no colour. So the
renamed run refutes the renamed table, provided that it begins with colours that the claim allows.
"""

from ast import literal_eval
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice, permutations

from lumiswarm.agents.holes.names import name_of_key
from lumiswarm.analysis.search.synthesis.entries import Entries, Entry, PartialFilling

# All orders of six colours. Each adds a clause to every counterexample, and fewer are still sound.
_MOST_RENAMINGS = 720


class Renamings:
    """For keys that are tuples of names, and options that are names."""

    def __init__(self, entries: Entries, colors: Sequence[str] = ()) -> None:
        """`colors` are those that may be swapped."""
        self._entries = entries
        others = islice(permutations(colors), 1, _MOST_RENAMINGS)
        self._renamings = [dict(zip(colors, order, strict=True)) for order in others]
        self._images = cache(self._list_images)

    def of(self, part: PartialFilling) -> Iterator[PartialFilling]:
        """The part itself, and then its distinct images."""
        yield part
        images = zip(*(self._images(*pair) for pair in part.items()), strict=True)
        yield from map(dict, dict.fromkeys(tuple(sorted(image)) for image in images))

    def _list_images(self, number: int, option: int) -> list[tuple[int, int]]:
        name, options = self._entries.all[number]
        images = []
        for new in self._renamings:
            key = tuple(new.get(word, word) for word in literal_eval(name))
            word = literal_eval(options[option])
            entry = self._entries.add(Entry(name_of_key(key), options))
            images.append((entry, options.index(name_of_key(new.get(word, word)))))
        return images
