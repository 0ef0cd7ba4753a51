"""Read the values of one column: which are breakdowns, and which of those verdicts are guesses.

Where some values plainly mean a breakdown, only those and their like count. A column that is named for faults
describes breakdowns, so its unknown values count too. A value that is not understood is a guess either way.
"""

from collections import Counter
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from roundsman.logs.reading.cells import labels, meanings
from roundsman.logs.reading.cells.meanings import BROKEN, NOT_BROKEN, Meaning, Sense, meaning_of
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.counting.topics import Topic, is_mere_notice
from roundsman.models.logs.reading import TakenAs


class Kind(IntEnum):
    """What a row stands for. Where columns disagree, the greatest wins."""

    BREAKDOWN = 0
    PLANNED = 1
    CANCELED = 2
    NO_REPAIR = 3
    """A stop that needs no repairman, such as a changeover."""
    RUNNING = 4


class Verdict(NamedTuple):
    """What the rows of one value are taken for."""

    taken_as: TakenAs
    is_sure: bool = True


Verdicts: TypeAlias = dict[str, Verdict]


class Setting(NamedTuple):
    """What the rest of the log says about the reading of a column."""

    is_polled: bool
    """Whether the rows come at fixed intervals, so that a blank means that nothing happened."""
    has_lengths: bool
    is_failure_log: bool = False
    """Whether the column of times is named for failures."""
    is_second: bool = False
    """Whether another column has already called the rows breakdowns, so that only plain words can object."""


def by_spelling(counts: Counter[str]) -> dict[str, str]:
    """Give each value its most frequent spelling, most frequent first."""
    usual: dict[str, str] = {}
    return {value: usual.setdefault(labels.key_of(value), value) for value, _ in counts.most_common()}


def read_values(name: str, topic: Topic, values: list[str], setting: Setting) -> Verdicts:
    """Give a verdict on each value of a column."""
    if topic is Topic.FLAG:
        return _read_flag(name, values)
    if topic is Topic.STATUS:
        return {
            value: Verdict("other")
            if meanings.is_canceled(value)
            else Verdict("breakdown", not value or meanings.is_stage(value))
            for value in values
        }
    return _Words(name, topic, values, setting).verdicts()


def mere_stop(values: Iterable[str]) -> Verdict:
    """Guess at a value such as "Stopped": it is a breakdown unless the column has another word for those."""
    return Verdict("other" if any(map(meanings.names_fault, values)) else "breakdown", is_sure=False)


def flag_sense(name: str) -> Sense:
    """Tell what a yes means in a column of this name."""
    if vocabulary.is_running_flag(name):
        return Sense.RUNNING
    if vocabulary.is_named(name, "(is)?(planned|preventive|scheduled|pm).{0,12}"):
        return Sense.PLANNED
    if vocabulary.is_named(name, "(is)?unplanned.{0,12}"):
        return Sense.STOP
    if (rank := vocabulary.stop_flag_rank(name)) is not None:
        return Sense.STOP if rank or vocabulary.is_named(name, ".*(?<!break)(down|stop).*") else Sense.REPAIR
    return Sense.REPAIR if vocabulary.ranks(name).get("type") == 0 else Sense.UNKNOWN


def _read_flag(name: str, values: list[str]) -> Verdicts:
    sense = flag_sense(name)
    is_sure = sense is not Sense.UNKNOWN
    sense = sense if is_sure else meanings.sense_of(name)
    yes: TakenAs = "planned" if sense is Sense.PLANNED else "other" if sense in NOT_BROKEN else "breakdown"
    is_about_plans = vocabulary.is_named(name, "(is)?unplanned.*")
    no: TakenAs = "breakdown" if sense in NOT_BROKEN else "planned" if is_about_plans else "other"
    return {value: Verdict(yes if labels.is_yes(value) else no, is_sure) for value in values}


