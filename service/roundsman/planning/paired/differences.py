"""The figures of one trial less those of another, with margins."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from roundsman.models.base import Output
from roundsman.planning.paired.trials import Figures, Trial, cost_figures
from roundsman.simulation.statistics import paired


def difference(trial: Trial, base: Trial, confidence: float | None = None, in_full: bool = False) -> Figures:
    """Subtract a base's figures from a trial's. `in_full` includes the costly ones, such as quantiles.

    Two runs are compared batch by batch over the longest stage that both have had. Otherwise the errors of
    the two have nothing to do with each other, and their margins add up as independent ones do.
    """
    if trial.run is None or base.run is None:
        return _unpaired(trial, base, confidence, in_full)
    found = trial.as_figures(paired.difference(trial.run, base.run, confidence, in_full))
    names = base.figures(confidence).measures
    if _names(found.measures) == _names(names):
        return found
    unpaired = _unpaired(trial, base, confidence, in_full)
    return Figures(*(_realigned(*twins, names) for twins in zip(found, unpaired, strict=True)))


def cost_difference(trial: Trial, base: Trial, confidence: float | None = None) -> Figures:
    """Subtract one `Trial.cost` from another. A search asks for it often, and it is far quicker than all."""
    length = trial.run.shared_length(base.run) if trial.run and base.run else None
    if trial.run is None or base.run is None or length is None:
        return _independent(trial.cost(confidence), base.cost(confidence))
    skipped = max(run.verdict_at(length).skipped for run in (trial.run, base.run))
    one, other = (its.cost_at(length, skipped, confidence) for its in (trial, base))
    batches = trial.run.batches_at(length, skipped).at(confidence)
    return cost_figures({name: batches.difference(estimate, other[name]) for name, estimate in one.items()})


def _unpaired(trial: Trial, base: Trial, confidence: float | None, in_full: bool) -> Figures:
    one, other = (
        Figures(its.result.measures, its.result.margins) if in_full else its.figures(confidence)
        for its in (trial, base)
    )
    return _independent(one, other)


def _independent(one: Figures, other: Figures) -> Figures:
    measures = _combined(_less, one.measures, other.measures)
    if one.margins is None and other.margins is None:
        return Figures(measures, None)
    margins = [its.margins or _combined(lambda *_: 0.0, its.measures, its.measures) for its in (one, other)]
    return Figures(measures, _combined(math.hypot, *margins))


def _less(one: float, other: float) -> float:
    """Subtract. Figures that agree but for rounding differ by 0."""
    return 0.0 if math.isclose(one, other, rel_tol=1e-13) else one - other


def _combined(function: Callable[[float, float], float], one: Any, other: Any) -> Any:
    """Combine two sets of figures, in the shape of the first. What the second lacks is null."""
    if isinstance(one, Output):
        fields = {name: _combined(function, value, getattr(other, name, None)) for name, value in one}
        return type(one).model_construct(**fields)
    if _lists_parts(one):
        return [_combined(function, *pair) for pair in zip(one, _counterparts(one, other or []), strict=True)]
    if isinstance(one, list):
        return list(map(function, one, other)) if other and len(one) == len(other) else None
    if one is None or isinstance(one, str):
        return one
    return None if other is None else function(one, other)


def _counterparts(parts: Sequence[Any], others: Sequence[Any]) -> list[Any]:
    """Find each group, class, station, mode or crew among those of another plant; None if it is not there.

    Lists with the same names in the same order go by position. Otherwise only a name that stands once in
    each list can be trusted, since an item that was added or removed shifts the others.
    """
    names, other_names = ([part.name for part in its] for its in (parts, others))
    if names == other_names:
        return list(others)
    by_name, own = _by_unique_name(others), _by_unique_name(parts)
    return [by_name.get(name) if name in own else None for name in names]


def _by_unique_name(parts: Sequence[Any]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for part in parts:
        named[part.name] = None if part.name in named else part
    return {name: part for name, part in named.items() if name is not None and part is not None}


def _names(figures: Any) -> list[Any]:
    """List the names of all parts, and of their parts."""
    lists = [value for _, value in figures if _lists_parts(value)]
    return [[(part.name, _names(part)) for part in parts] for parts in lists]


def _realigned(by_position: Any, by_name: Any, base: Any) -> Any:
    """Keep the paired figures of the parts that kept their place, and take the others from `by_name`."""
    changes = {}
    for field, parts in by_position:
        if _lists_parts(parts):
            others = getattr(base, field) or []
            twins = zip(parts, getattr(by_name, field), _counterparts(parts, others), strict=True)
            changes[field] = [
                _realigned(part, named, other)
                if other is not None and others[at : at + 1] == [other]
                else named
                for at, (part, named, other) in enumerate(twins)
            ]
    return by_position.model_copy(update=changes)


def _lists_parts(value: object) -> bool:
    return isinstance(value, list) and (not value or isinstance(value[0], Output))
