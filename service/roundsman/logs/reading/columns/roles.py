"""Decide which column plays which role: as the form says, or by its name, or else by what it holds."""

from collections import Counter
from itertools import chain

from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.cells.durations import unit_named
from roundsman.logs.reading.cells.labels import Event, Kind
from roundsman.logs.reading.columns import joined, vocabulary
from roundsman.logs.reading.columns.contents import MOMENTS, Column, Columns, Contents
from roundsman.logs.reading.columns.guesses import MEANINGS, Guesser, ask_for
from roundsman.logs.reading.columns.vocabulary import Role, english_keys, name_key, ranks
from roundsman.logs.reading.files.header import is_unnamed
from roundsman.logs.reading.files.table import Table
from roundsman.logs.report import Report, listed, quoted
from roundsman.models.logs.fit import LogFitOptions

_UNKNOWN_RANK = 9
_DESCRIBING: tuple[Role, ...] = ("group", "mode", "skill")
_SHARED: tuple[Role, ...] = ("type", *_DESCRIBING)
"""Roles whose column may have another role too."""


def named_positions(names: list[str], options: LogFitOptions, report: Report) -> dict[Role, list[int]]:
    """Find the columns that the form names; none for a role that it says the log lacks."""

    def matching(name: str) -> list[int]:
        exact = [position for position, found in enumerate(names) if found == name.strip()]
        key = name_key(name)
        return exact or [position for position, found in enumerate(names) if key and name_key(found) == key]

    found = {}
    for role, wanted in vocabulary.named_columns(options).items():
        parts = [matching(part) for part in wanted.split("+")[:5]] if role in (*MOMENTS, "machine") else []
        positions = matching(wanted) or (list(dict.fromkeys(chain(*parts))) if all(parts) else [])
        if len(matching(wanted)) > 1 and role not in MOMENTS:
            report.ask(f"{role}_column", f"Several columns are called {quoted(wanted)}. Rename all but one.")
        if positions or wanted.lower() == vocabulary.NO_COLUMN:
            found[role] = positions
        else:
            report.ask(f"{role}_column", f"There is no column {quoted(wanted)}.")
    return found


def choose_columns(table: Table, options: LogFitOptions, report: Report) -> Columns:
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
        chooser.keep_only("event", "time", "machine", "priority", *_SHARED)
        chooser.choose("event", "time", "priority", "order", "machine", *_DESCRIBING)
        if "event" not in chooser.chosen:
            ask_for("event", [], report, chooser.unfit("event"))
        if "time" not in chooser.chosen:
            guesser.guess_time()
    else:
        chooser.choose("failed", "started", "finished", "duration", "unit", "priority", "order", "status")
        chooser.choose("machine", *_DESCRIBING)
        if "failed" not in chooser.chosen:
            guesser.guess_breakdown(chooser.unfit("failed"))
        if "failed" in chooser.chosen:
            chooser.move_plain_start()
            guesser.guess_finish()
        chooser.check_duration_is_no_time_of_day()
    guesser.guess_machine()
    if "failed" in chooser.chosen:
        guesser.guess_duration()
    chooser.tell_places_apart()
    return chooser.chosen


