"""Decide which rows are breakdowns, from the columns that have a say.

If the form has `taken_as`, those are its columns. Otherwise the columns speak in turn: the one that the form
names, a work type, a flag, and then the best understood. Once a work type has called the rows repairs, no
reason or note is heard. Once any column has, a later one can object only in plain words, and that is a
question. A status always has a say, since any order can be canceled.

Which columns speak depends on their own words, never on the form's choice of values. Counting one more value
therefore never gives fewer breakdowns.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from roundsman.logs.doubts import WEIGHTY
from roundsman.logs.reading.breakdowns import Indices, Log, Mask
from roundsman.logs.reading.cells import labels, meanings
from roundsman.logs.reading.cells.meanings import Sense
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.contents import Column
from roundsman.logs.reading.columns.naming import positions_named
from roundsman.logs.reading.counting import questions
from roundsman.logs.reading.counting.questions import Say
from roundsman.logs.reading.counting.topics import Topic, has_few_values, telling_columns, topic_of
from roundsman.logs.reading.counting.verdicts import (
    Kind,
    Setting,
    Verdict,
    Verdicts,
    by_spelling,
    flag_sense,
    kind_of,
    read_values,
    says_anything,
)
from roundsman.logs.report import listed, quoted
from roundsman.models.base import Floats
from roundsman.models.logs.form import LogFitOptions
from roundsman.models.logs.reading import TakenAs

SKIP_CODES = {
    Kind.PLANNED: "planned_work",
    Kind.CANCELED: "canceled",
    Kind.NO_REPAIR: "no_repair",
    Kind.RUNNING: "no_stop",
}


class Sorting(NamedTuple):
    """The kind of each row, and the position of the column that decided it."""

    kinds: Indices
    deciders: Indices

    def skip_others(self, log: Log, among: Mask | bool = True) -> None:
        """Leave out the rows that are no breakdown."""
        cells, names, deciders = log.table.cells, log.table.names, self.deciders.tolist()

        def detail(index: int) -> str:
            position = deciders[index]
            return f"{quoted(cells[position][index])} in {quoted(names[position])} is not a breakdown."

        for kind, code in SKIP_CODES.items():
            log.skip_where((self.kinds == kind) & among, code, detail)


class _Known(IntEnum):
    """What the columns that have spoken say of the rows that still count."""

    NOTHING = 0
    STOPS = 1
    BREAKDOWNS = 2
    REPAIR_ORDERS = 3


@dataclass
class Sorter:
    """Hears the columns of one log."""

    log: Log
    options: LogFitOptions
    setting: Setting
    at_stake: Mask
    """The rows that would be breakdowns if no column objected."""
    lengths: Callable[[], Floats | None] = lambda: None
    """Gives the length of each row's stop, to weigh a doubt about a few rows."""
    says: list[Say] = field(default_factory=list)
    _known: _Known = _Known.NOTHING

    def __post_init__(self) -> None:
        self._counting = self.at_stake.copy()
        """The rows that still count, by the columns' own words."""
        self._stated = self._stated_verdicts()

    def hear_events(self, verdicts: Verdicts) -> dict[str, TakenAs]:
        """Let the event column speak first, and return what its values are taken for."""
        position = self.log.columns["event"].position
        spellings = self._spellings(position)
        own = Say(position, Topic.REASON, spellings, {value: verdicts[value] for value in spellings.values()})
        has_faults = any(meanings.sense_of(value) is Sense.REPAIR for value in verdicts)
        self._known = _Known.BREAKDOWNS if has_faults else _Known.STOPS
        self.says.append(say := self._with_form(own))
        return {value: say.taken_as(value) for value in say.spellings}

    def sort(self, among: Mask | bool = True) -> Sorting:
        """Give each row its kind by all columns but the event's, and ask about what is doubtful.

        In a log of events, the other columns matter only `among` the rows at which a breakdown begins.
        """
        self._counting &= among
        log, heard = self.log, len(self.says)
        named = self._named_column()
        is_off = (self.options.type_column or "").lower() == vocabulary.NO_COLUMN and named is None
        unheard: dict[int, Topic] = {}
        if self._stated is not None:
            for position in dict.fromkeys([*([] if named is None else [named]), *self._stated]):
                self._hear(position, topic_of(log, position), must_speak=True)
        else:
            topics = {p: t for p, t in telling_columns(log).items() if not is_off or t is Topic.STATUS}
            if named is not None:
                self._hear(named, topic_of(log, named), must_speak=True)
            turns = sorted(
                topics.keys() - {named}, key=lambda position: self._turn(position, topics[position])
            )
            unheard = {p: topics[p] for p in turns if not self._hear(p, topics[p])}
        kinds, deciders = np.zeros((2, len(log.table.rows)), np.intp)
        for say in self.says[heard:]:
            name = log.table.names[say.position]
            said = say.of_rows(log, partial(kind_of, name, say.topic, self.setting.is_polled))
            deciders[said > kinds] = say.position
            kinds = np.maximum(kinds, said)
        if first := next((say for say in self.says[heard:] if say.topic is not Topic.STATUS), None):
            log.columns.setdefault("type", Column(log.table.names[first.position], first.position))
        asker = questions.Asker(log, self.says, self._stated or {}, self.at_stake, among, self.lengths)
        asker.ask_about_values()
        if self._stated is None and named is None and not is_off:
            asker.ask_about_unheard(unheard, self._shows_repairs(), self.setting.is_polled)
        return Sorting(kinds, deciders)

    def _stated_verdicts(self) -> dict[int, dict[str, TakenAs]] | None:
        if (by_column := self.options.taken_as_by_column) is None:
            return None
        stated: dict[int, dict[str, TakenAs]] = {}
        for name, values in by_column.items():
            found = [p for p in positions_named(self.log.table.header, name) if p in self.log.table.cells]
            if len(found) == 1:
                stated.setdefault(found[0], {}).update(values)
            else:
                fault = "Several columns are called" if found else "There is no column"
                self.log.report.ask("taken_as", f"{fault} {quoted(name)}, which `taken_as` names.")
                break
        return stated

    def _named_column(self) -> int | None:
        """Find the type column that the form names, or the one that has its `breakdown_types`."""
        log, wanted = self.log, self.options.breakdown_types
        if "type" in log.columns or not wanted:
            return log.columns["type"].position if "type" in log.columns else None
        keys, topics = labels.listed_keys(wanted).keys() - {""}, telling_columns(log)
        by_topic = sorted(topics, key=topics.__getitem__)
        few = [p for p in (*by_topic, *log.table.cells) if has_few_values(log, p, Topic.REASON)]
        found = [p for p in few if keys & set(map(labels.key_of, log.table.counts(p)))]
        found += [position for position in by_topic if topics[position] is Topic.WORK_TYPE]
        if not found or self.options.type_column:
            log.report.ask("type_column", "Name the column of `breakdown_types` in `type_column`.")
            return None
        log.columns["type"] = Column(log.table.names[found[0]], found[0])
        return found[0]

    def _spellings(self, position: int) -> dict[str, str]:
        return by_spelling(self.log.table.counts(position))

    def _read(self, position: int, topic: Topic, is_second: bool = False) -> Say:
        spellings, name = self._spellings(position), self.log.table.names[position]
        values = list(dict.fromkeys(spellings.values()))
        setting = self.setting._replace(is_second=is_second)
        return Say(position, topic, spellings, read_values(name, topic, values, setting))

    def _turn(self, position: int, topic: Topic) -> tuple[int, float, int, int]:
        """Put a work type and then a flag first, and the others by the share of rows that is understood."""
        if not has_few_values(self.log, position, topic):
            return Topic.STATUS, 0, 0, position
        counts = self.log.table.counts(position)
        if topic is Topic.FLAG:
            rank = vocabulary.stop_flag_rank(self.log.table.names[position]) or 0
            is_known = flag_sense(self.log.table.names[position]) is not Sense.UNKNOWN
            return (topic if is_known else Topic.UNKNOWN), rank, 0, position
        say = self._read(position, topic)
        unsure = sum(rows for value, rows in counts.items() if not say.verdicts[say.spellings[value]].is_sure)
        group = Topic.REASON if topic is Topic.FAULT else topic
        share = unsure / len(self.log.table.rows) if len(counts) > 1 else 2  # A single value sorts nothing.
        return group, round(share, 1), topic, len(counts)

    def _hear(self, position: int, topic: Topic, must_speak: bool = False) -> bool:
        """Give a column its say if it has anything to add, and tell whether it had."""
        if any(say.position == position for say in self.says):
            return True
        if not (must_speak or self._may_speak(position, topic)):
            return False
        describes = topic in (Topic.FAULT, Topic.NOTE, Topic.UNKNOWN)
        is_second = topic not in (Topic.STATUS, Topic.WORK_TYPE) and (
            self._known >= _Known.BREAKDOWNS or (describes and self._known is _Known.STOPS)
        )
        if topic is Topic.NOTE and self._known is _Known.BREAKDOWNS:
            is_second = self._shows_repairs()
        say = self._read(position, topic, is_second)
        counts = say.of_rows(self.log, lambda _, taken: taken == "breakdown").astype(bool)
        objects = bool((self._counting & ~counts).any())
        if self._known is _Known.STOPS and topic is Topic.FAULT:  # It may hold stops that need no repair.
            objects |= not all(verdict.is_sure for verdict in say.verdicts.values())
        names_kinds = topic in (Topic.REASON, Topic.FAULT, Topic.FLAG) and not is_second
        if not (must_speak or objects or names_kinds or topic in (Topic.STATUS, Topic.WORK_TYPE)):
            return False
        contradicts = self._known >= _Known.BREAKDOWNS and topic is not Topic.STATUS
        if contradicts or topic is Topic.NOTE or (topic is Topic.UNKNOWN and not self._has_states(say)):
            say = say.with_objections_in_doubt()
        say = say.neutral_outside(self.log, self._counting)
        self._counting &= counts
        self._known = max(self._known, self._shown_by(say))
        self.says.append(self._with_form(say))
        return True

    @staticmethod
    def _has_states(say: Say) -> bool:
        return Sense.RUNNING in map(meanings.sense_of, say.verdicts)

    def _shows_repairs(self) -> bool:
        """Tell whether the log says that things failed, and not only which trade was called."""
        has_word = any(
            say.topic in (Topic.FLAG, Topic.FAULT) or Sense.REPAIR in map(meanings.sense_of, say.verdicts)
            for say in self.says
        )
        return self._known >= _Known.BREAKDOWNS and (has_word or self.setting.is_failure_log)

    def _may_speak(self, position: int, topic: Topic) -> bool:
        log = self.log
        if not has_few_values(log, position, topic):
            return False
        if topic is Topic.FLAG:
            name = log.table.names[position]
            if flag_sense(name) is Sense.UNKNOWN:  # A row without a length may be a mere observation.
                is_first = not (self.setting.has_lengths or self._known)
                return (
                    is_first and meanings.sense_of(name) is Sense.REPAIR and not vocabulary.is_forecast(name)
                )
            has_flag = any(say.topic is Topic.FLAG for say in self.says)
            return not has_flag or flag_sense(name) is Sense.PLANNED or "type" in vocabulary.ranks(name)
        if self._known is _Known.REPAIR_ORDERS and topic not in (Topic.STATUS, Topic.WORK_TYPE):
            return False
        values = log.table.counts(position)
        if topic is Topic.NOTE and Sense.PLANNED in map(meanings.sense_of, values):
            return True
        return topic not in (Topic.NOTE, Topic.UNKNOWN) or says_anything(values)

    def _shown_by(self, say: Say) -> _Known:
        """Tell how much a column says of the rows that it counts."""
        name = self.log.table.names[say.position]
        is_type = "type" in vocabulary.ranks(name)
        if say.topic is Topic.STATUS:
            return _Known.NOTHING
        if say.topic is Topic.FLAG:
            if flag_sense(name) is Sense.REPAIR:
                return _Known.REPAIR_ORDERS if is_type else _Known.BREAKDOWNS
            return _Known.STOPS
        senses: Counter[Sense] = Counter()
        for value, rows in self.log.table.counts(say.position).items():
            if say.taken_as(value) == "breakdown":
                senses[meanings.sense_of(value)] += rows
        nearly_all = (1 - WEIGHTY) * senses.total()
        if not senses or senses[Sense.UNKNOWN] + senses[Sense.MAINTENANCE] > senses.total() / 2:
            return _Known.NOTHING
        if senses[Sense.REPAIR] >= nearly_all and say.topic is Topic.WORK_TYPE:
            return _Known.REPAIR_ORDERS
        return _Known.STOPS if senses[Sense.STOP] > WEIGHTY * senses.total() else _Known.BREAKDOWNS

    def _with_form(self, say: Say) -> Say:
        """Put the form's verdicts in place of the guessed ones."""
        verdicts, log = dict(say.verdicts), self.log
        is_typed = "type" in log.columns and log.columns["type"].position == say.position
        if has_types := is_typed and bool(self.options.breakdown_types):
            wanted = self._wanted_keys(say.position)
            for value, verdict in verdicts.items():
                unwanted: TakenAs = "planned" if verdict.taken_as == "planned" else "other"
                verdicts[value] = Verdict("breakdown" if labels.key_of(value) in wanted else unwanted)
        if self._stated is None or say.position not in self._stated:
            return say._replace(verdicts=verdicts)
        stated = {labels.key_of(value): taken for value, taken in self._stated[say.position].items()}
        for value, verdict in verdicts.items():
            taken = stated.get(labels.key_of(value))
            verdicts[value] = Verdict(taken) if taken else Verdict(verdict.taken_as, has_types)
        return say._replace(verdicts=verdicts, is_stated=True)

    def _wanted_keys(self, position: int) -> set[str]:
        """Read `breakdown_types`, and report those that the column lacks."""
        keys, values = labels.listed_keys(self.options.breakdown_types or ""), self.log.table.counts(position)
        present = set(map(labels.key_of, values))
        holds = f"{quoted(self.log.table.names[position])} holds {listed(sorted(values), 30)}."
        if present.isdisjoint(keys):
            self.log.report.ask("breakdown_types", f"No row has such a type. {holds}")
        elif missing := [keys[key] for key in keys if key and key not in present]:
            detail = f"No row has the type {listed(missing)}. {holds}"
            self.log.report.warn("types_unmatched", detail, "breakdown_types")
        return set(keys)
