"""Turn a row per event into breakdowns, by following each machine from broke through started to fixed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Indices, Log, machine_numbers
from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.cells.labels import Event
from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.report import listed, refusal
from roundsman.models.base import Floats
from roundsman.models.logs.fit import LogFitOptions

_Story = dict[Event, int]
"""The index of the row of each event of one breakdown."""


def read_events(log: Log, moments: Moments, options: LogFitOptions) -> Breakdowns:
    """Pair the events, which may come in any order, and skip those that have no partner."""
    events = _classify(log, options.event_names)
    log.skip_untimed("time", moments, "no_time")
    log.skip_without_machine()
    times = moments.earlier
    kept = log.kept()
    threads = _threads(log, kept)
    order = np.lexsort((times[kept], threads))
    entries = zip(threads[order].tolist(), times[kept[order]].tolist(), kept[order].tolist(), strict=True)
    stories: list[_Story] = []
    for _, thread in groupby(entries, key=lambda entry: entry[0]):
        follower = _Follower(log, stories, {})
        for _, instant in groupby(thread, key=lambda entry: entry[1]):
            follower.take([(events[index], index) for _, _, index in instant])
        follower.abandon()
    return _breakdowns(log, stories, times)


def _classify(log: Log, event_names: str | None) -> dict[int, Event]:
    cells = log.cells("event") or []
    event_of, is_planned = cache(labels.event_of), cache(labels.is_planned)
    events = {}
    for index, cell in enumerate(cells):
        if (event := event_of(cell, event_names)) is not None:
            events[index] = event
        elif not cell:
            log.skip(index, "no_event", f"{log.name('event')} is blank.")
        elif is_planned(cell):
            log.skip(index, "planned_work", f"{log.text('event', index)} is not a breakdown.")
        else:
            detail = f"{log.text('event', index)} is not a known event. If it is one, set `event_names`."
            log.skip(index, "unknown_event", detail)
    if not {Event.BROKE, Event.FIXED} <= set(events.values()):
        raise refusal(
            "event_names",
            f"{log.name('event')} holds {listed(cells) or 'nothing'}, and no breakdown or no end of a "
            "repair was recognised. Give the words for broke, started and fixed in `event_names`, or set "
            "`event_column` to `none` if every row is a breakdown.",
        )
    return events


def _threads(log: Log, kept: Indices) -> Indices:
    """Number the sequences of events: one a machine, or one a work order where events share such numbers."""
    machines, orders = log.picked("machine", kept), log.picked("order", kept)
    if orders and all(orders) and len(set(orders)) < 0.6 * len(orders):
        pairs = zip(machines or [""] * len(orders), orders, strict=True)
        return machine_numbers([f"{machine}\n{order}" for machine, order in pairs])
    log.columns.pop("order", None)
    return machine_numbers(machines or [""] * len(kept))


@dataclass
class _Follower:
    """Follows one sequence of events in order of time."""

    log: Log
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
            for index in story.values():
                log.skip(index, "no_start", "No start of repair lies between this breakdown and its end.")
    stories = sorted(with_start if has_starts else stories, key=lambda story: times[story[Event.BROKE]])

    def rows_of(event: Event) -> Indices:
        return np.array([story[event] for story in stories], dtype=np.intp)

    broke = rows_of(Event.BROKE)
    started, finished = times[rows_of(Event.STARTED)] if has_starts else None, times[rows_of(Event.FIXED)]
    priorities = log.cells("priority")
    return Breakdowns(
        rows=[log.table.rows[index] for index in broke.tolist()],
        failed=times[broke],
        machines=log.picked("machine", broke),
        priorities=priorities
        and [next(filter(None, (priorities[index] for index in story.values())), "") for story in stories],
        started=started,
        finished=finished,
        repair=finished - (times[broke] if started is None else started),
        repair_is_downtime=not has_starts,
    )