class _Chooser:
    """Gives out the columns of one table by the form and by their names, each to one role."""

    def __init__(self, table: Table, options: LogFitOptions, report: Report) -> None:
        self.table, self._options, self._report = table, options, report
        self.contents = Contents(table)
        self.named = named_positions(table.names, options, report)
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
        places = self._by_name("site") + self._by_name("group")[:1]
        for place in [position for position in places if position != machine.position][:4]:
            if not joined.recurs_in_places(self.table, machine.position, place):
                continue
            own, where = machine.name, self.table.names[place]
            detail = f"Names in {quoted(own)} recur under different values of {quoted(where)}."
            if "machine" in self.named:
                detail += (
                    f" If they are different machines, set `machine_column` to {quoted(f'{where} + {own}')}."
                )
            else:
                machine = self.contents.column(joined.join_machine(self.table, [place, machine.position]))
                detail += (
                    f" Each pair was taken for a machine. If not, set `machine_column` to {quoted(own)}."
                )
            self._report.warn("names_recur", detail, "machine_column")
        self.chosen["machine"] = machine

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
            if role in ("started", "finished", "duration") and (unfit := self._by_name(role)):
                detail = f"{quoted(self.table.names[unfit[0]])} was not used: it is empty or holds no times."
                self._report.warn("column_ignored", detail, f"{role}_column")
            return None
        if len(candidates) == 1:
            return candidates[0][1]
        candidates = self._without_twins(candidates[:10]) if role in MOMENTS else candidates
        filled = {column: sum(map(bool, self.table.cells[column.position])) for _, column in candidates}
        enough = max(filled.values()) * (0.9 if role == "failed" else 0.5)
        (rank, best), *rest = [entry for entry in candidates if filled[entry[1]] >= enough]
        if role not in MEANINGS:
            return best
        cells = self.table.cells
        rivals = [c.name for r, c in rest if r == rank and cells[c.position] != cells[best.position]]
        if rivals and role not in _DESCRIBING:
            detail = f"{quoted(best.name)} and {listed(rivals)} could each be {MEANINGS[role]}."
            self._report.ask(f"{role}_column", f"{detail} Name one in `{role}_column`.")
        elif others := [column.name for _, column in candidates if column != best]:
            detail = f"{quoted(best.name)} was taken for {MEANINGS[role]}, rather than {listed(others)}."
            self._report.warn(
                "column_choice", f"{detail} To change that, set `{role}_column`.", f"{role}_column"
            )
        return best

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
        return ranks(self.table.names[position]).get(role)

    def _candidates(self, role: Role) -> list[tuple[int, Column]]:
        names, named = self.table.names, self._by_name(role)
        found = [position for position in named if self._fits(role, position)]
        if role == "event" and not found:
            unknown = [p for p in self.table.cells if not (ranks(names[p]) or is_unnamed(names[p]))]
            found = [p for p in unknown if p not in self._taken and self._fits(role, p)]
        if role in ("started", "finished") and not found:
            found = list(filter(self.contents.holds_clocks, named))
        return [(ranks(names[p]).get(role, _UNKNOWN_RANK), self._column(role, p)) for p in found]

    def _column(self, role: Role, position: int) -> Column:
        if role not in MOMENTS:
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
            return contents.holds_dates(position)
        if role == "duration":
            is_flag = vocabulary.stop_flag_rank(self.table.names[position]) is not None and labels.is_flag(
                sample
            )
            has_digits = any(letter.isdigit() for cell in sample for letter in cell[:30])
            return has_digits and not (is_flag or contents.holds_dates(position))
        if role == "unit":
            return contents.share(position, unit_named) > 0.5
        if role == "machine" and contents.holds_written_dates(position):
            return False
        return self._holds_event_words(position) if role == "event" else bool(sample)

    def _holds_event_words(self, position: int) -> bool:
        """Know events by their words, or suspect them in a blank column or a few equally frequent words."""
        rank = self._rank("event", position)
        counts = [(cell, count) for cell, count in self.table.counts(position).most_common(20) if cell]
        events: Counter[Event | None] = Counter()
        for cell, count in counts:
            events[labels.event_of(cell, self._options.event_names)] += count
        is_state = rank == vocabulary.STATUS_EVENT_RANK and Kind.RUNNING in (
            labels.kind_of(c) for c, _ in counts
        )
        pairs = min(events[Event.BROKE], events[Event.FIXED])
        if pairs > (0 if rank in vocabulary.SURE_EVENT_RANKS or is_state else len(self.table.rows) / 5):
            return True
        if rank is None or rank > vocabulary.STATUS_EVENT_RANK or self.has("duration"):
            return False
        if not counts:
            return rank in vocabulary.SURE_EVENT_RANKS
        frequent = [cell for cell, count in counts if count > 0.8 * counts[0][1]]
        is_typed = [position] == self.named.get("type")
        return len(frequent) in (2, 3) and not is_typed and None in map(labels.kind_of, frequent)
