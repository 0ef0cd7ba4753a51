"""The usual names of columns, those of Maximo and SAP PM included.

A name is matched whole, in lower case and without spaces or punctuation, so "Target start" and "SCHEDFINISH"
match nothing. Each role lists its patterns from the surest to the least sure. A name in
another language is put into English word by word, and its words are tried in any order.
"""

import re
import unicodedata
from functools import lru_cache
from itertools import permutations
from typing import Literal, TypeAlias

from roundsman.logs.languages import glossary
from roundsman.models.logs.form import LogFitOptions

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
    "group",
    "mode",
    "skill",
    "site",
    "count",
    "cost",
    "cause",
]

NO_COLUMN = "none"
"""As the name of a column in the form: the log has no such column."""

_THING = "(machine|mach|mc|equipment|equip|eqpt?|asset|device|workstation|loom|robot|vehicle)"
_ID = "(id|no|nr|num|number|code|tag|ref)"
_ORDER = "(wo|workorder|order|job|ticket)"
_WORK = f"(repairs?|work|maintenance|maint|service|fix|intervention|{_ORDER})"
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


_DOWNTIME = "(total|actual|machine|unplanned|unscheduled)?"
_DOWNTIME += f"({_STOP}(duration|dur)|downtime|auszt|eauszt|timedown)({_UNIT})?"
_DOWNTIME += f"|({_STOP}|stop)(time)?{_UNIT}|(hours|minutes)(down|lost)|stop(duration|dur)({_UNIT})?"
_DOWNTIME += f"|lost(time)?{_UNIT}|(losttime|timelost)({_UNIT})?"
_LABOR = f"(actlabhrs|ismnw|(actual|total)?(labou?r|man){_LENGTH}?{_UNIT}|labou?rtime|actualwork({_UNIT})?)"
_CAUSE = "(stop|stoppage|alarm|error|problem|issue|incident)"
_MONEY = "(costs?|amount|value)(in)?([a-z]{3})?"
_STOPS = "(breakdowns|failures|faults|stops|stoppages)"
_REMARK = (
    f"type|({_WORK}|{_STOP}|short|long)?"
    "(message|description|desc|text|reason|cause|remarks?|comments?|notes?|title|summary|details?|task)"
)
_PLAIN_MOMENT = f"(event|log|status|change)?{_WHEN}{{1,4}}|when"

