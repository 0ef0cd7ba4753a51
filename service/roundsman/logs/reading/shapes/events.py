"""Turn a row per event into breakdowns, by following each machine from broke through started to fixed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Indices, Log, Mask, numbered
from roundsman.logs.reading.cells import labels, meanings
from roundsman.logs.reading.cells.labels import Event
from roundsman.logs.reading.cells.meanings import Sense
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.counting.sorting import Sorter, Sorting
from roundsman.logs.reading.counting.verdicts import Kind, Verdict, mere_stop
from roundsman.logs.report import listed
from roundsman.models.base import Floats
from roundsman.models.logs.form import LogFitOptions
from roundsman.models.logs.reading import TakenAs

_Story = dict[Event, int]
"""The index of the row of each event of one breakdown."""


class Meanings(NamedTuple):
    """What each row of a log of events or states says."""

    events: Indices
    """The row's `Event`, or -1."""
    kinds: Indices
    """The row's `Kind`, by this column alone; -1 for a word that is not known."""


def read_meanings(log: Log, options: LogFitOptions, sorter: Sorter) -> Meanings:
    """Read the event column. The form's verdicts say which of its values are breakdowns."""
    position = log.columns["event"].position
    values = log.table.counts(position)
    events = {value: labels.event_of(value, options.event_names) for value in values}
    taken = sorter.hear_events({value: _verdict(value, events, options) for value in values})
    is_state = vocabulary.ranks(log.columns["event"].name).get("event") == vocabulary.STATUS_EVENT_RANK
    kinds = {value: _kind(value, events[value], taken[value], is_state) for value in values}
    for value, event in events.items():
        if taken[value] == "breakdown":
            events[value] = Event.BROKE if event is None else event
        elif event is Event.BROKE or (event is Event.STARTED and kinds[value] is not Kind.BREAKDOWN):
            events[value] = None
    ends = Event.FIXED in events.values() or Kind.NO_REPAIR in kinds.values()
    if Event.BROKE not in events.values() or not ends:
        log.report.ask(
            "event_names",
            f"{log.name('event')} holds {listed(values) or 'nothing'}, and no breakdown or no end of a "
            "repair was recognised. Give the words for broke, started and fixed in `event_names`, or set "
            "`event_column` to `none` if every row is a breakdown.",
        )
    cells = log.table.cells[position]
    numbers = ({value: -1 if said is None else said for value, said in by.items()} for by in (events, kinds))
    return Meanings(*(np.fromiter(map(by.__getitem__, cells), np.intp, len(cells)) for by in numbers))


def _verdict(value: str, events: dict[str, Event | None], options: LogFitOptions) -> Verdict:
    meaning = meanings.meaning_of(value)
    if meanings.is_mere_stop(value) and not options.event_names:
        return mere_stop(events)
    if events[value] is not None:
        return Verdict("other" if meaning.sense is Sense.RUNNING else "breakdown")
    is_sure = meaning.is_plain or not value or bool(options.event_names)
    if meaning.sense in (Sense.PLANNED, Sense.MAINTENANCE):
        return Verdict("planned", is_sure and meaning.sense is Sense.PLANNED)
    counts = meaning.sense in meanings.BROKEN and not options.event_names
    return Verdict("breakdown" if counts else "other", is_sure)


def _kind(value: str, event: Event | None, taken_as: TakenAs, is_state: bool) -> Kind | None:
    """Tell a value's kind. An unknown event is passed over; an unknown state ends the state before it."""
    sense = meanings.sense_of(value)
    if event is Event.FIXED:
        return Kind.RUNNING if sense is Sense.RUNNING else Kind.BREAKDOWN
    if taken_as != "other":
        return Kind.BREAKDOWN if taken_as == "breakdown" else Kind.PLANNED
    if event is Event.STARTED:
        return Kind.BREAKDOWN
    is_step = not value or meanings.is_stage(value) or not is_state
    return None if sense is Sense.UNKNOWN and event is None and is_step else Kind.NO_REPAIR


def skip_unknown_events(log: Log, meanings: Meanings) -> None:
    """Leave out the rows whose event is blank or not understood."""
    log.skip_where(
        [not cell for cell in log.cells("event") or ()],
        "no_event",
        lambda _: f"{log.name('event')} is blank.",
    )
    log.skip_where(
        meanings.kinds < 0,
        "unknown_event",
        lambda index: f"{log.text('event', index)} is not a known event. If it is one, set `event_names`.",
    )


