"""A set whose order of iteration gives nothing away."""

from collections.abc import Iterable, Iterator, Set
from typing import Any, TypeVar

T = TypeVar("T")


class SortedSet(frozenset[T]):
    """Iterates in sorted order. A plain set's order would depend on the order of the robots and on
    PYTHONHASHSEED, so two processes could decide differently from one view."""

    _ordered: list[T]

    def __new__(cls, items: Iterable[Any] = ()) -> "SortedSet[T]":
        ordered = sorted(set(items))
        made = super().__new__(cls, ordered)
        made._ordered = ordered
        return made

    def __iter__(self) -> Iterator[T]:
        return iter(self._ordered)

    def __and__(self, other: Set[Any]) -> "SortedSet[T]":
        return SortedSet(super().__and__(other))

    def __or__(self, other: Set[Any]) -> "SortedSet[Any]":
        return SortedSet(super().__or__(other))

    def __sub__(self, other: Set[Any]) -> "SortedSet[T]":
        return SortedSet(super().__sub__(other))

    def __xor__(self, other: Set[Any]) -> "SortedSet[Any]":
        return SortedSet(self.symmetric_difference(other))

    def __repr__(self) -> str:
        return "{" + ", ".join(map(repr, self._ordered)) + "}"
