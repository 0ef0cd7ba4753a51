"""Understand the words in a log's cells: kinds of stop, flags, states and events, in any known language."""

import csv
import re
from collections.abc import Iterable
from enum import IntEnum
from functools import lru_cache

from roundsman.logs.languages import glossary
from roundsman.logs.reading.columns import vocabulary
from roundsman.models import limits

_FAULT = re.compile(
    r"\b(fail\w*|fault\w*|malfunction\w*|broken?|breakage|defect\w*|damage\w*|leak\w*|jam\w*|errors?|dead)\b"
)
_BREAKDOWN = re.compile(
    r"\b(un ?(planned|scheduled)|(non|not) ?(planned|scheduled)|corr(ective)?|break ?downs?|emerg\w*|reactive"
    r"|repairs?|cm|em|bd|bm|brk\w*|z?pm ?0?1|m ?2)\b"
)
_DOWN = re.compile(
    r"(machine )?(down( ?time)?|stop(ped|page)?|alarm|outage|trip(ped)?|offline|not running"
    r"|out of (service|order)|in progress)"
)
_SURELY_PLANNED = (
    r"p ?m|ppm|pdm|z?pm ?0?[2-9]|prevent\w*|planned|scheduled|inspections?|predictive"
    r"|condition (based|monitoring)"
)
_PLANNED = re.compile(
    rf"\b({_SURELY_PLANNED}|tpm|cbm|m ?3|prev\w*|insp\w*|cal|calibrat\w*|lubric\w*|routine|overhaul|project"
    rf"|cp"
    r"|capital|modification|improvement|installation|audit)\b"
)
_LACKED = "(raw )?(materials?|operators?|staff|personnel|labou?r|manpower|orders?|demand|work|stock)"
_NO_REPAIR = re.compile(
    r"\b(change ?overs?|set ?up|cleaning|sanitation|wash ?down|lunch|dinner|meal|meeting|training|holiday"
    r"|idle"
    r"|stand ?by|starved|warm ?up|(tool|mou?ld|die|product|format|size|shift|batch|job|model) change"
    r"|(coffee|tea|rest|shift|operator|planned|scheduled) breaks?|quality (check|hold)"
    r"|not scheduled production"
    rf"|(no|lack of|out of|missing|a?wait(ing)?( for| on)?) {_LACKED}"
    rf"|{_LACKED} (shortage|missing|absent|absence|unavailable|not available|wait(ing)?))\b"
    r"|^(breaks?|break time|pause|blocked|off|power(ed)? off)$"
)
_SURELY_RUNNING = re.compile(
    r"(machine |is )?(running|producing|in (production|operation))( normally| ok)?"
    r"|(no|without) (fault|failure|error|alarm|stop|stoppage|breakdown|downtime)s?"
)
_RUNNING = re.compile(
    r"run|ok|normal( operation)?|up|on|online|active|working|operational|operating|product(ion|ive)"
    r"|auto(matic)?"
    r"|good|healthy|execut(e|ing)|in service"
)
_PLANNED_OPENING = re.compile(r"(pm|preventa?t?ive|planned|scheduled|inspection)\b")
_SAP_CODE = re.compile(r"z?pm ?\d+|m ?[123]")
_YES, _NO = {"x", "y", "yes", "true", "1"}, {"", "n", "no", "false", "0"}

_STOP = r"((break ?)?down( ?time)?|(broke|fail|fault|malfunction|stop|trip|jam)\w*|outage|alarm|error)"
_REPAIR = r"(repair\w*|work|maintenance|service|fix|job|technician)"
_START = r"(start\w*|beg[aiu]n\w*)"


class Kind(IntEnum):
    """What a row stands for. Where columns disagree, the greatest wins."""

    BREAKDOWN = 0
    UNWANTED = 1
    """Not a breakdown, by the form or by a flag, with no word on what it is."""
    PLANNED = 2
    NO_REPAIR = 3
    """A stop that needs no repairman, such as a changeover."""
    RUNNING = 4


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


@lru_cache(maxsize=2**14)
def english(label: str) -> str:
    """Write a label as lower-case words, in English as far as they are known."""
    return glossary.in_english(label[: limits.NAME_LENGTH])


def key_of(label: str) -> str:
    """Reduce a value to what must agree with one in the form: not its case, accents or a final `.0`."""
    return vocabulary.name_key(re.sub(r"(?<=\d)[.,]0+$", "", label.strip()))