def read_events(log: Log, times: Floats, meanings: Meanings, sorting: Sorting) -> Breakdowns:
    """Pair the events, which may come in any order, and skip those that have no partner."""
    is_end = meanings.events == Event.FIXED
    sorting.skip_others(log, ~is_end | (sorting.kinds == Kind.PLANNED))
    own = Sorting(meanings.kinds, np.full(len(times), log.columns["event"].position))
    own.skip_others(log, ~is_end)
    ends_no_breakdown = is_end & ((meanings.kinds == Kind.RUNNING) | (sorting.kinds != Kind.BREAKDOWN))
    kept, events = log.kept(), list(Event)
    threads = _threads(log, kept)
    order = np.lexsort((times[kept], threads))
    rows = kept[order]
    entries = zip(
        threads[order].tolist(),
        times[rows].tolist(),
        meanings.events[rows].tolist(),
        rows.tolist(),
        strict=True,
    )
    stories: list[_Story] = []
    for _, thread in groupby(entries, key=lambda entry: entry[0]):
        follower = _Follower(log, ends_no_breakdown, stories, {})
        for _, instant in groupby(thread, key=lambda entry: entry[1]):
            follower.take([(events[event], index) for _, _, event, index in instant])
        follower.abandon()
    return _breakdowns(log, stories, times)


def drop_unshared_orders(log: Log) -> None:
    """Keep the column of work orders only if the events of one breakdown share their number."""
    orders = log.picked("order", log.kept())
    if not (orders and all(orders) and len(set(orders)) < 0.6 * len(orders)):
        log.columns.pop("order", None)


def _threads(log: Log, kept: Indices) -> Indices:
    """Number the sequences of events: one a machine, or one a work order where events share such numbers."""
    machines, orders = (log.picked(role, kept) or [""] * len(kept) for role in ("machine", "order"))
    return numbered([f"{machine}\n{order}" for machine, order in zip(machines, orders, strict=True)])


@dataclass
class _Follower:
    """Follows one sequence of events in order of time."""

    log: Log
    ends_no_breakdown: Mask
    """The rows that say that a machine runs, which it may do without having broken down."""
    stories: list[_Story]
    open: _Story

    def take(self, instant: list[tuple[Event, int]]) -> None:
        """Take the events of one instant, in the order that lets an open breakdown end before the next."""
        distinct: _Story = {}
        for event, index in instant:
            if (first := distinct.setdefault(event, index)) != index:
                self.log.skip(index, "duplicate", f"The same event is in row {self.log.table.rows[first]:,}.")
        for event in self._in_order(distinct):
            self._step(event, distinct[event])

    def _in_order(self, present: _Story) -> Iterator[Event]:
        order = (Event.BROKE, Event.STARTED, Event.FIXED)
        if self.open and Event.FIXED in present:
            waiting = Event.STARTED not in self.open
            order = (Event.STARTED, Event.FIXED, Event.BROKE) if waiting else (Event.FIXED, *order[:2])
        return (event for event in order if event in present)

    def _step(self, event: Event, index: int) -> None:
        if event is Event.BROKE:
            self.abandon()
        elif not self.open and self.ends_no_breakdown[index]:
            self.log.skip(index, "no_stop", "No breakdown ends here.")
            return
        elif not self.open:
            self.log.skip(index, "unmatched_event", "No open breakdown comes before this event.")
            return
        if (first := self.open.setdefault(event, index)) != index:
            detail = f"The repair had already started, in row {self.log.table.rows[first]:,}."
            self.log.skip(index, "repeated_start", detail)
        elif event is Event.FIXED:
            self.stories.append(self.open)
            self.open = {}

    def abandon(self) -> None:
        """Skip the rows of a breakdown whose end never came."""
        if self.open:
            self.log.incomplete.append(self.open[Event.BROKE])
        for index in self.open.values():
            self.log.skip(
                index, "open_order", "No end of repair follows before the next breakdown or the log's end."
            )
        self.open = {}


def _breakdowns(log: Log, stories: list[_Story], times: Floats) -> Breakdowns:
    with_start = [story for story in stories if Event.STARTED in story]
    has_starts = len(with_start) >= len(stories) / 2
    for story in stories:
        if has_starts and Event.STARTED not in story:
            log.incomplete.append(story[Event.BROKE])
            for index in story.values():
                log.skip(index, "no_start", "No start of repair lies between this breakdown and its end.")
    stories = sorted(with_start if has_starts else stories, key=lambda story: times[story[Event.BROKE]])

    def rows_of(event: Event) -> Indices:
        return np.array([story[event] for story in stories], dtype=np.intp)

    broke = rows_of(Event.BROKE)
    started, finished = times[rows_of(Event.STARTED)] if has_starts else None, times[rows_of(Event.FIXED)]
    breakdowns = log.breakdowns_at(
        broke,
        failed=times[broke],
        started=started,
        finished=finished,
        repair=finished - (times[broke] if started is None else started),
        repair_is_downtime=not has_starts,
    )
    for role in breakdowns.labels.keys() - {"machine"}:  # Any event of a breakdown may carry its labels.
        cells = log.cells(role) or []
        breakdowns.labels[role] = [
            next(filter(None, map(cells.__getitem__, story.values())), "") for story in stories
        ]
    if breakdowns.cost is None:
        return breakdowns
    at_end = log.breakdowns_at(rows_of(Event.FIXED), failed=finished).cost
    return replace(breakdowns, cost=np.fmax(breakdowns.cost, np.nan if at_end is None else at_end))
