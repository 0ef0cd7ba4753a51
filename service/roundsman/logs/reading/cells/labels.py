"""Read the cells that are flags or events, and match values with those that the form gives."""

import csv
import re
from collections.abc import Iterable
from enum import IntEnum

from roundsman.logs.reading.cells.meanings import NOT_BROKEN, Sense, english, sense_of
from roundsman.logs.reading.columns import vocabulary

_YES, _NO = {"x", "y", "yes", "true", "1"}, {"", "n", "no", "false", "0"}

_STOP = r"((break ?)?down( ?time)?|(broke|fail|fault|malfunction|stop|trip|jam)\w*|outage|alarm|error)"
_REPAIR = r"(repair\w*|work|maintenance|service|fix|job|technician)"
_START = r"(start\w*|beg[aiu]n\w*)"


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


def key_of(label: str) -> str:
    """Reduce a value to what must agree with one in the form: not its case, accents or a final `.0`."""
    label = re.sub(r"(?<=\d)[.,]0+$", "", label.strip())
    return label if re.fullmatch(r"-?\d*[.,]?\d+", label) else vocabulary.name_key(label) or label


def listed_keys(text: str) -> dict[str, str]:
    """Read a field that lists values as a row of CSV. Give each value by its key."""
    [values] = csv.reader([re.sub(r"[\r\n\0]", " ", text)], skipinitialspace=True)
    return {key_of(value): value.strip() for value in values}


def is_yes(label: str) -> bool:
    """Tell whether a cell of a flag is set."""
    return english(key_of(label)) in _YES


def is_no(label: str) -> bool:
    """Tell whether a cell of a flag is not set."""
    return english(key_of(label)) in _NO


def is_flag(labels: Iterable[str]) -> bool:
    """Tell whether a column holds only yes and no."""
    keys = {english(key_of(label)) for label in labels}
    return keys <= _YES | _NO and bool(keys & _YES)


def is_zero(label: str) -> bool:
    """Tell an error code that stands for no error: 0, 000 or E000."""
    return re.fullmatch(r"(?:[a-z]{1,3}[-_ ]?(?=00))?0+(?:[.,]0+)?", label.lower()) is not None


def is_total(label: str) -> bool:
    """Tell whether a label heads a row of sums."""
    return re.search(r"\b((sub)?totals?|sum|average|mean|count|page|end|rows?)\b", english(label)) is not None


def event_of(label: str, event_names: str | None) -> Event | None:
    """Tell which event a label stands for, by the names that the form gives or else by the usual words."""
    if event_names:
        keys = listed_keys(event_names)
        events = (Event.BROKE, Event.FIXED) if len(keys) == 2 else tuple(Event)
        return dict(zip(keys, events, strict=False)).get(key_of(label)) if label else None
    words, sense = english(label), sense_of(label)
    if sense in NOT_BROKEN:
        return Event.FIXED if sense is Sense.RUNNING else None
    if words in ("not running", "repair"):
        return Event.STARTED if words == "repair" else Event.BROKE
    return next((event for event, pattern in _EVENTS if re.search(pattern, words)), None)
