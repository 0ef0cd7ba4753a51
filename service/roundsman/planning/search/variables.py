"""What a search may choose: variables, each with its values and with what is known about it."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

Choice: TypeAlias = tuple[int, ...]
"""A level for each variable; also a step from one choice to another."""

Kind: TypeAlias = Literal[
    "people", "spares", "equipment", "stock", "buffer", "order_size", "interval", "number", "option"
]
"""A `number` is any other field whose values are numbers. The values of an `option` have no order."""

_SUPPLIES = frozenset(("people", "spares", "equipment", "stock", "buffer"))


class Variable(NamedTuple):
    """One thing to choose. A search knows its values by their levels, which are whole numbers."""

    pointers: tuple[str, ...]
    """Where its value goes in the request. Shift periods that share a name have one pointer each."""
    kind: Kind
    low: int
    high: int
    values: Sequence[Any] | None = None
    """The value at each level from 0, ascending if they are numbers. None if the level is the value."""
    key: str | None = None
    """Its key in `vary`; None for a number that was left open."""
    bounded: tuple[bool, bool] = (False, False)
    """Whether `low`, and whether `high`, is a bound beyond which a cheaper choice might lie."""
    cost: float = 0.0
    """What one more costs for certain, per time unit: a wage, a retainer, a bay. Salaries are averaged."""
    size: float = 0.0
    """For people, the share of all time that one is on duty; 1 for another supply. Of equal costs, the choice
    of smaller size wins."""
    teams: tuple[int, ...] = (1,)
    """For people, the sizes of the teams that they form, ascending. Fewer than a team may change nothing."""

    @property
    def is_supply(self) -> bool:
        """Whether more of it costs more for certain, if anything, and as a rule means less downtime."""
        return self.kind in _SUPPLIES

    @property
    def does_work(self) -> bool:
        """Whether it counts people or equipment, which all jobs share."""
        return self.kind in ("people", "equipment")

    def value(self, level: int) -> Any:
        """Give the value at a level."""
        return level if self.values is None else self.values[level]

    def level_near(self, number: float) -> int:
        """Give the level whose value is nearest to a number."""
        if (values := self.values) is None:
            return min(max(round(number), self.low), self.high)
        return min(range(len(values)), key=lambda level: abs(values[level] - number))

    def bound_pointer(self, side: str) -> str:
        """Point at the field that bounds an open number, on the side `min` or `max`."""
        holder, _, field = self.pointers[0].rpartition("/")
        return f"{holder}/{side}_{field}"


def moved(choice: Choice, step: Choice, times: int = 1) -> Choice:
    """Take a step from a choice so many times."""
    return tuple(level + times * by for level, by in zip(choice, step, strict=True))


def with_level(choice: Choice, index: int, level: int) -> Choice:
    """Change one variable of a choice."""
    return (*choice[:index], level, *choice[index + 1 :])
