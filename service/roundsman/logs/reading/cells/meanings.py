"""What a value in a column of kinds, reasons or states means, in any known language.

Words are read whole and in context. A negated fault, such as "no fault", is no fault. A word for a fault
outweighs any word for a pause or a plan beside it. A value that plants classify differently, such as a power
cut, is always in doubt.
"""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from roundsman.logs.languages import glossary
from roundsman.models import limits


class Sense(Enum):
    """What a value says of its row."""

    REPAIR = auto()
    """Something failed or was mended."""
    PART = auto()
    """It names a trade or a part of a machine, as the reason for a breakdown does."""
    STOP = auto()
    """The machine stood, or not by plan, with no word on why."""
    MAINTENANCE = auto()
    """Maintenance, with no word on whether it was planned."""
    PLANNED = auto()
    PAUSE = auto()
    """A stop that needs no repairman, such as a changeover."""
    RUNNING = auto()
    UNKNOWN = auto()


BROKEN = frozenset({Sense.REPAIR, Sense.PART, Sense.STOP})
NOT_BROKEN = frozenset({Sense.PLANNED, Sense.PAUSE, Sense.RUNNING})


class Meaning(NamedTuple):
    """The sense of a value, and how surely it has it."""

    sense: Sense
    is_plain: bool = True
    """Whether every plant would read it so."""
    is_whole: bool = True
    """Whether the value says nothing else. "Cleaning" does not; "Spill during cleaning" does."""


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


_FAILED = r"fail\w*|fault\w*|malfunction\w*|break ?downs?"
_FAULT = _words(
    rf"{_FAILED}|broken?|breakage|defect\w*|damage\w*|leak\w*|jam\w*|errors?|dead|over ?(heat|load)\w*"
    r"|worn|wear|stuck|seiz\w+|crack\w*|burn(t|ed)|blown|snapped|ruptur\w+|misalign\w*|short circuit"
    r"|not (working|starting)|corrosion|fatigue"
)
_CORRECTIVE = _words(
    r"corr(ective)?|emerg\w*|reactive|repair(s|ing)?|cm|em|bd|bm|brk\w*|z?pm ?0?1|m ?2|troubleshoot\w*"
)
_UNPLANNED = _words(r"(un|non|not) ?(planned|scheduled)|unexpected|forced")
_DOWN = re.compile(
    r"(machine |equipment )?(down( ?time)?|stop(ped|page)?|alarm|outage|trip(ped)?|offline|not running"
    r"|out of (service|order))"
)
_PART = _words(
    r"(electro ?)?mec+h?ani\w*|mech|elec|ele[ckt]?tr[io]\w*|h?[yi]draul\w*|p?neumat\w*"
    r"|instrument(ation)?|automation|technical|controls?|plc|sensors?|motors?|engine|bearings?|pumps?|valves?"
    r"|belts?|gear ?(box)?|spindle|seals?|drive|conveyor|brakes?|transmission|vibration"
)
_WORK_ON_A_PART = _words(r"chang\w+|replac\w+|check\w*|adjust\w*|servic\w+|test\w*|updat\w+|upgrad\w+")
_PRODUCTION_CAUSE = _words(r"operator|human|user|quality|product|process|supplier|supply chain|weather")
_SUPPLY = _words(r"power|utilit\w+|grid|external")
_BORDERLINE = _words(r"network|software|material|minor|micro")
_TROUBLE = _words(r"issues?|problems?|trouble|trip(ped)?|stall\w*")
_SURELY_PLANNED = (
    r"p ?m|ppm|pdm|z?pm ?0?[2-9]|prevent\w*|planned|scheduled|inspections?|predictive"
    r"|condition (based|monitoring)"
)
_PLANNED = _words(
    rf"{_SURELY_PLANNED}|tpm|cbm|m ?3|prev|insp\w*|cal|calibrat\w*|lubric\w*|routine|overhaul|project|cp"
    r"|capital|modification|improvement|installation|upgrade|audit|daily|weekly|monthly|quarterly|annual"
)
_SAP_CODE = re.compile(r"z?pm ?\d+|m ?[123]\b")
"""A type of order or notification in SAP PM, to which each plant may give its own meaning."""
_LACKED = "(raw )?(materials?|operators?|staff|personnel|labou?r|manpower|orders?|demand|work|stock)"
_PAUSE = re.compile(
    r"\b(change ?overs?|set ?up|cleaning|sanitation|wash ?down|lunch|dinner|meal|meeting|training|holiday"
    r"|idle|stand ?by|starv\w+|warm ?up|start ?up|weather|(re)?fuell?ing"
    r"|(tool(ing)?|mou?ld|die|product|format|size|shift|batch|job|model) change"
    r"|(coffee|tea|rest|shift|lunch|meal|operator|planned|scheduled) breaks?"
    r"|quality (check|hold|inspection|control|reject\w*)|not scheduled production"
    rf"|(no|lack of|out of|missing|a?wait(ing)?( for| on)?) {_LACKED}"
    rf"|{_LACKED} (shortage|missing|absent|absence|unavailab\w+|not available|delay|wait(ing)?))\b"
    r"|^(breaks?|break time|pause|blocked|off|power(ed)? off)$"
)
_SURELY_RUNNING = re.compile(
    r"(machine |is )?(running|producing|in (production|operation))( normally| ok)?"
    rf"|(no|non|not|without) (machine |equipment )?({_FAILED}|errors?|alarms?|stop\w*|downtime|issues?)"
    r"( found| detected)?"
)
_RUNNING = re.compile(
    r"run|ok|normal( operation)?|up|on|online|active|working|operational|operating|product(ion|ive)"
    r"|auto(matic)?|good|healthy|execut(e|ing)|in service|available"
)
_NEGATED = re.compile(rf"(no|non|not|without) (?P<fault>(\w+ ){{1,2}}({_FAILED}|errors?|alarms?))")
_PADDING = _words(
    r"\w?\d+|and|or|of|for|the|machine|equipment|line|system|general|issues?|problems?|time|stop\w*"
    r"|down ?time|maintenance|maint|work|service|check|daily|weekly|monthly|quarterly|annual|yearly"
    r"|planned|scheduled?"
)

