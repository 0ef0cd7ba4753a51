"""From a run's estimates to an evaluation, with warnings for what was seen too seldom."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation, ResultWarning
from roundsman.simulation.statistics.batches import Estimate
from roundsman.simulation.statistics.run_control import Run

ENOUGH_CASES = 100
"""A figure that rests on fewer breakdowns, or on fewer waits, gets a warning."""
_MOST_WARNINGS = 10
"""Warnings of one code, beyond which the rest are only counted."""

_Evaluation = TypeVar("_Evaluation", bound=Evaluation[Any])


def evaluation(
    kind: type[_Evaluation],
    algorithm: str,
    request: Request,
    run: Run,
    figures: Mapping[str, Any],
    warnings: Iterable[ResultWarning] = (),
) -> _Evaluation:
    """Assemble a result. `figures` has the shape of its measures, with an `Estimate` for each number."""
    return kind.model_validate(
        {
            "time_unit": request.time_unit,
            "method": "simulation",
            "algorithm": algorithm,
            "measures": _side(figures, 0),
            "margins": _side(figures, 1),
            "simulation": run.report,
            "warnings": [*run.warnings, *warnings],
        }
    )


def few_breakdowns(counts: Iterable[float], pointer: Callable[[int], str | None]) -> list[ResultWarning]:
    """Warn of each group, class or station with too few repairs; `pointer` finds it in the request."""

    def detail(count: float) -> str:
        if not count:
            return "No repair of this kind ended in the run, so its figures per breakdown are null."
        return (
            f"Only {count:.0f} repairs of this kind ended in the run, so its figures and margins are rough."
        )

    return capped(
        [
            ResultWarning(code="few_breakdowns", detail=detail(count), pointer=pointer(index))
            for index, count in enumerate(counts)
            if count < ENOUGH_CASES
        ]
    )


def capped(warnings: Sequence[ResultWarning]) -> list[ResultWarning]:
    """Keep the first few warnings of one code, and count the others."""
    if len(warnings) <= _MOST_WARNINGS + 1:
        return list(warnings)
    detail = f"The same holds for {len(warnings) - _MOST_WARNINGS:,} more."
    return [*warnings[:_MOST_WARNINGS], ResultWarning(code=warnings[0].code, detail=detail)]


def _side(node: Any, side: int) -> Any:
    """Keep the value (0) or the margin (1) of every estimate."""
    if isinstance(node, Estimate):
        number = float(node[side])
        return number if math.isfinite(number) and math.isfinite(node.value) else None
    if isinstance(node, Mapping):
        return {name: _side(child, side) for name, child in node.items()}
    if isinstance(node, list):
        return [_side(child, side) for child in node]
    return node
