"""Decide which column plays which role: as the form says, or by its name, or else by what it holds."""

import re
from collections import Counter
from typing import NamedTuple

from roundsman.logs.doubts import answer
from roundsman.logs.reading.cells import labels, meanings
from roundsman.logs.reading.cells.durations import unit_in_name, unit_named
from roundsman.logs.reading.cells.labels import Event
from roundsman.logs.reading.cells.meanings import Sense
from roundsman.logs.reading.columns import joined, vocabulary
from roundsman.logs.reading.columns.choices import MEANINGS, column_doubt, difference
from roundsman.logs.reading.columns.contents import MOMENTS, Column, Columns, Contents
from roundsman.logs.reading.columns.elapsed import elapsed_columns
from roundsman.logs.reading.columns.guesses import Guesser
from roundsman.logs.reading.columns.naming import named_positions
from roundsman.logs.reading.columns.vocabulary import Role, english_keys, ranks
from roundsman.logs.reading.files.header import is_unnamed
from roundsman.logs.reading.files.table import Table
from roundsman.logs.report import Report, listed, quoted
from roundsman.models.base import TimeUnit
from roundsman.models.logs.form import LogFitOptions

_UNKNOWN_RANK = 9
_DESCRIBING: tuple[Role, ...] = ("group", "mode", "skill")
_SHARED: tuple[Role, ...] = ("type", *_DESCRIBING)
"""Roles whose column may have another role too."""


class Roles(NamedTuple):
    """The column of each role."""

    columns: Columns
    clock_unit: TimeUnit | None
    """The unit of the times, if they are elapsed numbers and no dates."""


def choose_columns(table: Table, options: LogFitOptions, report: Report) -> Roles:
    """Give the columns their roles, and ask for what is in doubt.

    A log with a row per event is one that gets an `event` column. A `type` column is given only if the form
    names it: `counting/` finds the others.
    """
    chooser = _Chooser(table, options, report)
    guesser = Guesser(chooser.contents, chooser.chosen, set(chooser.named), report)
    for role in chooser.named:
        chooser.choose(role)
    if not (chooser.has("failed") or chooser.has("time")):
        guesser.join_dates()
    if chooser.holds_events(guesser.has_moments()):
        chooser.keep_only("event", "time", "machine", "priority", "cost", *_SHARED)
        chooser.choose("event", "time", "priority", "order", "machine", "cost", *_DESCRIBING)
        if "event" not in chooser.chosen:
            guesser.ask_for("event", [], chooser.unfit("event"))
        if "time" not in chooser.chosen:
            guesser.guess_time()
    else:
        chooser.choose("failed", "started", "finished", "duration", "unit", "priority", "order", "status")
        chooser.choose("machine", "cost", *_DESCRIBING)
        if "failed" not in chooser.chosen:
            guesser.guess_breakdown(chooser.unfit("failed"))
        if "failed" in chooser.chosen:
            chooser.move_plain_start()
            guesser.guess_finish()
        chooser.check_duration_is_no_time_of_day()
        chooser.choose_count()
    guesser.guess_machine()
    if "failed" in chooser.chosen:
        guesser.guess_duration()
    chooser.tell_places_apart()
    chooser.check_cost_is_of_parts()
    return Roles(chooser.chosen, chooser.clock_unit)