_CANCELED = re.compile(r"can|(canc|cncl|cxl|reject|void|delet|duplicat|withdr)\w*( .*)?")
_STAGE = _words(
    r"open\w*|new|created|reported|requested|pending|(un)?assigned|w?appr\w*|released|planned|w?sch\w*"
    r"|backlog|(in ?)?progress|inprg|ongoing|start\w*|hold|a?wait\w*|wmatl|overdue|comp\w*|clo?se?d?|done"
    r"|end|teco|finish\w*|resolved|repaired|fixed|verified|cleared|acknowledged"
)


@lru_cache(maxsize=2**14)
def english(label: str) -> str:
    """Write a label as lower-case words, in English as far as they are known."""
    return glossary.in_english(label[: limits.NAME_LENGTH])


@lru_cache(maxsize=2**14)
def meaning_of(label: str) -> Meaning:
    """Tell what a value means by itself."""
    words = english(label)
    if _SURELY_RUNNING.fullmatch(words):
        return Meaning(Sense.RUNNING)
    if _RUNNING.fullmatch(words) or _NEGATED.fullmatch(words):  # "Normal" may also be a degree of urgency.
        return Meaning(Sense.RUNNING, is_whole=False)
    if _DOWN.fullmatch(words):
        return Meaning(Sense.STOP)
    if _FAULT.search(words):
        if (_PRODUCTION_CAUSE.search(words) or _SUPPLY.search(words)) and not _PART.search(words):
            return Meaning(Sense.PAUSE, is_plain=False, is_whole=False)
        is_mixed = (
            _BORDERLINE.search(words)
            or _SUPPLY.search(words)
            or re.match(rf"(no|non|not|{_SURELY_PLANNED})\b", words)
        )
        return Meaning(Sense.REPAIR, not is_mixed, _says_only(words, _words(_FAILED), _PART))
    return _meaning_without_fault(words)


def _meaning_without_fault(words: str) -> Meaning:
    corrective, unplanned = _CORRECTIVE.search(words), _UNPLANNED.search(words)
    planned = _PLANNED.search(_UNPLANNED.sub("", _CORRECTIVE.sub("", words)))
    is_code = _SAP_CODE.match(words) is not None
    if corrective:
        is_planned_first = planned and words.startswith(planned[0])
        return Meaning(Sense.PLANNED if is_planned_first else Sense.REPAIR, not (planned or is_code))
    if _PAUSE.search(words):
        is_maintenance = planned and not unplanned and re.search("prevent|maintenance|pm", words)
        sense = Sense.PLANNED if is_maintenance else Sense.PAUSE
        return Meaning(sense, not _PART.search(words), _says_only(words, _PAUSE, _PLANNED))
    if unplanned:
        return Meaning(Sense.REPAIR if "maintenance" in words else Sense.STOP, not planned)
    if planned:
        is_whole = _words(_SURELY_PLANNED).search(words) is not None and _says_only(words, _PLANNED)
        return Meaning(Sense.PLANNED, not is_code, is_whole)
    if re.fullmatch("(under |in )?(maintenance|maint)", words):
        return Meaning(Sense.MAINTENANCE)
    if _PART.search(words) and not _WORK_ON_A_PART.search(words):
        return Meaning(Sense.PART, _says_only(words, _PART))
    if any(cause.search(words) for cause in (_PRODUCTION_CAUSE, _SUPPLY, _BORDERLINE)):
        return Meaning(Sense.PAUSE, is_plain=False, is_whole=False)
    if _TROUBLE.search(words):
        return Meaning(Sense.PART, is_plain=False, is_whole=False)
    return Meaning(Sense.UNKNOWN, is_plain=False)


def _says_only(words: str, *patterns: re.Pattern[str]) -> bool:
    for pattern in (*patterns, _PADDING):
        words = pattern.sub("", words)
    return not words.strip()


def sense_of(label: str) -> Sense:
    """Tell what a value says of its row, however surely."""
    return meaning_of(label).sense


def is_surely_no_breakdown(label: str) -> bool:
    """Tell whether a value rules a breakdown out in any column. "Lubrication" or "normal" would not."""
    meaning = meaning_of(label)
    return meaning.sense in NOT_BROKEN and meaning.is_whole


def negated_fault(label: str) -> str | None:
    """Return the fault of a value such as "No pump fault", which may also be an alarm: "No signal error"."""
    found = _NEGATED.fullmatch(english(label))
    return found["fault"] if found and not is_surely_no_breakdown(label) else None


def is_mere_stop(label: str) -> bool:
    """Tell a value such as "Stopped", which a machine also is when it is switched off."""
    return re.fullmatch(r"(machine |equipment )?(stop(ped|page)?|offline)", english(label)) is not None


def names_fault(label: str) -> bool:
    """Tell whether a value says that something failed, and not only that it is being mended."""
    return sense_of(label) is Sense.REPAIR and _FAULT.search(english(label)) is not None


def is_canceled(status: str) -> bool:
    """Tell whether a status says that the order was withdrawn."""
    return _CANCELED.fullmatch(english(status)) is not None


def is_stage(status: str) -> bool:
    """Tell whether a status is a step in the life of a work order."""
    return _STAGE.search(english(status)) is not None
