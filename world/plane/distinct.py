"""A set that compares its members and never hashes them, so that a proof can follow it."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Set
from itertools import groupby
from typing import Any, TypeVar

T = TypeVar("T")


def distinct(points: Iterable[T]) -> Set[T]:
    """The different points, as a set in sorted order. It takes numbers and tuples of them too."""
    return ComparedSet(points)


class ComparedSet(Set[T]):
    """It is no `frozenset`, since Python would copy or search one by its hashes, unasked."""

    def __init__(self, members: Iterable[Any] = ()) -> None:
        self._ordered = [member for member, _ in groupby(sorted(members))]

    def __contains__(self, item: Any) -> bool:
        try:
            place = bisect_left(self._ordered, item)
        except TypeError:  # it is of another kind than the members
            return False
        return item in self._ordered[place : place + 1]

    def __iter__(self) -> Iterator[T]:
        return iter(self._ordered)

    def __len__(self) -> int:
        return len(self._ordered)

    def __hash__(self) -> int:
        return hash(frozenset(self))

    def __repr__(self) -> str:
        return "{" + ", ".join(map(repr, self)) + "}"

    def copy(self) -> "ComparedSet[T]":
        return self

    def union(self, *others: Iterable[T]) -> "ComparedSet[T]":
        return ComparedSet(member for each in (self, *others) for member in each)

    def intersection(self, *others: Iterable[Any]) -> "ComparedSet[T]":
        return self.difference(*map(self.difference, others))

    def difference(self, *others: Iterable[Any]) -> "ComparedSet[T]":
        unwanted = ComparedSet[T](item for each in others for item in each if item in self)
        return ComparedSet(member for member in self if member not in unwanted)

    def symmetric_difference(self, other: Iterable[T]) -> "ComparedSet[T]":
        other = list(other)
        return self.union(other).difference(self.intersection(other))

    def issubset(self, other: Iterable[Any]) -> bool:
        return not self.difference(other)

    def issuperset(self, other: Iterable[Any]) -> bool:
        return all(member in self for member in other)

    # The inherited ones would look a member up in the other set, which may hash it.

    def __le__(self, other: Set[Any]) -> bool:
        return self.issubset(other) if isinstance(other, Set) else NotImplemented

    def __sub__(self, other: Set[Any]) -> "ComparedSet[T]":
        return self.difference(other) if isinstance(other, Set) else NotImplemented