def listed_keys(text: str) -> dict[str, str]:
    """Read a field that lists values as a row of CSV. Give each value by its key."""
    [values] = csv.reader([re.sub(r"[\r\n\0]", " ", text)], skipinitialspace=True)
    return {key_of(value): value.strip() for value in values}


@lru_cache(maxsize=2**14)
def kind_of(label: str) -> Kind | None:
    """Tell what a label stands for, if any of its words say. A word for a fault outweighs the others."""
    words = english(label)
    if _SURELY_RUNNING.fullmatch(words) or _RUNNING.fullmatch(words):
        return Kind.RUNNING
    if _FAULT.search(words) or _DOWN.fullmatch(words):
        return Kind.BREAKDOWN
    breakdown, planned = _BREAKDOWN.search(words), _PLANNED.search(words)
    if _NO_REPAIR.search(words) and not re.search("break ?down|repair|corrective", words):
        is_maintenance = planned and re.search("prevent|inspect|maintenance|pm", words)
        return Kind.PLANNED if is_maintenance and not breakdown else Kind.NO_REPAIR
    if planned and not (breakdown and breakdown.start() <= planned.start()):
        return Kind.PLANNED
    return Kind.BREAKDOWN if breakdown else None


def is_surely_no_breakdown(label: str) -> bool:
    """Tell whether a label rules a breakdown out in any column. "Lubrication" or "normal" would not."""
    kind, words = kind_of(label), english(label)
    if kind is Kind.PLANNED:
        return re.search(rf"\b({_SURELY_PLANNED})\b", words) is not None
    return kind is Kind.NO_REPAIR or _SURELY_RUNNING.fullmatch(words) is not None


def says_repair(label: str) -> bool:
    """Tell whether a label says that something was mended, as "unplanned" or "stopped" do not."""
    words = english(label)
    is_vague = _DOWN.fullmatch(words) or re.search("planned|scheduled", words)
    return kind_of(label) is Kind.BREAKDOWN and not is_vague


def is_sap_code(label: str) -> bool:
    """Tell a type of order or notification in SAP PM, to which each plant may give its own meaning."""
    return _SAP_CODE.match(english(label)) is not None


def begins_as_planned(remark: str) -> bool:
    """Tell whether a remark opens with a word that leaves little doubt of planned work."""
    return _PLANNED_OPENING.match(english(remark[:20])) is not None


def is_yes(label: str) -> bool:
    """Tell whether a cell of a flag is set."""
    return english(key_of(label)) in _YES


def is_flag(labels: Iterable[str]) -> bool:
    """Tell whether a column holds only yes and no."""
    keys = {english(key_of(label)) for label in labels}
    return keys <= _YES | _NO and bool(keys & _YES)


def is_zero(label: str) -> bool:
    """Tell an error code that stands for no error: 0, 000 or E000."""
    return re.fullmatch(r"(?:[a-z]{1,3}[-_ ]?(?=00))?0+(?:[.,]0+)?", label.lower()) is not None


def flag_means_planned(name: str) -> bool | None:
    """Tell whether a yes in a column of this name marks planned work or a breakdown; None if neither."""
    if vocabulary.is_named(name, "(is)?(breakdown|unplanned|msaus).*"):
        return False
    if vocabulary.is_named(name, "(is)?(planned|preventive|scheduled|pm).*"):
        return True
    kind = kind_of(name)
    return None if kind is None else kind is not Kind.BREAKDOWN


def is_canceled(status: str) -> bool:
    """Tell whether a status says that the order was withdrawn."""
    return re.fullmatch("can|cancell?ed|rejected|void(ed)?|deleted|duplicate", english(status)) is not None


def is_total(label: str) -> bool:
    """Tell whether a label heads a row of sums."""
    return re.search(r"\b((sub)?totals?|sum|average|mean|count|page|end|rows?)\b", english(label)) is not None


def event_of(label: str, event_names: str | None) -> Event | None:
    """Tell which event a label stands for, by the names that the form gives or else by the usual words."""
    if event_names:
        keys = listed_keys(event_names)
        events = (Event.BROKE, Event.FIXED) if len(keys) == 2 else tuple(Event)
        return dict(zip(keys, events, strict=False)).get(key_of(label)) if label else None
    words, kind = english(label), kind_of(label)
    if kind in (Kind.PLANNED, Kind.NO_REPAIR, Kind.RUNNING):
        return Event.FIXED if kind is Kind.RUNNING else None
    if words in ("not running", "repair"):
        return Event.STARTED if words == "repair" else Event.BROKE
    return next((event for event, pattern in _EVENTS if re.search(pattern, words)), None)
