"""How a measure of a whole follows from those of its parts: groups, classes, pools or zones.

Each measure states its rule where it is declared, by the type that it is given. One without a rule, such as a
quantile, does not add up.
"""

import math
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from functools import cache
from typing import Annotated, Any, TypeAlias, TypeVar

from roundsman.models.base import Output

_Figures = TypeVar("_Figures", bound=Output)


class Adds(Enum):
    """The weights with which the figures of parts add up to that of the whole."""

    PLAINLY = auto()
    """All weights are 1: a rate, a count or a cost."""
    BY_BREAKDOWNS = auto()
    """Each part's share of the breakdowns: a mean for one breakdown."""
    BY_MACHINES = auto()
    """Each part's share of the machines' production time."""
    BY_CREW = auto()
    """Each part's share of the crew's time on duty; 1 where the parts share one crew."""


Total: TypeAlias = Annotated[float | None, Adds.PLAINLY]
MeanPerBreakdown: TypeAlias = Annotated[float | None, Adds.BY_BREAKDOWNS]
ShareOfMachineTime: TypeAlias = Annotated[float | None, Adds.BY_MACHINES]
ShareOfCrewTime: TypeAlias = Annotated[float | None, Adds.BY_CREW]


@cache
def rules_of(kind: type[Output]) -> dict[str, Adds]:
    """Name the figures of a class that add up, each with its rule. Nested figures are left out."""
    return {
        name: rule
        for name, field in kind.model_fields.items()
        for rule in field.metadata
        if isinstance(rule, Adds)
    }


def add_up(parts: Sequence[Output], weights: Mapping[Adds, Sequence[float]]) -> dict[str, float | None]:
    """Give the figures of the whole. Each is null if any part's is. Weights that are not given are 1."""
    ones = [1.0] * len(parts)
    whole: dict[str, float | None] = {}
    for name, rule in rules_of(type(parts[0])).items():
        values = [getattr(part, name) for part in parts]
        terms = zip(values, weights.get(rule, ones), strict=True)
        whole[name] = None if None in values else math.fsum(value * weight for value, weight in terms)
    return whole


def side_by_side(figures: _Figures, copies: int) -> _Figures:
    """Give the figures of so many like plants together: totals are multiplied, and shares and means stay."""

    def nested(value: Any) -> Any:
        if isinstance(value, list):
            return [nested(item) for item in value]
        return side_by_side(value, copies) if isinstance(value, Output) else value

    rules = rules_of(type(figures))
    changes = {
        name: value * copies if rules.get(name) is Adds.PLAINLY else nested(value)
        for name, value in figures
        if value is not None
    }
    return figures.model_copy(update=changes)