class _Chooser:
    """Gives out the columns of one table by the form and by their names, each to one role."""

    def __init__(self, table: Table, options: LogFitOptions, report: Report) -> None:
        self.table, self._options, self._report = table, options, report
        self.contents = Contents(table)
        self.named = named_positions(table.names, options, report)
        for role, positions in list(self.named.items()):
            if not table.cells.keys() >= set(positions):
                report.ask(f"{role}_column", "Give this column by its name.")
                del self.named[role]
        self._elapsed, self.clock_unit = elapsed_columns(self.contents, self.named, options, report)
        self._taken = {p for role, positions in self.named.items() if role not in _SHARED for p in positions}
        self.chosen: Columns = {}

    def holds_events(self, has_other_moments: bool) -> bool:
        """Tell a row per event from a row per work order."""
        if "event" in self.named:
            return bool(self.named["event"])
        if self.named.get("time") or self._options.event_names:
            return True
        events = self._candidates("event")
        if not events or self.has("started") or self.has("finished"):
            return False
        # The status of a work order can read like an event: reported, in progress, completed.
        has_time = self.has("time") or (has_other_moments and not self.has("failed"))
        return sum((events[0][0] in vocabulary.SURE_EVENT_RANKS, has_time, not self.has("duration"))) >= 2

    def has(self, role: Role) -> bool:
        """Tell whether the form or the names give a column for a role."""
        return bool(self.named[role] if role in self.named else self._candidates(role))

    def keep_only(self, *roles: Role) -> None:
        """Give up the columns of other roles, which the form named for a log of another shape."""
        for role in self.chosen.keys() - set(roles):
            detail = f"{quoted(self.chosen.pop(role).name)} was not used: the log has a row for each event."
            self._report.warn(
                "column_ignored", f"{detail} If not, set `event_column` to `none`.", f"{role}_column"
            )

    def unfit(self, role: Role) -> str:
        """Name the columns that have a role's name but not its cells."""
        names = [self.table.names[position] for position in self._by_name(role)]
        return f"; the cells of {listed(names)} do not fit" if names else ""

    def choose(self, *roles: Role) -> None:
        """Choose the surest column for each role that has none yet, if there is one."""
        for role in roles:
            if role in self.chosen:
                continue
            column = (
                self._as_named(role) if role in self.named else self._surest(role, self._candidates(role))
            )
            if column:
                self.chosen[role] = column
                self._taken |= set() if role in _SHARED else column.positions

    def choose_count(self) -> None:
        """Take a column that is named for a number of breakdowns, unless the rows tell of single ones."""
        found = [column for _, column in self._candidates("count")]
        if "count" in self.named or not found:
            return
        has_flag = any(vocabulary.stop_flag_rank(name) == 0 for name in self.table.names)
        is_single = has_flag or "finished" in self.chosen or "order" in self.chosen
        if not is_single:
            self.chosen["count"] = found[0]
        answers = [None, *found] if is_single else [*found, None]
        stake = 0 if is_single else 1
        self._report.doubt(column_doubt("column_guessed", self.table, "count", answers, "", stake))

    def move_plain_start(self) -> None:
        """In "Date, Start, End", take the start for that of the stop, since nothing else has its time."""
        day, start = self.chosen["failed"], self.chosen.get("started")
        if start is None or self.named.keys() & {"failed", "started"} or day.clock is not None:
            return
        is_plain = (self._rank("failed", day.position), self._rank("started", start.position))
        if is_plain != (vocabulary.PLAIN_DATE_RANK, vocabulary.PLAIN_START_RANK):
            return
        if start.clock == start.position and self.contents.has_only_days(day.position):
            start = self.contents.column(day.position, start.position)
        elif not self.contents.is_day_of(day, start):
            return
        self.chosen["failed"] = start
        del self.chosen["started"]

    def tell_places_apart(self) -> None:
        """Join the machine's name with its line, site or kind, where one name stands for several machines."""
        if "machine" not in self.chosen:
            return
        machine = self.chosen["machine"]
        own_parts = self.table.joined.get(machine.position, [machine.position])
        places = self._by_name("site") + self._by_name("group")[:1]
        for place in [position for position in places if position not in own_parts][:4]:
            if not joined.recurs_in_places(self.table, machine.position, place):
                continue
            own, where = machine, self.table.names[place]
            why = f"names in {quoted(own.name)} recur under different values of {quoted(where)}"
            if "machine" in self.named:
                cure = f"set `machine_column` to {quoted(f'{where} + {own.name}')}"
                detail = f"Some {why}. If they are different machines, {cure}."
                self._report.warn("names_recur", detail, "machine_column")
            else:
                machine = self.contents.column(joined.join_machine(self.table, [place, own.position]))
                doubt = column_doubt(
                    "names_recur", self.table, "machine", [machine, own], f", since {why}", 0
                )
                self._report.doubt(doubt)
        self.chosen["machine"] = machine

    def check_cost_is_of_parts(self) -> None:
        """Point out a cost whose name does not say that it leaves out the wages."""
        column = self.chosen.get("cost")
        if column and "cost" not in self.named and self._rank("cost", column.position):
            why = ". If it includes wages, a request with `repairman_cost` counts them twice"
            self._report.doubt(column_doubt("cost_assumed", self.table, "cost", [column, None], why, 0))

    def check_duration_is_no_time_of_day(self) -> None:
        """Ask about a "Repair time" of 14:30 beside a "Repair date": it may be a length or a time of day."""
        column = self.chosen.get("duration")
        if column is None or "duration" in self.named or not self.contents.holds_clocks(column.position):
            return
        for position, name in enumerate(self.table.names):
            if position not in self._taken and self._is_time_of(column.position, position):
                self._report.ask(
                    "duration_column",
                    f"{quoted(column.name)} may be a length, or the time of day of {quoted(name)}. Name it "
                    "in `duration_column`, or both in `finished_column` or `started_column`, as in `Date + "
                    "Time`.",
                    [
                        answer("It is the length of the repair", duration_column=column.name),
                        answer("It is the end of the repair", finished_column=f"{name} + {column.name}"),
                        answer("It is the start of the repair", started_column=f"{name} + {column.name}"),
                    ],
                )

    def _is_time_of(self, clock: int, day: int) -> bool:
        """Tell whether two names differ only in "time" for "date"."""
        twins = {key.replace("date", "time") for key in english_keys(self.table.names[day]) if "date" in key}
        return not twins.isdisjoint(english_keys(self.table.names[clock]))

    def _as_named(self, role: Role) -> Column | None:
        positions = self.named[role]
        if len(positions) > 1 and role == "machine":
            return self.contents.column(joined.join_machine(self.table, positions))
        if len(positions) > 2 and role in MOMENTS:
            return self.contents.column(joined.join_date(self.table, positions))
        if len(positions) == 2 and role in MOMENTS:
            day, clock = sorted(positions, key=self.contents.holds_clocks)
            if self.contents.holds_clocks(clock):
                return self.contents.column(day, clock)
            detail = f"`{role}_column` must name one column, or one of dates and one of times of day."
            self._report.ask(f"{role}_column", f"{detail} Rename columns that share a name.")
        return self._column(role, positions[0]) if positions else None

    def _surest(self, role: Role, candidates: list[tuple[int, Column]]) -> Column | None:
        if not candidates:
            unfit = [p for p in self._by_name(role) if not self.contents.holds_dates(p)]
            if role in ("started", "finished", "duration") and unfit:
                why = f": {quoted(self.table.names[unfit[0]])} is empty, or its cells cannot be read so"
                stake = float(self.contents.share(unfit[0], re.compile(r"^\d+\D").match) > 0.5)
                self._report.doubt(column_doubt("column_ignored", self.table, role, [None], why, stake))
            return None
        if len(candidates) == 1:
            return candidates[0][1]
        candidates = self._without_twins(candidates[:10]) if role in MOMENTS else candidates
        if role == "duration":
            candidates = [entry for entry in candidates if self._tells_unit(entry[1])] or candidates
        filled = {column: sum(map(bool, self.table.cells[column.position])) for _, column in candidates}
        enough = max(filled.values()) * (0.9 if role == "failed" else 0.5)
        (rank, best), *rest = [entry for entry in candidates if filled[entry[1]] >= enough]
        if role not in MEANINGS:
            return best
        rivals = {c: difference(self.contents, role, best, c) for _, c in candidates[:10] if c != best}
        if others := [column for column, apart in rivals.items() if apart]:
            stake = max(
                (rivals.get(c, 0) for r, c in rest if self._could_be_either(role, rank, best, r, c)),
                default=0,
            )
            why = f", rather than {listed(column.name for column in others)}"
            self._report.doubt(column_doubt("column_choice", self.table, role, [best, *others], why, stake))
        return best

    def _tells_unit(self, column: Column) -> bool:
        is_bare = self.contents.holds_numbers(column.position) and not unit_in_name(column.name)
        return not is_bare or bool(self._options.duration_unit) or self.has("unit")

    def _could_be_either(self, role: Role, rank: int, best: Column, other_rank: int, other: Column) -> bool:
        """Tell whether the names of two columns leave it open which has a role that moves the figures."""
        if role == "machine":  # Several machines can share a name or a place, but not the other way round.
            return len(self.table.counts(other.position)) > 1.1 * len(self.table.counts(best.position)) or (
                rank == other_rank and not self.contents.follows(best.position, other.position)
            )
        if rank == other_rank:
            return role in (*MOMENTS, "duration", "event")
        if role == "finished":  # Without a start, the length is a downtime, which ends when the machine runs.
            return "started" not in self.chosen and other_rank != vocabulary.CLOSING_RANK
        return (
            role == "duration" and rank > 0
        )  # Only a name such as "Repair time" says which length is meant.

    def _without_twins(self, candidates: list[tuple[int, Column]]) -> list[tuple[int, Column]]:
        """Pass over a bare date beside a timestamp of the same moment."""
        return [
            (rank, day)
            for rank, day in candidates
            if not any(self.contents.is_day_of(day, other) for _, other in candidates)
        ]

    def _by_name(self, role: Role) -> list[int]:
        taken = self._taken.union(*self.table.joined.values())
        free = [p for p in self.table.cells if p not in taken and self._rank(role, p) is not None]
        return sorted(free, key=lambda position: (self._rank(role, position), position))

    def _rank(self, role: Role, position: int) -> int | None:
        return self._ranks(position).get(role)

    def _ranks(self, position: int) -> dict[Role, int]:
        return self._elapsed[position] if position in self._elapsed else ranks(self.table.names[position])

    def _candidates(self, role: Role) -> list[tuple[int, Column]]:
        names, named = self.table.names, self._by_name(role)
        found = [position for position in named if self._fits(role, position)]
        if role == "event" and not found:
            unknown = [p for p in self.table.cells if not (ranks(names[p]) or is_unnamed(names[p]))]
            found = [p for p in unknown if p not in self._taken and self._fits(role, p)]
        if role in ("started", "finished") and not found:
            found = list(filter(self.contents.holds_clocks, named))
        return [(self._ranks(p).get(role, _UNKNOWN_RANK), self._column(role, p)) for p in found]

    def _column(self, role: Role, position: int) -> Column:
        if role not in MOMENTS or self.clock_unit:
            return self.contents.column(position)
        has_no_date = self.contents.holds_clocks(position)
        return self.contents.column(position, position if has_no_date else self._clock_for(role, position))

    def _clock_for(self, role: Role, day: int) -> int | None:
        """Find the time of day for a date: a column of like name, or a plain "Time" next to it."""
        if not self.contents.has_only_days(day):
            return None
        rank = self._rank(role, day)
        is_plain = self._rank("failed", day) == vocabulary.PLAIN_DATE_RANK
        alike = [p for p in self._by_name(role) if is_plain or self._rank(role, p) == rank]
        beside = [p for p in self._by_name("time") if p == day + 1]
        for position in filter(self.contents.holds_clocks, alike + beside):
            if (
                self._rank("duration", position) is None
                or position in beside
                or self._is_time_of(position, day)
            ):
                return position
        is_unknown = day + 1 in self.table.cells.keys() - self._taken and not ranks(self.table.names[day + 1])
        return day + 1 if is_unknown and self.contents.surely_holds_clocks(day + 1) else None

    def _fits(self, role: Role, position: int) -> bool:
        """Tell whether a column holds what its name promises."""
        contents, sample = self.contents, self.contents.sample(position)
        if role in MOMENTS:
            if self.clock_unit:
                return position in self._elapsed
            return contents.holds_dates(position) and not contents.is_import_stamp(position)
        if role == "count":
            return contents.share(position, lambda cell: re.fullmatch(r"\d{1,3}(\.0)?", cell)) > 0.95
        if role == "cost":
            return contents.share(position, re.compile(r"\d").search) > 0.8
        if role == "duration":
            is_flag = vocabulary.stop_flag_rank(self.table.names[position]) is not None and labels.is_flag(
                sample
            )
            has_digits = contents.share(position, re.compile(r"^\W*(pt?)?\d", re.IGNORECASE).match) > 0.1
            return has_digits and not (is_flag or contents.holds_dates(position))
        if role == "unit":
            return contents.share(position, unit_named) > 0.5
        if role == "machine" and contents.holds_written_dates(position):
            return False
        return self._holds_event_words(position) if role == "event" else bool(sample)

    def _holds_event_words(self, position: int) -> bool:
        """Tell whether a column may hold events: it has their words, is blank, or has a few equally common
        words."""
        rank = self._rank("event", position)
        counts = [(cell, count) for cell, count in self.table.counts(position).most_common(20) if cell]
        events: Counter[Event | None] = Counter()
        for cell, count in counts:
            events[labels.event_of(cell, self._options.event_names)] += count
        senses = {meanings.sense_of(cell) for cell, _ in counts}
        is_state = rank == vocabulary.STATUS_EVENT_RANK and Sense.RUNNING in senses
        pairs, most = sorted((events[Event.BROKE], events[Event.FIXED]))
        is_sure = rank in vocabulary.SURE_EVENT_RANKS
        if pairs > (0 if is_state else most / 2 if is_sure else max(len(self.table.rows) / 5, most / 2)):
            return True
        if not is_sure or self.has("duration"):
            return False
        frequent = [cell for cell, count in counts if count > 0.8 * counts[0][1]]
        is_typed = [position] == self.named.get("type")
        is_strange = all(meanings.sense_of(cell) is Sense.UNKNOWN for cell in frequent)
        return not counts or (len(frequent) in (2, 3) and not is_typed and is_strange)
