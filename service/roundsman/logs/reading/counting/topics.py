"""Find the columns that could tell breakdowns from other rows, and what each of them is about."""

import re
from enum import IntEnum

from roundsman.logs.reading.breakdowns import Log
from roundsman.logs.reading.cells import labels, meanings
from roundsman.logs.reading.cells.durations import is_number
from roundsman.logs.reading.cells.meanings import Sense
from roundsman.logs.reading.cells.timestamps import is_date
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.vocabulary import is_named, ranks

MOST_VALUES = 300
"""A column with more different values than this is free text."""

_FEW_VALUES = 30
_SAMPLE = 50

_HEAD = "(type|category|class|kind|nature|reason|cause|code|mode|group|name|desc(ription)?|text|message|id)"
_FAULT = "(fail(ure)?|fault|al+arm[aei]?|err(or)?|defect|breakdown|problem|issue|damage|malfunction|symptom)"
_FAULT_NAME = f"(.*{_FAULT}s?{_HEAD}{{0,2}}|{_HEAD}(of|for)?{_FAULT}|root(cause){_HEAD}?)\\d?"
_STOP = "(down(time)?|stop(page)?|outage|delay|loss|event|activity|incident|interruption|state|status)"
_REASON_NAME = f"(.*(type|category|kind|nature|reason|cause){_HEAD}?|{_STOP}{_HEAD}{{0,2}}|class|code)\\d?"
_OTHER_SUBJECT = (
    "(machine|equipment|asset|vehicle|device|unit|product|material|part|component|item|shift|day|fuel|sensor"
    "|customer|contract|cost|payment|vendor|operator|technician|location|site|line|building|model|action"
    "|resolution|remedy|priority|risk|age)"
    f"{_HEAD}+"
)
_STATUS_NAME = "(status|state|stage|phase)(code|name|desc(ription)?)?"
_ORDER_STATUS_NAME = (
    f"(wo|workorder|order|job|ticket|work|maintenance|repair|request|system|user|current)?{_STATUS_NAME}"
)


class Topic(IntEnum):
    """What a column is about. Of two columns that are equally well understood, the lower speaks first."""

    WORK_TYPE = 0
    FLAG = 1
    REASON = 2
    """The kind of a stop, its reason, or the state of the machine."""
    FAULT = 3
    """How the machine failed, or which alarm it gave."""
    NOTE = 4
    UNKNOWN = 5
    STATUS = 6
    """How far a work order has come."""


def topic_of(log: Log, position: int) -> Topic:
    """Tell what a column is about, by its name and then by its values."""
    name, counts = log.table.names[position], log.table.counts(position)
    if len(counts) <= _FEW_VALUES and labels.is_flag(counts):
        return Topic.FLAG
    if is_named(name, "(is)?(planned|preventive|scheduled)") and all(map(labels.is_no, counts)):
        return Topic.FLAG
    if is_named(name, f"repair{_HEAD}"):  # Whatever its kind, a repair follows a breakdown.
        return Topic.FAULT
    if ranks(name).get("type") in vocabulary.SURE_TYPE_RANKS:
        return Topic.WORK_TYPE
    if is_named(name, f".*{_STATUS_NAME}"):
        values = list(counts)[:_FEW_VALUES]
        has_stages = any(meanings.is_stage(value) or meanings.is_canceled(value) for value in values)
        if not has_stages and {Sense.RUNNING, Sense.STOP, Sense.REPAIR} & set(map(meanings.sense_of, values)):
            return Topic.REASON
        return Topic.STATUS if is_named(name, _ORDER_STATUS_NAME) else Topic.UNKNOWN
    if is_named(name, _FAULT_NAME):
        return Topic.FAULT
    if is_named(name, _REASON_NAME):
        return Topic.REASON
    return Topic.NOTE if vocabulary.is_remark(name) else Topic.UNKNOWN


def telling_columns(log: Log) -> dict[int, Topic]:
    """List the columns that have no other role and whose cells are words, flags or codes."""
    with_say = ("type", "mode", "status", "priority")
    taken = {p for role, column in log.columns.items() if role not in with_say for p in column.positions}
    taken.update(*log.table.joined.values())
    free = [p for p in log.table.cells if p not in taken and _could_tell(log, p)]
    topics = {position: topic_of(log, position) for position in free}
    return {position: topic for position, topic in topics.items() if _has_fitting_cells(log, position, topic)}


def _could_tell(log: Log, position: int) -> bool:
    name = log.table.names[position]
    if "priority" in ranks(name):  # Only an alarm's severity can say that nothing broke.
        return any(map(is_mere_notice, list(log.table.counts(position))[:_FEW_VALUES]))
    is_other = vocabulary.is_beside_the_point(name) or is_named(name, _OTHER_SUBJECT)
    return not (is_other or ranks(name).keys() & {"site", "machine", "group", "skill", "order", "cost"})


def is_mere_notice(value: str) -> bool:
    """Tell a severity that stops no machine."""
    return re.fullmatch(r"info\w*|warn\w*|notice|debug", meanings.english(value)) is not None


def _has_fitting_cells(log: Log, position: int, topic: Topic) -> bool:
    counts = log.table.counts(position)
    sample = [value for value, _ in counts.most_common(_SAMPLE) if value]
    if topic is Topic.FLAG or not sample:
        return bool(sample)
    if 2 * sum(map(is_number, sample)) > len(sample) or 2 * sum(map(is_date, sample)) > len(sample):
        is_code = is_named(log.table.names[position], f".*{_HEAD}|{_STATUS_NAME}|{_FAULT}")
        if topic is Topic.UNKNOWN:
            is_code = len(counts) <= _FEW_VALUES and all(map(str.isdecimal, sample))
        return is_code and has_few_values(log, position, Topic.UNKNOWN)
    if topic in (Topic.UNKNOWN, Topic.REASON) and _describes_machines(log, position):
        return (
            any(meanings.sense_of(value) is not Sense.UNKNOWN for value in sample) and topic is Topic.REASON
        )
    is_serial = vocabulary.is_id(log.table.names[position]) and len(counts) > 0.9 * len(log.table.rows)
    return not is_serial


def has_few_values(log: Log, position: int, topic: Topic) -> bool:
    """Tell whether a column has few enough values to sort the rows into kinds."""
    values = len(log.table.counts(position))
    if topic in (Topic.NOTE, Topic.UNKNOWN):
        return values <= min(MOST_VALUES, max(len(log.table.rows) / 2, 3))
    return values <= MOST_VALUES


def _describes_machines(log: Log, position: int) -> bool:
    """Tell whether each machine always has the same value, as it would the name of its department."""
    if "machine" not in log.columns or len(log.table.counts(position)) == 1:
        return False
    machines = len(log.table.counts(log.columns["machine"].position))
    if not len(log.table.counts(position)) <= machines <= len(log.table.rows) / 4:
        return False
    return len(set(zip(log.cells("machine") or (), log.table.cells[position], strict=True))) == machines
