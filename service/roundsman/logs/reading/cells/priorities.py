"""Rank the values of a priority column."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from roundsman.logs.reading.cells.labels import key_of, listed_keys
from roundsman.logs.reading.cells.meanings import english
from roundsman.logs.report import Report, listed
from roundsman.models import limits

_URGENCY = (
    "emergency immediate highest",
    "critical veryhigh",
    "urgent",
    "high h major",
    "medium med m middle mid normal moderate standard",
    "low l minor routine",
    "verylow lowest",
)
_URGENCY_RANKS = {word: rank for rank, words in enumerate(_URGENCY) for word in words.split()}
NO_PRIORITY = "(none)"


class Rank(NamedTuple):
    """A priority: 1 is the most urgent."""

    priority: int
    name: str


def rank_priorities(cells: Sequence[str], priority_order: str | None, report: Report) -> list[Rank] | None:
    """Rank each cell of the priority column, or return None if it cannot be one."""
    spellings = sorted(Counter(cells).items(), key=lambda entry: (entry[1], entry[0]))
    keys = {label: key_of(label) for label, _ in spellings}
    places = _places(keys, priority_order)
    groups = {label: places.get(label, key) for label, key in keys.items()}
    names = {group: label[: limits.NAME_LENGTH] or NO_PRIORITY for label, group in groups.items()}
    if len(names) > limits.CLASSES:
        detail = (
            f"Priorities were left out: there are {len(names):,} of them, and the limit is {limits.CLASSES}."
        )
        report.warn("priorities_ignored", detail, "priority_column")
        return None
    last = max(places.values(), default=0) + 1
    ranks = {label: Rank(places.get(label, last), names[group]) for label, group in groups.items()}
    if unranked := sorted(ranks[label].name for label in keys if label not in places):
        detail = f"The priorities {listed(unranked)} have no known order, and share the last place."
        report.warn("priority_order", f"{detail} To rank them, set `priority_order`.", "priority_order")
    return [ranks[cell] for cell in cells]


def _places(keys: dict[str, str], priority_order: str | None) -> dict[str, int]:
    """Place the labels by the form's order, or by what explains most of them: numbers, words or letters."""
    if priority_order:
        order = list(listed_keys(priority_order))
        return {label: order.index(key) + 1 for label, key in keys.items() if key in order}
    numbers = {
        label: int(found[1])
        for label in keys
        if (found := re.fullmatch(r"\D*(\d{1,5})(?:[.,]0+)?(?:[^\d.,].*|[.,] ?\D.*|\.)?", label))
    }
    words = {label: _URGENCY_RANKS.get(_urgency(label), -1) for label in keys}
    words = {label: rank for label, rank in words.items() if rank >= 0}
    letters = {label: ord(key) for label, key in keys.items() if re.fullmatch("[a-e]", key)}
    scheme = max(numbers, words, letters, key=len)
    if scheme is numbers:
        return {label: number + (0 in numbers.values()) for label, number in numbers.items()}
    steps = sorted(set(scheme.values()))
    return {label: steps.index(step) + 1 for label, step in scheme.items()}


def _urgency(label: str) -> str:
    return english(label).replace(" ", "").removesuffix("priority")
