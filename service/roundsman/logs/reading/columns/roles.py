"""Decide which column plays which role: as the form says, or else by its name and what it holds."""

from collections import Counter
from collections.abc import Callable, Container
from itertools import chain
from typing import NamedTuple, TypeAlias

from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.cells.durations import unit_named
from roundsman.logs.reading.cells.labels import Event
from roundsman.logs.reading.cells.timestamps import has_time_of_day, is_blank, is_date, parse_time_of_day
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.vocabulary import Role, ranks, squashed
from roundsman.logs.reading.files.table import Table, is_unnamed
from roundsman.logs.report import Report, listed, quoted, refusal
from roundsman.models.logs.fit import LogFitOptions
from roundsman.models.problems import RoundsmanError

MOMENTS: tuple[Role, ...] = ("failed", "started", "finished", "time")
_SAMPLE = 200
_MOST_UNKNOWN = 10
_UNKNOWN_RANK = 9
_OR_NONE = f", or set that to `{vocabulary.NO_COLUMN}` if the log has no such column"
_MEANINGS: dict[Role, str] = {
    "machine": "the machine",
    "failed": "the time of the breakdown",
    "started": "the start of the repair",
    "finished": "the end of the repair",
    "duration": "the length of the repair",
    "priority": "the priority",
    "event": "the event",
    "time": "the time of the event",
    "type": "the type of work",
}


class Column(NamedTuple):
    """A column of the table. For a moment, the date and the time of day may be in two."""

    name: str
    position: int
    clock: int | None = None
    """The position of the time of day. It equals `position` where the date is the breakdown's."""


Columns: TypeAlias = dict[Role, Column]


def _missing(role: Role, names: list[str], remark: str = "") -> RoundsmanError:
    detail = f"No column was recognised as {_MEANINGS[role]}. Name it in `{role}_column`{remark}."
    return refusal(f"{role}_column", f"{detail} The columns are {listed(names, 100)}.")


def _named_positions(names: list[str], role: Role, wanted: str) -> list[int]:
    """Find the columns that a field of the form names."""

    def matching(name: str) -> list[int]:
        exact = [position for position, found in enumerate(names) if found == name.strip()]
        key = squashed(name)
        return exact or [position for position, found in enumerate(names) if key and squashed(found) == key]

    parts = [matching(part) for part in wanted.split("+", 1)] if role in MOMENTS else []
    positions = matching(wanted) or (list(dict.fromkeys(chain(*parts))) if all(parts) else [])
    if not positions and wanted.lower() != vocabulary.NO_COLUMN:
        detail = f"There is no column {quoted(wanted)}. The columns are {listed(names, 100)}."
        raise refusal(f"{role}_column", detail)
    return positions


def useful_positions(names: list[str], options: LogFitOptions) -> set[int]:
    """List the columns that could have a role, and refuse a header that cannot be a log's."""
    named = vocabulary.named_columns(options)
    positions = {position for role, name in named.items() for position in _named_positions(names, role, name)}
    roles = set(named).union(*map(ranks, names))
    if roles.isdisjoint(("failed", "time")):
        raise _missing("failed", names, ", which may be the start of a stop" * ("started" in roles))
    unknown = _unknown(names, positions)
    if unknown and "machine" not in roles:
        raise _missing("machine", names, _OR_NONE)
    positions |= {position for position, name in enumerate(names) if ranks(name)}
    # Events under an unknown name would otherwise each be taken for a breakdown.
    return positions if "finished" in roles else positions.union(unknown[:_MOST_UNKNOWN])


def _unknown(names: list[str], named: Container[int]) -> list[int]:
    """List the columns whose name neither is a usual one nor is given in the form."""
    return [p for p, name in enumerate(names) if not (is_unnamed(name) or ranks(name) or p in named)]


def choose_columns(table: Table, options: LogFitOptions, report: Report) -> Columns:
    """Give the columns their roles. A log with a row per event is one that gets an `event` column."""
    chooser = _Chooser(table, options, report)
    others: tuple[Role, ...]
    if chooser.holds_events():
        chooser.require("event")
        chooser.require("time")
        others = ("type", "priority", "order")
    else:
        chooser.require("failed")
        others = ("started", "finished", "duration", "unit", "type", "priority", "order", "status")
    for role in others:
        chooser.choose(role)
    chooser.choose_machine()
    chooser.check_duration_is_no_time_of_day()
    if "event" in chooser.chosen and chooser.chosen.keys().isdisjoint(("machine", "order")):
        raise _missing("machine", table.names, ", since events are paired by machine")
    return chooser.chosen