class _Words:
    """Reads each value in the light of the others."""

    def __init__(self, name: str, topic: Topic, values: list[str], setting: Setting) -> None:
        self._name, self._topic, self._values, self._setting = name, topic, values, setting
        self._in_english = set(map(meanings.english, values))
        found = list(map(meaning_of, values))
        self._has_faults = any(meaning.sense in (Sense.REPAIR, Sense.STOP) for meaning in found)
        has_others = any(map(meanings.is_surely_no_breakdown, values))
        has_plain_word = any(m.sense in (Sense.REPAIR, Sense.STOP) and m.is_whole for m in found)
        is_vague = topic is Topic.UNKNOWN or vocabulary.is_named(name, "cause.*")
        self._describes_faults = topic in (Topic.FAULT, Topic.NOTE) or (
            is_vague and not (has_others or has_plain_word)
        )
        has_parts = any(meaning.sense is Sense.PART for meaning in found)
        self._has_breakdowns = self._has_faults or (has_parts and has_others)
        self._lists_failure_modes = (
            topic is Topic.FAULT
            and setting.is_failure_log
            and vocabulary.is_named(name, ".*(failure|rootcause).*")
            and not any(meaning.sense in (*NOT_BROKEN, Sense.MAINTENANCE) for meaning in found)
        )
        """Whether the names of two columns say that the rows are failures, and no value says otherwise."""

    def verdicts(self) -> Verdicts:
        return {value: self._verdict(value, meaning_of(value)) for value in self._values}

    def _verdict(self, value: str, meaning: Meaning) -> Verdict:
        if meanings.is_mere_stop(value) and not self._setting.is_second:
            return mere_stop(self._values)
        if meaning.sense in BROKEN:
            is_understood = meaning.is_plain or (meaning.sense is Sense.PART and self._topic is Topic.FAULT)
            return Verdict("breakdown", is_understood or self._setting.is_second)
        if meaning.sense is Sense.RUNNING and self._is_running(value, meaning):
            return Verdict("other")
        if meaning.sense in (Sense.PLANNED, Sense.PAUSE) and self._is_no_fault(value, meaning):
            return Verdict("planned" if meaning.sense is Sense.PLANNED else "other", meaning.is_plain)
        if meaning.sense is Sense.MAINTENANCE and self._has_breakdowns and not self._setting.is_second:
            return Verdict("planned", not self._describes_faults)
        if labels.is_zero(value) and vocabulary.is_error_code(self._name):
            return Verdict("other")
        if is_mere_notice(value):
            return Verdict("other", is_sure=False)
        if meaning.sense is Sense.PAUSE and not meaning.is_plain:
            return Verdict("breakdown", is_sure=False)
        return self._unknown(value)

    def _is_running(self, value: str, meaning: Meaning) -> bool:
        """Tell from the rest of its column whether "normal" or "no pump fault" means a running machine."""
        if fault := meanings.negated_fault(value):
            return fault in self._in_english
        has_stops = any(
            meanings.sense_of(other) in (Sense.MAINTENANCE, Sense.PAUSE) for other in self._values
        )
        is_state = self._has_faults or has_stops or self._topic is Topic.FAULT
        return meaning.is_whole or (is_state and self._topic is not Topic.WORK_TYPE)

    def _is_no_fault(self, value: str, meaning: Meaning) -> bool:
        """Tell a pause or a plan from the description of a fault that only mentions one."""
        if not (meaning.is_plain or meaning.sense is Sense.PLANNED or self._has_breakdowns):
            return False
        if self._describes_faults or self._setting.is_second:
            is_first_note = self._topic is Topic.NOTE and not self._setting.is_second
            return meaning.is_whole or (is_first_note and meaning.sense is Sense.PLANNED)
        return True

    def _unknown(self, value: str) -> Verdict:
        setting = self._setting
        if setting.is_second or (self._lists_failure_modes and (bool(value) or setting.has_lengths)):
            return Verdict("breakdown")
        if not value and setting.is_polled:
            return Verdict("other")
        if not value and self._topic is Topic.FAULT and not setting.has_lengths:
            return Verdict("other", is_sure=False)
        counts = self._describes_faults or not self._has_breakdowns
        return Verdict("breakdown" if counts else "other", is_sure=False)


def kind_of(name: str, topic: Topic, is_polled: bool, value: str, taken_as: TakenAs) -> Kind:
    """Tell the kind of a row. The form's three verdicts are enough for this, whoever gave them."""
    if taken_as != "other":
        return Kind.BREAKDOWN if taken_as == "breakdown" else Kind.PLANNED
    if topic is Topic.STATUS:
        return Kind.CANCELED
    if topic is Topic.FLAG:
        is_stop_flag = vocabulary.stop_flag_rank(name) is not None and "type" not in vocabulary.ranks(name)
        return Kind.RUNNING if is_stop_flag or vocabulary.is_running_flag(name) else Kind.NO_REPAIR
    runs = meanings.sense_of(value) is Sense.RUNNING or labels.is_zero(value) or (is_polled and not value)
    return Kind.RUNNING if runs else Kind.NO_REPAIR


def says_anything(values: Iterable[str]) -> bool:
    """Tell whether the values alone, under a name that says nothing, show a column of kinds."""
    filled = [value for value in values if value]
    if is_half_of_day(filled):
        return False
    senses = list(map(meanings.sense_of, filled))
    has_state = Sense.RUNNING in senses and not {Sense.REPAIR, Sense.STOP}.isdisjoint(senses)
    faults = sum(sense is Sense.REPAIR for sense in senses)
    return has_state or 2 * faults > len(filled) or any(map(_is_notice_or_no_breakdown, filled))


def is_half_of_day(values: Iterable[str]) -> bool:
    """Tell a column in which "PM" is the afternoon, and not preventive maintenance."""
    return "am" in map(str.lower, values)


def _is_notice_or_no_breakdown(value: str) -> bool:
    """Tell a value that speaks against a breakdown under any name."""
    return meanings.is_surely_no_breakdown(value) or is_mere_notice(value)
