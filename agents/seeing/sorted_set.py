"""A set whose order of iteration gives nothing away."""

from collections.abc import Callable, Collection, Iterable, Iterator, MappingView, Set
from typing import Any, NoReturn, TypeVar

T = TypeVar("T")

_SET_ITERATOR = type(iter(set[object]()))


class SortedSet(frozenset[T]):
    """Iterates in sorted order. A plain set's order would depend on the order of the robots and on
    PYTHONHASHSEED, so two processes could decide differently from one view."""

    _ordered: list[T]

    def __new__(cls, items: Iterable[Any] = ()) -> "SortedSet[T]":
        distinct = dict.fromkeys(items)  # unlike a set it keeps an order that is nearly right
        made = super().__new__(cls, distinct)
        made._ordered = sorted(distinct)
        return made

    @classmethod
    def of_sorted(cls, distinct: Collection[T]) -> "SortedSet[T]":
        made = super().__new__(cls, distinct)
        made._ordered = list(distinct)
        return made

    def __iter__(self) -> Iterator[T]:
        return iter(self._ordered)

    def __getitem__(self, index: object) -> NoReturn:
        raise TypeError(
            "this is a set, and has no index; take its only member by `(one,) = members`, "
            "or make a list by `sorted(members)`"
        )

    def __repr__(self) -> str:
        return "{" + ", ".join(map(repr, self._ordered)) + "}"


def is_unordered(items: object) -> bool:
    """Whether their order may differ from one process to the next."""
    return isinstance(items, Set | _SET_ITERATOR) and not isinstance(items, SortedSet | MappingView)


def ordered_colors(colors: Iterable[str]) -> tuple[str, ...]:
    """Raises `ValueError` for a set."""
    palette = tuple(colors)
    if is_unordered(colors) and len(palette) > 1:
        raise ValueError(
            "colors need an order, since robots start with the first, and a set has none; "
            f"write {tuple(sorted(palette, key=str))!r}"
        )
    return palette


def in_order(options: Iterable[T]) -> Iterable[T]:
    """A set's members in an order that is the same in every process. Others keep their own."""
    return sorted(options, key=_rank) if isinstance(options, Set | _SET_ITERATOR) else options


def _rank(item: Any) -> Any:
    """Between sets, < means subset, which would leave most of them as they came."""
    if isinstance(item, frozenset):
        return sorted(map(_rank, item))
    return tuple(map(_rank, item)) if isinstance(item, tuple) else item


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