class _Chooser:
    """Gives out the columns of one table, each to one role."""

    def __init__(self, table: Table, options: LogFitOptions, report: Report) -> None:
        self.table, self._options, self._report = table, options, report
        self._named = {
            role: _named_positions(table.names, role, name)
            for role, name in vocabulary.named_columns(options).items()
        }
        self._taken = {position for positions in self._named.values() for position in positions}
        self.chosen: Columns = {}

    def is_named(self, role: Role) -> bool:
        """Tell whether the form names a column for the role."""
        return bool(self._named.get(role))

    def holds_events(self) -> bool:
        """Tell a row per event from a row per work order."""
        if "event" in self._named:
            return self.is_named("event")
        if self.is_named("time") or self._options.event_names:
            return True
        events = self._candidates("event")
        if not events or self._has("started") or self._has("finished"):
            return False
        # The status of a work order can read like an event: reported, in progress, completed.
        signs = (events[0][0] in vocabulary.SURE_EVENT_RANKS, self._has("time"), not self._has("duration"))
        return sum(signs) >= 2

    def _has(self, role: Role) -> bool:
        return self.is_named(role) or (role not in self._named and bool(self._candidates(role)))

    def require(self, role: Role) -> None:
        """Choose a column, or refuse the log."""
        self.choose(role)
        if role not in self.chosen:
            unfit = [self.table.names[position] for position in self._by_name(role)]
            raise _missing(role, self.table.names, f"; the cells of {listed(unfit)} do not fit" * bool(unfit))

    def choose_machine(self) -> None:
        """Choose the machine's column. Do without only if no column could be it under another name."""
        self.choose("machine")
        unsettled = "machine" not in self.chosen and "machine" not in self._named
        if unsettled and _unknown(self.table.names, self._taken):
            raise _missing("machine", self.table.names, _OR_NONE)

    def check_duration_is_no_time_of_day(self) -> None:
        """Refuse a "Repair time" of 14:30 beside a "Repair date", which may be a length or a time of day."""
        column = self.chosen.get("duration")
        if column is None or self.is_named("duration") or not self._holds_clocks(column.position):
            return
        key = squashed(column.name)
        for position, name in enumerate(self.table.names):
            if position not in self._taken and key != squashed(name) == key.replace("time", "date"):
                raise refusal(
                    "duration_column",
                    f"{quoted(column.name)} may be a length, or the time of day of {quoted(name)}. Name it "
                    "in `duration_column`, or both in `finished_column` or `started_column`, as in `Date + "
                    f"Time`. The columns are {listed(self.table.names, 100)}.",
                )

    def choose(self, role: Role) -> None:
        """Choose the surest column for a role, if there is one."""
        column = self._as_named(role) if role in self._named else self._surest(role, self._candidates(role))
        if column:
            self.chosen[role] = column
            self._taken |= {column.position, column.position if column.clock is None else column.clock}

    def _as_named(self, role: Role) -> Column | None:
        positions = self._named[role]
        if len(positions) == 2 and role in MOMENTS:
            day, clock = sorted(positions, key=self._holds_clocks)
            if self._holds_clocks(clock):
                return self._joined(day, clock)
        if len(positions) > 1:
            detail = f"`{role}_column` must name one column, or one of dates and one of times of day."
            raise refusal(f"{role}_column", f"{detail} Rename columns that share a name.")
        return self._column(role, positions[0]) if positions else None

    def _surest(self, role: Role, candidates: list[tuple[int, Column]]) -> Column | None:
        if not candidates:
            if role in ("started", "finished", "duration") and (unfit := self._by_name(role)):
                detail = f"{quoted(self.table.names[unfit[0]])} was not used: it is empty or holds no times."
                self._report.warn("column_ignored", detail, f"{role}_column")
            return None
        filled = {column: self._filled(column) for _, column in candidates}
        enough = max(filled.values()) * (0.9 if role == "failed" else 0.5)
        (rank, best), *rest = [entry for entry in candidates if filled[entry[1]] >= enough]
        if role not in _MEANINGS:
            return best
        cells = self.table.cells
        rivals = [c.name for r, c in rest if r == rank and cells[c.position] != cells[best.position]]
        if rivals:
            raise refusal(
                f"{role}_column",
                f"{quoted(best.name)} and {quoted(rivals[0])} could each be {_MEANINGS[role]}. Name one in "
                f"`{role}_column`. The columns are {listed(self.table.names, 100)}.",
            )
        if others := [column.name for _, column in candidates if column != best]:
            detail = f"{quoted(best.name)} was taken for {_MEANINGS[role]}, rather than {listed(others)}."
            self._report.warn(
                "column_choice", f"{detail} To change that, set `{role}_column`.", f"{role}_column"
            )
        return best

    def _by_name(self, role: Role) -> list[int]:
        free = [p for p in self.table.cells if p not in self._taken and role in ranks(self.table.names[p])]
        return sorted(free, key=lambda position: (self._rank(role, position), position))

    def _rank(self, role: Role, position: int) -> int | None:
        return ranks(self.table.names[position]).get(role)

    def _candidates(self, role: Role) -> list[tuple[int, Column]]:
        found = [
            (ranks(self.table.names[p])[role], self._column(role, p))
            for p in self._by_name(role)
            if self._fits(role, p)
        ]
        if role == "event" and not found:
            unknown = [p for p in _unknown(self.table.names, self._taken) if p in self.table.cells]
            return [(_UNKNOWN_RANK, self._column(role, p)) for p in unknown if self._fits(role, p)]
        if role in ("started", "finished") and not found:
            clocks = [position for position in self._by_name(role) if self._holds_clocks(position)]
            return [(ranks(self.table.names[p])[role], self._column(role, p)) for p in clocks]
        return found

    def _column(self, role: Role, position: int) -> Column:
        name = self.table.names[position]
        if role not in MOMENTS:
            return Column(name, position)
        if self._holds_clocks(position):
            return Column(name, position, clock=position)
        clock = self._clock_for(role, position)
        return Column(name, position) if clock is None else self._joined(position, clock)

    def _joined(self, day: int, clock: int) -> Column:
        return Column(f"{self.table.names[day]} + {self.table.names[clock]}", day, clock)

    def _clock_for(self, role: Role, day: int) -> int | None:
        """Find the time of day for a date: a column of like name, or a plain "Time" next to it."""
        if self._share(day, has_time_of_day) > 0.1:
            return None
        rank = self._rank(role, day)
        is_plain = self._rank("failed", day) == vocabulary.PLAIN_DATE_RANK
        alike = [p for p in self._by_name(role) if is_plain or self._rank(role, p) == rank]
        beside = [p for p in self._by_name("time") if p == day + 1]
        stem = squashed(self.table.names[day]).replace("date", "time")
        return next(
            (
                position
                for position in alike + beside
                if self._holds_clocks(position)
                and (self._rank("duration", position) is None or squashed(self.table.names[position]) == stem)
            ),
            None,
        )

    def _filled(self, column: Column) -> int:
        skipped = self._report.skipped
        cells = zip(self.table.rows, self.table.cells[column.position], strict=True)
        return sum(1 for row, cell in cells if cell and row not in skipped)

    def _sample(self, position: int) -> list[str]:
        cells = [cell for cell in self.table.cells[position] if cell]
        return cells[:: len(cells) // _SAMPLE + 1]

    def _share(self, position: int, test: Callable[[str], object]) -> float:
        sample = self._sample(position)
        return sum(1 for cell in sample if test(cell)) / max(len(sample), 1)

    def _holds_clocks(self, position: int) -> bool:
        return self._share(position, parse_time_of_day) > 0.5 and not self._holds_dates(position)

    def _holds_dates(self, position: int) -> bool:
        could_be_length = self._rank("duration", position) is not None
        sample = [cell for cell in self._sample(position) if not is_blank(cell)]
        if all(cell.isdecimal() and len(cell) == 6 for cell in sample):
            return False
        dates = [cell for cell in sample if is_date(cell) and not (could_be_length and cell.isdecimal())]
        return len(dates) > len(sample) / 4

    def _fits(self, role: Role, position: int) -> bool:
        """Tell whether a column holds what its name promises."""
        sample = self._sample(position)
        if role in MOMENTS:
            return self._holds_dates(position)
        if role == "duration":
            return not self._holds_dates(position) and any(c.isdigit() for cell in sample for c in cell[:30])
        if role == "unit":
            return self._share(position, unit_named) > 0.5
        if role == "event":
            return self._holds_event_words(position)
        return self._holds_types(position) if role == "type" else bool(sample)

    def _holds_event_words(self, position: int) -> bool:
        """Know events by their words, or suspect them in a blank column or a few equally frequent words."""
        rank = self._rank("event", position)
        counts = Counter(filter(None, self.table.cells[position])).most_common(20)
        events: Counter[Event | None] = Counter()
        for cell, count in counts:
            events[labels.event_of(cell, self._options.event_names)] += count
        pairs = min(events[Event.BROKE], events[Event.FIXED])
        if pairs > (0 if rank in vocabulary.SURE_EVENT_RANKS else len(self.table.rows) / 5):
            return True
        if rank is None or rank > vocabulary.STATUS_EVENT_RANK or self._has("duration"):
            return False
        if not counts:
            return rank in vocabulary.SURE_EVENT_RANKS
        frequent = [cell for cell, count in counts if count > 0.8 * counts[0][1]]
        return len(frequent) in (2, 3) and any(
            labels.event_of(cell, None) is not Event.BROKE and labels.is_planned(cell) is None
            for cell in frequent
        )

    def _holds_types(self, position: int) -> bool:
        common, rank = self._common(position), self._rank("type", position)
        if labels.is_flag(common):
            return labels.flag_means_planned(self.table.names[position]) is not None
        is_sure = rank in vocabulary.SURE_TYPE_RANKS or bool(self._options.breakdown_types)
        return any(common) and rank != 0 and (is_sure or any(map(labels.is_planned, common)))

    def _common(self, position: int) -> list[str]:
        return [cell for cell, _ in Counter(self.table.cells[position]).most_common(20)]
