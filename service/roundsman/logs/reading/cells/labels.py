"""Understand the words in a log's cells: types of work, events and priorities."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from roundsman.logs.reading.columns.vocabulary import squashed
from roundsman.logs.report import Report, listed, quoted, refusal
from roundsman.models import limits

_BREAKDOWN = re.compile(
    r"\b(un ?(planned|scheduled)|(non|not) ?(planned|scheduled)|corr(ective)?|break ?downs?|emerg\w*|reactive"
    r"|fail\w*|faults?|malfunction\w*|repairs?|cm|em|bd|bm|brk\w*|z?pm ?0?1|m ?2)\b"
)
_PLANNED = re.compile(
    r"\b(p ?m|ppm|pdm|tpm|cbm|z?pm ?0?[2-9]|m ?3|prev\w*|planned|scheduled|insp\w*|predictive|cal|calibrat\w*"
    r"|lubric\w*|routine|overhaul|cleaning|changeover|set ?up|project|cp|capital|modification|improvement"
    r"|installation|audit|condition (based|monitoring))\b"
)
_PLANNED_OPENING = re.compile(r"(pm|preventa?t?ive|planned|scheduled|inspection)\b", re.IGNORECASE)
_SAP_CODE = re.compile(r"z?pm ?\d+|m ?[123]")
_YES, _NO = {"x", "y", "yes", "true", "1"}, {"", "n", "no", "false", "0"}

_STOP = r"((break ?)?down( ?time)?|(broke|fail|fault|malfunction|stop|trip|jam)\w*|outage|alarm)"
_REPAIR = r"(repair\w*|work|maintenance|service|fix|job|technician)"
_START = r"(start\w*|beg[aiu]n\w*)"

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


class Event(IntEnum):
    """What can happen to a machine, in the order in which it does."""

    BROKE = 0
    STARTED = 1
    FIXED = 2


_EVENTS = (
    (None, r"\b(not?|un(?!planned|scheduled)\w+ed|(paus|a?wait|cancel)\w*|hold|parts?|shift)\b"),
    (
        Event.FIXED,
        r"\b(finish\w*|complet\w*|comp|fixed|repaired|end|ended|done|closed?|resolved|restor\w*|cleared)\b",
    ),
    (
        Event.FIXED,
        rf"\b(restart\w*|running|up|operational|online|(back|return\w*) (in|to))\b|^{_REPAIR} stop",
    ),
    (Event.FIXED, rf"^(machine|production) ({_START}|resumed)$"),
    (
        Event.STARTED,
        rf"\b({_REPAIR} {_START}|{_START} (of )?{_REPAIR}|in ?progress|inprg|(in|under) repair)\b",
    ),
    (Event.BROKE, rf"\b({_STOP}|reported|offline|out of (service|order))\b"),
    (Event.STARTED, rf"\b({_START}|repairing|arriv\w*)\b"),
)


def _words(label: str) -> str:
    spaced = re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", label[: limits.NAME_LENGTH])
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def _keys(text: str) -> list[str]:
    return [squashed(part) for part in text.split(",")]


def is_planned(label: str) -> bool | None:
    """Tell planned work from a breakdown by a word for a fault, or else the first telling word, if any."""
    words = _words(label)
    breakdown, planned = _BREAKDOWN.search(words), _PLANNED.search(words)
    if breakdown and planned:
        return planned.start() < breakdown.start() and not re.search("fail|fault|malfunction", words)
    return True if planned else False if breakdown else None


def begins_as_planned(remark: str) -> bool:
    """Tell whether a remark opens with a word that leaves little doubt of planned work."""
    return _PLANNED_OPENING.match(remark) is not None


def is_flag(labels: Iterable[str]) -> bool:
    """Tell whether a column holds only yes and no."""
    keys = set(map(squashed, labels))
    return keys <= _YES | _NO and bool(keys & _YES)


def flag_means_planned(name: str) -> bool | None:
    """Tell whether a yes in a column of this name marks planned work or a breakdown; None if neither."""
    found = re.match("(?:is)?(?:(breakdown|unplanned|msaus)|planned|preventive|scheduled|pm)", squashed(name))
    return found[1] is None if found else is_planned(name)


def is_canceled(status: str) -> bool:
    """Tell whether a status says that the order was withdrawn."""
    return re.fullmatch("can|cancell?ed|rejected|void(ed)?|deleted|duplicate", squashed(status)) is not None


def planned_labels(name: str, cells: Sequence[str], breakdown_types: str | None, report: Report) -> set[str]:
    """Find the values of the type column that are not breakdowns."""
    labels = sorted(set(cells))
    if breakdown_types:
        wanted = set(_keys(breakdown_types))
        if wanted.isdisjoint(map(squashed, labels)):
            raise refusal(
                "breakdown_types", f"No row has such a type. {quoted(name)} holds {listed(labels)}."
            )
        return {label for label in labels if squashed(label) not in wanted}
    if is_flag(labels):
        means_planned = _YES if flag_means_planned(name) else _NO
        return {label for label in labels if squashed(label) in means_planned}
    verdicts = {label: is_planned(label) for label in labels if label}
    if any(squashed(label) == "m2" for label in labels):
        verdicts |= {label: True for label in labels if squashed(label) == "m1"}
    unsure = [
        label for label, planned in verdicts.items() if planned is None or _SAP_CODE.match(_words(label))
    ]
    if taken := [label for label in unsure if not verdicts[label]]:
        detail = (
            f"Rows with {listed(taken)} in {quoted(name)} were taken for breakdowns. If your plant uses "
            "these types otherwise, set `breakdown_types`."
        )
        report.warn("types_assumed", detail, "breakdown_types")
    return {label for label, planned in verdicts.items() if planned}


def event_of(label: str, event_names: str | None) -> Event | None:
    """Tell which event a label stands for, by the names that the form gives or else by the usual words."""
    if event_names:
        keys = _keys(event_names)
        events = (Event.BROKE, Event.FIXED) if len(keys) == 2 else tuple(Event)
        return dict(zip(keys, events, strict=False)).get(squashed(label)) if label else None
    words = _words(label)
    if is_planned(label):
        return None
    return next((event for event, pattern in _EVENTS if re.search(pattern, words)), None)


class Rank(NamedTuple):
    """A priority: 1 is the most urgent."""

    priority: int
    name: str


def rank_priorities(cells: Sequence[str], priority_order: str | None, report: Report) -> list[Rank] | None:
    """Rank each cell of the priority column, or return None if it cannot be one."""
    spellings = sorted(Counter(cells).items(), key=lambda entry: (entry[1], entry[0]))
    keys = {label: squashed(re.sub(r"[.,]0+$", "", label)) for label, _ in spellings}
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
        order = _keys(priority_order)
        return {label: order.index(key) + 1 for label, key in keys.items() if key in order}
    numbers = {
        label: int(found[1])
        for label in keys
        if (found := re.fullmatch(r"\D*(\d{1,5})(?:[.,]0+)?(?:[^\d.,].*|[.,] ?\D.*|\.)?", label))
    }
    words = {label: _URGENCY_RANKS.get(key.removesuffix("priority"), -1) for label, key in keys.items()}
    words = {label: rank for label, rank in words.items() if rank >= 0}
    letters = {label: ord(key) for label, key in keys.items() if re.fullmatch("[a-e]", key)}
    scheme = max(numbers, words, letters, key=len)
    if scheme is numbers:
        return {label: number + (0 in numbers.values()) for label, number in numbers.items()}
    steps = sorted(set(scheme.values()))
    return {label: steps.index(step) + 1 for label, step in scheme.items()}
