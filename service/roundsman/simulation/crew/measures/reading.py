"""The totals of a run, and estimates of their ratios.

Batches cannot show the effect of what never happened in them. So each margin also allows for the few events
that chance may have withheld. At 95% confidence a run may have missed 3.7 of them, since an event that is
expected 3.7 times fails to occur in one run out of 40. Each is taken to be of the usual size. Beside a long
run that is next to nothing, but it keeps the margin of a rare mode, wait or stock-out above zero.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from roundsman.models.base import Floats
from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.totals import Losses
from roundsman.simulation.statistics.batches import Batches, Estimate

Figures: TypeAlias = dict[str, Any]
"""Estimates, in the shape of some measures."""

_BORROWED_WAITS = 10


class Missed(NamedTuple):
    """What a run may have missed by chance, of each class or failure mode."""

    breakdowns: Floats
    delays: Floats
    waits: Floats
    work: Floats
    arrivals: Floats
    """This and the next two are for totals over time. They allow for breakdowns that come in bursts, and
    count no job for longer than a horizon."""
    waiting: Floats
    working: Floats

    @property
    def downtime(self) -> Floats:
        """The time down, in a total over time."""
        return self.waiting + self.working


class Reading:
    """The totals of some batches. Arrays have a row for each batch, and a column for each thing."""

    def __init__(self, engine: CrewEngine, batches: Batches) -> None:
        self.engine, self.batches, self.plant, self.rough = engine, batches, engine.plant, engine.rough
        self.totals = engine.books.read(batches.totals)
        self.kinds = engine.run.kinds
        first_planned = int(self.kinds["is_breakdown"].sum())
        first_backlog = first_planned + len(self.plant.planned_jobs)
        self.breakdowns = slice(0, first_planned)
        """The kinds that are modes or classes. Like the next two, it picks columns of the totals of kinds."""
        self.planned, self.backlog = (
            slice(first_planned, first_backlog),
            slice(first_backlog, len(self.kinds)),
        )
        self.unseen = float(batches.unseen(1)) * self.rough.is_random
        """How many jobs of any kind the run may have missed."""

    def ratio(self, amounts: Floats, over: Floats, missed: Any, most: float = np.inf) -> Estimate:
        """Estimate a ratio of totals for each column, and allow for an amount that may have been missed."""
        found = self.batches.ratio(amounts, over)
        with np.errstate(divide="ignore", invalid="ignore"):
            margin = np.hypot(found.margin, missed / over.sum(axis=0))
        return Estimate(found.value, margin, found.residuals).within(most)

    def rate(self, amounts: Floats, missed: Any) -> Estimate:
        """Estimate amounts per time unit."""
        return self.ratio(amounts, self.totals.time, missed)

    def within_horizon(self, times: Any) -> Any:
        """Cut the lengths of some events down to what a total over time can hold of them."""
        return np.minimum(times, self.engine.options.horizon or np.inf)

    def by_rates(self, of_breakdowns: Floats, starts: Sequence[int] = (0,)) -> Floats:
        """Average over each run of neighbouring modes or classes, from one of `starts` to the next."""
        rates = self.rough.rates
        means: Floats = np.add.reduceat(of_breakdowns * rates, starts) / np.add.reduceat(rates, starts)
        return means

    @cached_property
    def missed(self) -> Missed:
        """A missed wait is a usual wait to start, and a repair's usual interruptions.

        The former is the mode's own, with a few of the plant's added in case it has seen none.
        """
        kinds, rough = self.totals.kinds.of(self.breakdowns), self.rough
        waits, delays = kinds.waits_to_start.sum(axis=0), kinds.delayed.sum(axis=0)
        usual = max(rough.typical_wait, waits.sum() / (delays.sum() + _BORROWED_WAITS))
        interruptions = np.maximum(kinds.waits.sum(axis=0) - waits, 0) / np.maximum(kinds.done.sum(axis=0), 1)
        usual_or_lead = np.maximum(usual, rough.leads)
        wait = (waits + _BORROWED_WAITS * usual_or_lead) / (delays + _BORROWED_WAITS) + interruptions
        breakdowns, repair = np.full(len(waits), self.unseen), rough.repair_moments[:, 0]
        delayed = breakdowns * rough.can_wait
        return Missed(
            breakdowns,
            delayed,
            delayed * wait,
            breakdowns * repair,
            breakdowns * rough.bursts,
            delayed * rough.bursts * self.within_horizon(wait),
            breakdowns * rough.bursts * self.within_horizon(repair),
        )

    @cached_property
    def missed_work(self) -> Floats:
        """The hands-on time that may have been missed, of every kind of job."""
        means = np.array([one.time.mean_time if one.time else 0.0 for one in self.engine.work])
        return np.concatenate(
            [self.missed.working, self.unseen * self.within_horizon(means[self.planned.start :])]
        )

    def by_cause(self, losses: Losses) -> dict[str, Floats]:
        """Sort what each kind lost by the causes of `LostShare`. Only work that stops a machine loses any."""
        is_breakdown = self.kinds["is_breakdown"]
        is_planned_stop = self.kinds["is_planned"] & self.kinds["stops_machine"]
        for_crew = np.maximum(losses.before_start - losses.for_equipment, 0) + losses.interrupted
        return {
            "repair": losses.working * is_breakdown,
            "waiting_for_crew": for_crew * is_breakdown,
            "waiting_for_parts": losses.for_parts * is_breakdown,
            "waiting_for_equipment": losses.for_equipment,
            "planned": (losses.working + losses.interrupted) * is_planned_stop,
        }

    @cached_property
    def lost_by_cause(self) -> dict[str, Floats]:
        """The production time that each kind lost."""
        return self.by_cause(self.totals.lost)

    @cached_property
    def lost(self) -> Floats:
        """The same, for all causes together."""
        return total_of(self.lost_by_cause.values())

    @cached_property
    def missed_by_cause(self) -> dict[str, Floats]:
        """The time stopped that may have been missed, of each kind."""
        kinds, waiting = self.kinds, np.zeros(len(self.kinds))
        waiting[self.breakdowns] = self.missed.waiting
        stopped = self.missed_work * (kinds["stops_machine"] | kinds["is_breakdown"])
        return {
            "repair": stopped * kinds["is_breakdown"],
            "waiting_for_crew": waiting,
            "waiting_for_parts": waiting
            * ((kinds["delay_law"] > 0) | (kinds["end_use"] > kinds["first_use"])),
            "waiting_for_equipment": waiting * (kinds["end_need"] > kinds["first_need"]),
            "planned": stopped * kinds["is_planned"],
        }

    @cached_property
    def missed_stops(self) -> Floats:
        """The same, for all causes together."""
        return total_of(self.missed_by_cause[cause] for cause in ("repair", "waiting_for_crew", "planned"))


def total_of(arrays: Iterable[Floats]) -> Floats:
    """Add arrays of one shape."""
    first, *others = arrays
    return sum(others, first)


def each_of(figures: Mapping[str, Any], names: Iterable[str | None]) -> list[Figures]:
    """Part estimates that each cover a list of things into the figures of each thing, with its name."""
    return [one_of(figures, index) | {"name": name} for index, name in enumerate(names)]


def one_of(figures: Mapping[str, Any], index: int) -> Figures:
    """Pick one thing's figures, from estimates that each cover a list of things."""
    return {
        name: one_of(figure, index) if isinstance(figure, Mapping) else figure.at(index)
        for name, figure in figures.items()
    }


def exactly(values: Any) -> Estimate:
    """Give figures that no chance goes into. None becomes a figure that cannot be given."""
    numbers = np.array(values, np.float64)
    return Estimate(numbers, np.zeros_like(numbers))
