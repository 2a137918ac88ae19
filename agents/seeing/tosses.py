"""The tosses of one call of a rule."""

from lumiswarm.world.model.coins import MOST_TOSSES, Coins, Luck, toss

_DEEPEST_TURN = 100


class Unsettled(BaseException):
    """A toss has no answer. Not an `Exception`, so that no rule swallows it."""


class Tosses:
    def __init__(self, luck: Luck | None) -> None:
        self.coins: list[int] = []
        self._luck = luck
        self._options: list[int] = []
        self.unsettled: Unsettled | None = None
        """It stays here, even if the rule has caught it."""

    def next(self, options: int) -> int:
        try:
            self.coins.append(self._draw(len(self.coins), options))
        except Unsettled as unsettled:
            self.unsettled = unsettled
            raise
        self._options.append(options)
        return self.coins[-1]

    def _draw(self, number: int, options: int) -> int:
        if self._luck is None:
            raise Unsettled("the rule tosses a coin")
        if number == MOST_TOSSES:
            raise ValueError(f"one Look allows {MOST_TOSSES:,} tosses at most")
        return toss(self._luck, number, options)


class CountedTosses(Tosses):
    """Goes through all outcomes like an odometer: the given coins, and then first options."""

    def __init__(self, given: Coins) -> None:
        super().__init__(given)
        self._given = given

    def following(self) -> Coins | None:
        """What to give the next call, or None if this was the last outcome."""
        for number in reversed(range(len(self.coins))):
            if self.coins[number] + 1 < self._options[number]:
                return (*self.coins[:number], self.coins[number] + 1)
        return None

    def _draw(self, number: int, options: int) -> int:
        if number == MOST_TOSSES or len(self._given) > _DEEPEST_TURN:
            raise Unsettled("the rule's tosses need not end")
        return self._given[number] % options if number < len(self._given) else 0
