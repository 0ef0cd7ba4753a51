"""The usual names of columns, those of Maximo and SAP PM included.

A name is matched whole, in lower case and without spaces or punctuation, so "Target start" and "SCHEDFINISH"
match nothing. Each role lists its patterns from the surest to the least sure.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, TypeAlias

from roundsman.models.logs.fit import LogFitOptions

Role: TypeAlias = Literal[
    "machine",
    "failed",
    "started",
    "finished",
    "duration",
    "priority",
    "event",
    "time",
    "type",
    "order",
    "unit",
    "status",
]

NO_COLUMN = "none"
"""As the name of a column in the form: the log has no such column."""

_THING = "(machine|mach|mc|equipment|equip|eqpt?|asset|device|station|workstation|loom|robot|vehicle)"
_ID = "(id|no|nr|num|number|code|tag|ref)"
_ORDER = "(wo|workorder|order|job|ticket)"
_WORK = f"(repairs?|work|maintenance|maint|service|fix|{_ORDER})"
_STOP = (
    "(failure|fail|breakdown|fault|malfunction|malfunctn|malfunct|malfn|malf|downtime|down|outage|stoppage)"
)
_START = "(start|started|begin|began|begun)"
_END = "(end|ended|finish|finished|complete|completed|completion|done)"
_WHEN = "(date|time|timestamp|and|at|on|ts|dt|dttm|utc|local|[dt]|[dmy]{6,8}|hhmm|hhmmss)"
_UNIT = "(in)?(h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?|d|days?|hh?mm(ss)?|mmss)"
_LENGTH = "(time|duration|dur|length)"


def _moment(stems: str) -> str:
    return f"{_WHEN}{{0,3}}(of)?({stems}){_WHEN}{{0,4}}"


_DOWNTIME = f"(total|actual|machine)?({_STOP}(duration|dur)|downtime|auszt|eauszt|timedown)({_UNIT})?"
_DOWNTIME += f"|({_STOP}|stop)(time)?{_UNIT}|(hours|minutes)(down|lost)|stop(duration|dur)({_UNIT})?"
_LABOR = f"(actlabhrs|ismnw|(actual|total)?(labou?r|man){_LENGTH}?{_UNIT}|labou?rtime|actualwork({_UNIT})?)"
_REMARK = f"type|({_WORK}|{_STOP}|short)?(message|description|text|reason|cause|remarks?|comments?|notes?)"
_PLAIN_MOMENT = f"(event|log|status|change)?{_WHEN}{{1,4}}|when"

_PATTERNS: dict[Role, tuple[str, ...]] = {
    "machine": (
        f"{_THING}{_ID}?|equnr",
        f"{_THING}name|(unit|tool){_ID}|tag{_ID}?|technicalobject",
        f"{_THING}(description|desc)|functionalloc(ation)?|functloc(ation)?|funcloc|floc|tplnr|unit",
    ),
    "failed": (
        _moment(
            f"{_THING}?({_STOP}({_START}|from|occurred)?|failed|broke|broken|brokedown|wentdown|stopped)"
            f"|{_START}(of)?{_STOP}|ausvn|auztv"
        ),
        _moment(f"{_STOP}?(report|reported)|occurred|occurrence|incident|call|called"),
        _moment("notification|notif|notified|qmdat|mzeit|request|requested|raised"),
        _moment(f"{_ORDER}?(created|creation|create|opened|open|logged|entered)|erdat|erzeit"),
        _PLAIN_MOMENT,
    ),
    "started": (
        _moment(f"(actual|act)?{_WORK}{_START}|(actual|act){_START}|{_START}(of)?{_WORK}|gstri|gsuzi"),
        _moment(_START),
        _moment("(technician|tech)?(arrived|arrival)|responded|attended|inprogress"),
    ),
    "finished": (
        _moment(
            f"(actual|act)?{_WORK}{_END}|(actual|act){_END}|{_END}(of)?{_WORK}|repaired|fixed|getri|geuzi"
        ),
        _moment(f"{_STOP}({_END}|to)|{_END}(of)?{_STOP}|ausbs|auztb"),
        _moment(f"{_END}|restored|restart(ed)?|(back|returned)(in|to)service|backup|{_THING}up|resumed")
        + "|timeup|up(at)?",
        _moment(f"{_ORDER}?(closed|close|resolved|resolution)|qmdab|qmzab"),
    ),
    "duration": (
        f"(actual|act|total)?(({_WORK}|wrench){_LENGTH}|timeto(repair|fix)|m?ttr|durationof{_WORK})({_UNIT})?"
        f"|{_WORK}{_UNIT}|{_UNIT}torepair",
        f"(actual|act|total)?(duration|dur|timespent|timetaken|elapsed(time)?)({_UNIT})?"
        "|(actual)?(hours|hrs|minutes|mins)(spent)?",
        _DOWNTIME,
        _LABOR,
    ),
    "priority": (
        f"({_ORDER}|work)?(priority|prio)(level|class|{_ID})?|priok",
        "priority(text|name|description|desc)|priokx|(calc|calculated|reported|internal)priority",
        "urgency",
        "severity",
    ),
    "event": (
        "event(type|name|kind)?",
        "event(description|desc|text|code)",
        f"(new|{_THING}|{_ORDER})?(status|state)|action|activity",
        _REMARK,
    ),
    "time": (_PLAIN_MOMENT, _moment("occurred|logged|recorded|created|changed")),
    "type": (
        "(is)?(breakdown|unplanned)(indicator|ind|flag)?|msaus",
        f"({_WORK}|maintenanceorder)(type|class|category|kind)|typeof{_WORK}|auart",
        "(notification|notifictn|notif)type|qmart",
        "(is)?(planned|preventive|scheduled)",
        "type|category|kind|class|(activity|event|task|downtime|stop)(type|category)|event|activity",
    ),
    "order": (f"{_ORDER}{_ID}?|aufnr", f"(notification|incident){_ID}?|qmnum"),
    "unit": (
        f"({_STOP}|repair)?(duration|dur|time)(unit|uom)|unit(of|for)(time|duration)|maueh",
        "units?|uom",
    ),
    "status": (f"{_ORDER}?status",),
}
_COMPILED = {role: [re.compile(pattern) for pattern in patterns] for role, patterns in _PATTERNS.items()}
_LONGEST_NAME = 60

PLAIN_DATE_RANK = len(_PATTERNS["failed"]) - 1
"""The rank of a name such as "Date", which does not say what happened then."""
SURE_EVENT_RANKS, STATUS_EVENT_RANK = (0, 1), 2
"""The ranks of names that begin with "Event", and that of names such as "Status"."""
SURE_TYPE_RANKS = (1, 2)
"""The ranks of names that can only mean the type of work."""


def squashed(name: str) -> str:
    """Reduce a name or a label to its letters and digits, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


