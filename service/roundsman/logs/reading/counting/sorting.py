"""Decide which rows are breakdowns, from every column that has a say.

The type column speaks first: the one that the form names, or else the surest by name. Then come a flag or an
error code, and any other column whose few values rule a breakdown out, whatever its name. A row is a
breakdown only if none of them objects. A column with few values that had no say is named in a warning.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from roundsman.logs.reading.breakdowns import Indices, Log, Mask
from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.cells.labels import Kind
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.contents import Column
from roundsman.logs.reading.columns.vocabulary import ranks
from roundsman.logs.reading.counting.unused import mention_unused
from roundsman.logs.reading.counting.values import MOST_REASONS, Values, Verdicts
from roundsman.logs.reading.files.header import is_unnamed
from roundsman.logs.reading.files.table import FEW_VALUES
from roundsman.logs.report import quoted
from roundsman.models import limits
from roundsman.models.logs.fit import LogFitOptions
from roundsman.models.logs.reading import CountedValue, TakenAs

SKIP_CODES = {
    Kind.UNWANTED: "planned_work",
    Kind.PLANNED: "planned_work",
    Kind.NO_REPAIR: "no_repair",
    Kind.RUNNING: "no_stop",
}
_TAKEN_AS: dict[Kind, TakenAs] = {Kind.BREAKDOWN: "breakdown", Kind.PLANNED: "planned"}


class Sorting(NamedTuple):
    """The kind of each row, and the position of the column that decided it."""

    kinds: Indices
    deciders: Indices

    def skip_others(self, log: Log, among: Mask | bool = True) -> None:
        """Leave out the rows that are no breakdown."""

        def detail(index: int) -> str:
            position = int(self.deciders[index])
            value, name = log.table.cells[position][index], log.table.names[position]
            return f"{quoted(value)} in {quoted(name)} is not a breakdown."

        for kind, code in SKIP_CODES.items():
            log.skip_where((self.kinds == kind) & among, code, detail)


def count_values(log: Log, position: int, verdicts: Mapping[str, Kind]) -> None:
    """Note the values that decided, most frequent first."""
    name, counts = log.table.names[position], log.table.counts(position)
    for value in sorted(verdicts, key=lambda value: -counts[value])[:MOST_REASONS]:
        taken_as = _TAKEN_AS.get(verdicts[value], "other")
        text = value[: limits.NAME_LENGTH]
        log.counted.append(CountedValue(column=name, value=text, rows=counts[value], taken_as=taken_as))


def sort_rows(log: Log, options: LogFitOptions, is_polled: bool) -> Sorting:
    """Give each row its kind. In a log that `is_polled`, a blank error code or reason means no stop."""
    values = Values(log, options, is_polled)
    sorter = _Sorter(log, options, values, is_polled)
    kinds, deciders = np.zeros((2, len(log.table.rows)), np.intp)
    for position, verdicts in sorter.deciding_columns():
        count_values(log, position, verdicts)
        said = np.fromiter(map(verdicts.__getitem__, log.table.cells[position]), np.intp, len(kinds))
        deciders[said > kinds] = position
        kinds = np.maximum(kinds, said)
        if "type" not in log.columns:
            log.columns["type"] = Column(log.table.names[position], position)
    asks = is_polled and not kinds.any() and "event" not in log.columns
    mention_unused(log, values, sorter.unused, asks)
    return Sorting(kinds, deciders)


def skip_canceled(log: Log) -> None:
    """Leave out the orders that were withdrawn."""
    if "status" not in log.columns:
        return
    position = log.columns["status"].position
    values = log.table.counts(position)
    if canceled := set(filter(labels.is_canceled, values)):
        log.skip_where(
            [cell in canceled for cell in log.table.cells[position]],
            "canceled",
            lambda index: f"{log.name('status')} is {log.text('status', index)}.",
        )
    if all(entry.column != log.table.names[position] for entry in log.counted) and len(values) > 1:
        count_values(log, position, {v: Kind.UNWANTED if v in canceled else Kind.BREAKDOWN for v in values})


class _Sorter:
    """Finds the columns that have a say, and what their values mean."""

    def __init__(self, log: Log, options: LogFitOptions, values: Values, is_polled: bool) -> None:
        self._values = values
        self._log, self._table, self._options, self._is_polled = log, log.table, options, is_polled
        with_say = ("type", "mode", "status")
        taken = {p for role, column in log.columns.items() if role not in with_say for p in column.positions}
        taken.update(*log.table.joined.values())
        self._free = [p for p in log.table.cells if p not in taken and self._could_sort(p)]
        self._is_off = (
            options.type_column or ""
        ).lower() == vocabulary.NO_COLUMN and "type" not in log.columns

    @property
    def unused(self) -> list[int]:
        """The columns that have had no say so far; none if the form says that no column has."""
        return [] if self._is_off else self._free

    def _could_sort(self, position: int) -> bool:
        name = self._table.names[position]
        if is_unnamed(name) or vocabulary.is_beside_the_point(name):
            return False
        return "type" in ranks(name) or "site" not in ranks(name)

    def deciding_columns(self) -> Iterator[tuple[int, Verdicts]]:
        """Go through the columns that have a say, the type column first."""
        has_last_word = False
        if (typed := self._type_column()) is not None and self._log.columns.get("event") != self._column(
            typed
        ):
            verdicts = self._values.of_type_column(typed)
            has_last_word = self._leaves_no_doubt(typed, verdicts)
            yield typed, verdicts
        self._free = [position for position in self._free if position != typed]
        if self._is_off:
            return
        for position, verdicts in self._stop_flag():
            self._free.remove(position)
            yield position, verdicts
        for position in [] if has_last_word else list(filter(self._values.has_few_values, self._free)):
            if verdicts := self._by_values(position):
                self._free.remove(position)
                yield position, verdicts

    def _column(self, position: int) -> Column:
        return Column(self._table.names[position], position)

    def _type_column(self) -> int | None:
        if "type" in self._log.columns:
            return self._log.columns["type"].position
        names = self._table.names
        found = sorted((p for p in self._free if self._holds_types(p)), key=lambda p: ranks(names[p])["type"])
        if wanted := self._options.breakdown_types:
            keys = labels.listed_keys(wanted).keys() - {""}
            by_values = (
                p for p in found + self._free if keys & set(map(labels.key_of, self._table.counts(p)))
            )
            found = [] if self._is_off else list(by_values) or found
            if not found:
                self._log.report.ask("type_column", "Name the column of `breakdown_types` in `type_column`.")
        return found[0] if found and not self._is_off else None

    def _holds_types(self, position: int) -> bool:
        name = self._table.names[position]
        rank = ranks(name).get("type")
        if rank is None:
            return False
        common = [value for value, _ in self._table.counts(position).most_common(20)]
        if labels.is_flag(common):
            return labels.flag_means_planned(name) is not None
        has_others = not {Kind.PLANNED, Kind.NO_REPAIR}.isdisjoint(map(labels.kind_of, common))
        has_others |= "maintenance" in map(labels.english, common) and any(map(labels.says_repair, common))
        return any(common) and rank != 0 and (rank in vocabulary.SURE_TYPE_RANKS or has_others)

    def _leaves_no_doubt(self, position: int, verdicts: Verdicts) -> bool:
        """Tell whether the type column calls each breakdown a repair, which no other word can undo."""
        name = self._table.names[position]
        if labels.is_flag(verdicts):
            return labels.says_repair(name) and "type" in ranks(name)
        counted = [value for value, kind in verdicts.items() if value and kind is Kind.BREAKDOWN]
        return ranks(name).get("type") in vocabulary.SURE_TYPE_RANKS and all(map(labels.says_repair, counted))

    def _stop_flag(self) -> Iterator[tuple[int, Verdicts]]:
        """Find the surest flag for a stop, or else an error code that is sometimes 0."""
        names, counts = self._table.names, self._table.counts
        flags = [
            (1 if rank is None else rank, position)
            for position in self._free
            if (rank := vocabulary.stop_flag_rank(names[position])) is not None
            or vocabulary.is_running_flag(names[position])
            if 1 < len(counts(position)) <= FEW_VALUES and labels.is_flag(counts(position))
        ]
        if flags:
            yield min(flags)[1], self._values.of_flag(min(flags)[1], None)
            return
        for position in self._free:
            values = counts(position) if vocabulary.is_error_code(names[position]) else {}
            if len(values) > 1 and any(labels.is_zero(v) or (self._is_polled and not v) for v in values):
                yield position, self._values.of_words(position)
                return

    def _by_values(self, position: int) -> Verdicts:
        """Read a column whose values rule some breakdowns out; nothing for any other."""
        name, values = self._table.names[position], self._table.counts(position)
        if labels.is_flag(values):
            is_about_plans = vocabulary.is_named(name, "(is)?(un)?(planned|preventive|scheduled).{0,12}")
            return self._values.of_flag(position, labels.flag_means_planned(name)) if is_about_plans else {}
        sure = {labels.kind_of(value) for value in values if labels.is_surely_no_breakdown(value)}
        if self._values.is_state(position) and Kind.RUNNING in map(labels.kind_of, values):
            sure.add(Kind.RUNNING)
        if "status" in ranks(name) or (vocabulary.is_remark(name) and "mode" not in ranks(name)):
            sure.discard(Kind.PLANNED)  # An order can be scheduled, and an inspection camera can break.
        is_time_of_day = "am" in map(labels.english, values)
        return (
            self._values.of_words(position)
            if sure and not (is_time_of_day or self._values.describes_machines(position))
            else {}
        )
