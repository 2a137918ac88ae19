"""A set whose order of iteration gives nothing away."""

from collections.abc import Callable, Iterable, Iterator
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

    def __repr__(self) -> str:
        return "{" + ", ".join(map(repr, self._ordered)) + "}"


def _sorting(name: str) -> Callable[..., Any]:
    def operation(self: SortedSet[Any], *others: Any) -> Any:
        result = getattr(frozenset, name)(self, *others)
        return result if result is NotImplemented else SortedSet(result)

    return operation


for _name in (
    *(f"__{side}{operator}__" for operator in ("and", "or", "sub", "xor") for side in ("", "r")),
    *("copy", "difference", "intersection", "symmetric_difference", "union"),
):
    setattr(SortedSet, _name, _sorting(_name))