@lru_cache(maxsize=4096)
def _ranks(key: str) -> dict[Role, int]:
    return {
        role: rank
        for role, patterns in _COMPILED.items()
        for rank, pattern in reversed(list(enumerate(patterns)))
        if pattern.fullmatch(key)
    }


def ranks(name: str) -> dict[Role, int]:
    """List the roles that a column of this name could have, each with its rank: 0 is the surest."""
    return _ranks(squashed(name)) if len(name) <= _LONGEST_NAME else {}


def is_downtime(name: str) -> bool:
    """Tell whether a duration of this name includes the wait."""
    return re.fullmatch(_DOWNTIME, squashed(name)) is not None


def is_labor(name: str) -> bool:
    """Tell whether a duration of this name adds up the hours of several people."""
    return re.fullmatch(_LABOR, squashed(name)) is not None


def is_remark(name: str) -> bool:
    """Tell whether a column of this name says in words what happened."""
    return re.fullmatch(_REMARK, squashed(name)) is not None


def named_columns(options: LogFitOptions) -> dict[Role, str]:
    """Collect the columns that the form names."""
    return {role: name for role in _PATTERNS if (name := getattr(options, f"{role}_column", None))}


def name_parts(options: LogFitOptions) -> list[str]:
    """List the names that the form gives, with `Date + Time` taken apart."""
    return [part.strip() for name in named_columns(options).values() for part in name.split("+")]