_PATTERNS: dict[Role, tuple[str, ...]] = {
    "machine": (
        f"{_THING}{_ID}?|equnr",
        f"{_THING}name|(unit|tool|station){_ID}|tag{_ID}?|technicalobject",
        f"{_THING}(description|desc)|functionalloc(ation)?|functloc(ation)?|funcloc|floc|tplnr|unit|station",
    ),
    "failed": (
        _moment(
            f"{_THING}?({_STOP}({_START}|from|occurred)?|failed|broke|broken|brokedown|wentdown|stopped)"
            f"|{_START}(of)?{_STOP}|{_CAUSE}{_START}|ausvn|auztv"
        ),
        _moment(f"{_STOP}?(report|reported)|occurred|occurrence|incident|call|called"),
        _moment("notification|notif|notified|qmdat|mzeit|request|requested|raised"),
        _moment(f"{_ORDER}?(created|creation|create|opened|open|logged|entered)|erdat|erzeit"),
        _PLAIN_MOMENT,
    ),
    "started": (
        _moment(f"(actual|act)?{_WORK}{_START}|(actual|act){_START}|{_START}(of)?{_WORK}|gstri|gsuzi"),
        _moment(f"(event)?{_START}|from"),
        _moment("(technician|tech)?(arrived|arrival)|responded|attended|inprogress"),
    ),
    "finished": (
        _moment(
            f"(actual|act)?{_WORK}{_END}|(actual|act){_END}|{_END}(of)?{_WORK}|repaired|fixed|getri|geuzi"
        ),
        _moment(f"{_STOP}({_END}|to)|{_END}(of)?{_STOP}|{_CAUSE}{_END}|ausbs|auztb"),
        _moment(
            f"(event)?{_END}|to|until|restored|restart(ed)?|(back|returned)(in|to)service|backup|{_THING}up|resumed"
        )
        + "|timeup|up(at)?",
        _moment(f"{_ORDER}?(closed|close|resolved|resolution)|qmdab|qmzab"),
    ),
    "duration": (
        f"(actual|act|total)?(({_WORK}|wrench){_LENGTH}|timeto(repair|fix)|m?ttr|durationof{_WORK})({_UNIT})?"
        f"|(total)?{_WORK}{_UNIT}|{_UNIT}torepair",
        f"(actual|act|total|state|status|event)?(duration|dur|timespent|timetaken|elapsed(time)?)({_UNIT})?"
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
    "group": (
        f"{_THING}(type|group|class|category|family|kind)|typeof{_THING}|objecttype|eqart",
        f"{_THING}model",
    ),
    "mode": (
        f"({_STOP}|error|defect)(mode|type|class|category|kind)|typeof{_STOP}",
        f"({_STOP}|problem|damage|error|alarm)code|problem|(failed)?(component|subsystem)",
        f"({_STOP}|stop|error|root)?(reason|cause)(code|category|group)?|(reason|cause)(of|for){_STOP}",
    ),
    "skill": ("(lead|maintenance|required)?(trade|craft|skill|discipline|special(i)?ty)(code|name|type)?",),
    "count": (f"(number|num|no|n|count|total)?(of)?{_STOPS}(count)?|({_STOP}|stop)count",),
    "cost": (
        f"(actual|act|total)?((spare)?parts?|spares?|materials?|mat){_MONEY}"
        "|(actual)?costs?(of)?((spare)?parts|spares|materials?)([a-z]{3})?",
        f"(actual|{_WORK})?costs?(in)?([a-z]{{3}})?",
    ),
    "site": (
        f"(production)?(line|site|plant|factory|facility|area|hall|building|cell|shop|department|dept)({_ID}|name)?"
        "|location|werks|swerk",
    ),
}
_COMPILED = {role: [re.compile(pattern) for pattern in patterns] for role, patterns in _PATTERNS.items()}
_LONGEST_NAME = 60
_MOST_PERMUTED = 4

_FLAG = "(flag|indicator|ind|status|state|occurred|event|label|yn)?"
_STOP_FLAGS = (
    f"(is|has|was)?{_THING}?(is)?({_STOP}|failed|broken|faulty){_FLAG}",
    f"(is|has|was)?({_THING}|line|production)?(is)?(stop|stopped){_FLAG}",
    f"(is|has|was)?(error|alarm){_FLAG}",
)
_RUNNING_FLAG = f"(is)?{_THING}?(is)?(running|run|up|operational|operating|producing|working){_FLAG}"
_ERROR_CODE = f"({_STOP}|error|err|alarm|stop|reason)({_ID}|type|mode)?|({_STOP}|stop)reason{_ID}?"
_BESIDE_THE_POINT = (
    "(technician|tech|mechanic|operator|engineer|employee|user|supervisor|crew|team|shift|vendor|supplier"
    f"|manufacturer|currency|assignedto|[a-z]+edby)({_ID}|name)?"
    "|year|quarter|month|week|weekday|day|dayofweek|hour|ampm"
    "|(product|batch|lot|sku|customer|record|log|entry|row|event|part)s?(id|no|number|name)?(?<!event)"
    "|actiontaken|correctiveaction|remedy(code)?|solution|resolution|detection(method)?"
)
_NOT_WHAT_HAPPENED = (
    "targ|sched|plan|due|basic|expect|estim|requir|promis|deadline|modif|updat|chang|export|install|purchas"
    "|commission|warrant|next|last|previous|status"
)
_NOT_A_REPAIR = (
    f"{_NOT_WHAT_HAPPENED}|run|operat|uptime|^age|between|since|tbf|ttf|cycle|wait|respon|delay|travel|meter"
    "|shift|product|avail|life|wear|per(hour|min|day)|cost|rate|within|sla|setup|idle|changeover"
    "|(m[23]|k[mgw]|mm|mi|lit[er]+s?|gal|tons?|units|pcs|rev)(h|hr|min|s|d)$"
)
_NOT_A_MACHINE = (
    f"{_STOP}|{_CAUSE}|{_ORDER}|{_WORK}|al+arm|defect|stat(us|e$)|stage|reason|cause|type|categ|class|kind|mode$"
    "|desc|text|message|note|comment|remark|result|action|level|risk|flag|component|part|critical"
)
_HINTS: dict[Role, str] = {
    "machine": f".*({_THING}|id|no|nr|number)|(production)?line({_ID}|name)?",
    "failed": f"{_WHEN}*(of)?({_WORK}|{_STOP}|{_CAUSE}|performed){_WHEN}+|{_WHEN}+(of)?({_WORK}|performed)"
    f"|(actual|act)?({_WORK}|event)?{_START}{_WHEN}*|{_WHEN}*({_START}|from){_WHEN}*",
    "finished": f".*({_END}|stop){_WHEN}*|(repair|fix){_WHEN}+",
    "duration": f".*({_STOP}|{_WORK}|duration|resolution|stop).*",
    "time": f".*{_WHEN}",
}
"""Names that do not give a role by themselves, but agree with cells that suggest it."""

PLAIN_DATE_RANK = len(_PATTERNS["failed"]) - 1
"""The rank of a name such as "Date", which does not say what happened then."""
PLAIN_START_RANK = 1
"""The rank of a name such as "Start", which does not say of what."""
CLOSING_RANK = len(_PATTERNS["finished"]) - 1
"""The rank of a name such as "Closed", which is about the order and not the machine."""
SURE_EVENT_RANKS, STATUS_EVENT_RANK = (0, 1), 2
"""The ranks of names that begin with "Event", and that of names such as "Status"."""
SURE_TYPE_RANKS = (1, 2)
"""The ranks of names that can only mean the type of work."""


def squashed(name: str) -> str:
    """Reduce a name or a label to its letters and digits, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def name_key(name: str) -> str:
    """Reduce the name of a column to what must agree with a name in the form: not its case or accents."""
    return glossary.folded(squashed(name[:1000]))


@lru_cache(maxsize=4096)
def _english_ranks(key: str) -> dict[Role, int]:
    return {
        role: rank
        for role, patterns in _COMPILED.items()
        for rank, pattern in reversed(list(enumerate(patterns)))
        if pattern.fullmatch(key)
    }


@lru_cache(maxsize=4096)
def english_keys(name: str) -> frozenset[str]:
    """List the squashed English names that a name could stand for."""
    if len(name) > _LONGEST_NAME:
        return frozenset()
    keys = {key := squashed(name)}
    for words in () if _english_ranks(key) else glossary.header_readings(name):
        orders = permutations(words) if len(words) <= _MOST_PERMUTED else (words, words[::-1])
        keys.update("".join(order).replace(" ", "") for order in orders)
    return frozenset(keys)


@lru_cache(maxsize=4096)
def ranks(name: str) -> dict[Role, int]:
    """List the roles that a column of this name could have, each with its rank: 0 is the surest."""
    found = [entry for key in english_keys(name) for entry in _english_ranks(key).items()]
    return dict(sorted(found, key=lambda entry: (-entry[1], entry[0])))


def is_named(name: str, pattern: str) -> bool:
    """Tell whether a name, put into English and squashed, can match a pattern."""
    return any(re.fullmatch(pattern, key) for key in english_keys(name))


def is_downtime(name: str) -> bool:
    """Tell whether a duration of this name includes the wait."""
    return is_named(name, _DOWNTIME)


def is_labor(name: str) -> bool:
    """Tell whether a duration of this name adds up the hours of several people."""
    return is_named(name, _LABOR)


def is_remark(name: str) -> bool:
    """Tell whether a column of this name says in words what happened."""
    return is_named(name, _REMARK)


def stop_flag_rank(name: str) -> int | None:
    """Rank a column in which a yes would mark a stop: 0 is the surest. None if it would not."""
    return next((rank for rank, pattern in enumerate(_STOP_FLAGS) if is_named(name, pattern)), None)


def is_running_flag(name: str) -> bool:
    """Tell whether a yes in a column of this name marks a running machine."""
    return is_named(name, _RUNNING_FLAG)


def is_error_code(name: str) -> bool:
    """Tell whether a 0 in a column of this name means that nothing is wrong."""
    return is_named(name, _ERROR_CODE)


def is_beside_the_point(name: str) -> bool:
    """Tell a column that names neither a machine nor a kind of stop, such as a person or a remedy."""
    return is_named(name, _BESIDE_THE_POINT)


def could_be_machine(name: str) -> bool:
    """Tell whether recurring words under an unknown name could be machines, and not kinds or remarks."""
    return not (is_beside_the_point(name) or is_named(name, f".*({_NOT_A_MACHINE}).*"))


def hints_at(role: Role, name: str) -> bool:
    """Tell whether a name agrees with a role that only the cells could give."""
    return role in _HINTS and is_named(name, _HINTS[role])


def speaks_of_failure(name: str) -> bool:
    """Tell whether a column of this name shows that the log is one of breakdowns."""
    return is_named(name, ".*(fail|breakdown|broke|fault|malf|repair|mttr|ausvn).*")


def speaks_of_stops(name: str) -> bool:
    """Tell whether a column of this name shows at least that the log is one of stops."""
    return is_named(name, ".*(down|stop|outage).*")


def is_forecast(name: str) -> bool:
    """Tell a flag that is about another time than its row's, as "Failure within 7 days" is."""
    return is_named(name, ".*(next|within|predict|risk|prev|past|history|repeat|recur|soon|\\d).*")


def is_output(name: str) -> bool:
    """Tell a column of what a machine made or how long it ran, which a row has if it sums up a period."""
    made = "(good|total|actual|target)(count|units|parts|pieces|qty|output)|.*produced.*|output.*|oee.*"
    return is_named(name, f"{made}|(run|runtime|planned(production)?(time)?){_UNIT}")


def is_id(name: str) -> bool:
    """Tell whether numbers under an unknown name stand for things, as in "Crane ID"."""
    return glossary.words_of(name[:_LONGEST_NAME])[-1:] in (["id"], ["no"], ["nr"], ["number"])


def could_be_moment(name: str) -> bool:
    """Tell whether dates under an unknown name could be a step of a repair, and not a plan or a record."""
    return not is_named(name, f".*({_NOT_WHAT_HAPPENED}).*")


def could_be_repair_length(name: str) -> bool:
    """Tell whether lengths under an unknown name could be of repairs, and not of running or waiting."""
    return not is_named(name, f".*({_NOT_A_REPAIR}).*")


def named_columns(options: LogFitOptions) -> dict[Role, str]:
    """Collect the columns that the form names."""
    return {role: name for role in _PATTERNS if (name := getattr(options, f"{role}_column", None))}


def name_parts(options: LogFitOptions) -> list[str]:
    """List the names that the form gives, with `Date + Time` taken apart."""
    parts = [part.strip() for name in named_columns(options).values() for part in name.split("+")]
    return [part for part in parts if part.lower() != NO_COLUMN] + list(options.taken_as_by_column or ())
