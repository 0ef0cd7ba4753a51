"""The figures of groups of machines, of their failure modes and of their planned work."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from roundsman.models.base import Floats
from roundsman.simulation.crew.measures.breakdowns import breakdown_figures
from roundsman.simulation.crew.measures.costs import CostedReading
from roundsman.simulation.crew.measures.crews import work_on_site
from roundsman.simulation.crew.measures.reading import Figures, each_of, exactly, one_of
from roundsman.simulation.statistics.batches import Estimate


class GroupTotals:
    """The totals of a run, group by group."""

    def __init__(self, reading: CostedReading) -> None:
        self._reading, self._groups = reading, reading.plant.groups
        self.first_modes = [0, *accumulate(len(group.modes) for group in self._groups)]
        self._first_jobs = [0, *accumulate(len(group.planned_jobs) for group in self._groups)]
        self._produced = reading.totals.open_time[:, [group.production for group in self._groups]]
        self._possible = self._produced * [group.positions for group in self._groups]
        self._lost = self._by_group(reading.lost)
        self._output_rates = np.array([*(group.output_rate for group in self._groups), 0.0])
        self._output = (self._possible - self._lost) * self._output_rates[:-1]
        self._is_in_line = np.array([group.line is not None for group in self._groups])
        if reading.lines:
            stations = reading.engine.run.groups["station"][:-1]
            self._output = np.where(self._is_in_line, reading.lines.flows[:, stations], self._output)

    def of_groups(self) -> tuple[list[Figures], list[Figures]]:
        """Give the figures of each group, and those of each mode, which its group lists too."""
        reading, groups = self._reading, self._groups
        starts = range(len(groups))
        figures = self._of_unions(starts, self._output, 0.0)
        short, missed = reading.totals.time_short[:, :-1], self._missed(reading.missed_stops, starts)
        figures["full_strength_share"] = reading.ratio(self._produced - short, self._produced, missed, 1.0)
        figures["cost"]["spares"] = exactly([group.spares * group.spare_cost for group in groups])
        found, modes, jobs = (
            each_of(figures, (group.name for group in groups)),
            self._of_modes(),
            self._of_planned_work(),
        )
        for index, (one, group) in enumerate(zip(found, groups, strict=True)):
            one["failure_modes"] = (
                modes[slice(*self.first_modes[index : index + 2])] if group.names_modes else None
            )
            one["planned_work"] = jobs[slice(*self._first_jobs[index : index + 2])] or None
        return found, modes

    def of_plant(self) -> Figures:
        """Give the figures of all groups together, in which a line counts once."""
        reading = self._reading
        output = (self._output * ~self._is_in_line).sum(axis=1, keepdims=True)
        if reading.lines:
            output += reading.lines.output.sum(axis=1, keepdims=True)
        backlog = work_on_site(reading)[:, reading.backlog].sum(axis=1, keepdims=True)
        return one_of(self._of_unions([0], output, backlog), 0)

    def unavailability(self) -> Estimate:
        """Estimate the share of the whole plant's production time that is lost."""
        lost, possible = (one.sum(axis=1, keepdims=True) for one in (self._lost, self._possible))
        return self._reading.ratio(lost, possible, self._missed(self._reading.missed_stops, [0]), 1.0).at(0)

    def _of_unions(self, starts: Sequence[int], output: Floats, backlog_work: Floats | float) -> Figures:
        """Give the figures of each run of neighbouring groups: of every group, or of the whole plant."""
        reading = self._reading

        def united(of_kinds: Floats) -> Floats:
            return np.add.reduceat(self._by_group(of_kinds), starts, axis=-1)

        possible, missed_stops = np.add.reduceat(self._possible, starts, axis=-1), reading.missed_stops
        planned_work = united(work_on_site(reading) * reading.kinds["is_planned"])
        first_modes = [self.first_modes[start] for start in starts]
        figures = breakdown_figures(reading, first_modes, planned_work + backlog_work)
        lost, missed = united(reading.lost), self._missed(missed_stops, starts)
        figures["availability"] = reading.ratio(possible - lost, possible, missed, 1.0)
        missed_output = self._missed(missed_stops * self._output_rates[reading.kinds["group"]], starts)
        figures["throughput"] = reading.rate(output, missed_output)
        figures["lost_share"] = {
            cause: reading.ratio(
                united(lost), possible, self._missed(reading.missed_by_cause[cause], starts), 1.0
            )
            for cause, lost in reading.lost_by_cause.items()
        }
        figures["cost"] = {
            item: reading.rate(united(amounts), self._missed(missed, starts))
            for item, (amounts, missed) in reading.costs_of_kinds.items()
        }
        return figures

    def _of_modes(self) -> list[Figures]:
        reading, modes = self._reading, self._reading.breakdowns
        if not any(group.names_modes for group in self._groups):
            return [{} for _ in self._groups]
        figures, possible = breakdown_figures(reading), self._possible[:, reading.kinds["group"][modes]]
        figures["lost_share"] = {
            cause: reading.ratio(lost[:, modes], possible, reading.missed_by_cause[cause][modes], 1.0)
            for cause, lost in reading.lost_by_cause.items()
        }
        return each_of(figures | {"cost": self._costs(modes)}, (mode.name for mode in reading.plant.modes))

    def _of_planned_work(self) -> list[Figures]:
        reading = self._reading
        if not (jobs := reading.plant.planned_jobs):
            return []
        kinds = reading.totals.kinds.of(reading.planned)
        may_be_missed = np.array([bool(job.restarted_by) or not job.counted_from_done for job in jobs])
        figures = {
            "done_share": reading.ratio(
                kinds.done, kinds.done + kinds.missed, reading.unseen * may_be_missed, 1.0
            ),
            "mean_wait_to_start": reading.ratio(
                kinds.waits_of_done, kinds.done, reading.unseen * reading.rough.typical_wait
            ),
            "cost": self._costs(reading.planned),
        }
        return each_of(figures, (job.name for job in jobs))

    def _costs(self, kinds: slice) -> Figures:
        return {
            item: self._reading.rate(amounts[:, kinds], missed[kinds])
            for item, (amounts, missed) in self._reading.costs_of_kinds.items()
        }

    def _by_group(self, of_kinds: Floats) -> Floats:
        """Add up the modes and the planned work of each group."""
        sums: Floats = np.add.reduceat(of_kinds[:, self._reading.breakdowns], self._first_modes, axis=-1)
        if self._first_jobs[-1]:
            of_jobs = of_kinds[:, self._reading.planned]
            sums += np.stack(
                [of_jobs[:, first:end].sum(axis=1) for first, end in pairwise(self._first_jobs)], axis=1
            )
        return sums

    @property
    def _first_modes(self) -> list[int]:
        return self.first_modes[:-1]

    def _missed(self, of_kinds: Floats, starts: Sequence[int]) -> Floats:
        """Give what each run of groups may have missed: a usual breakdown, or its largest planned job."""
        reading, of_planned_work = self._reading, np.zeros(len(self._groups))
        np.maximum.at(of_planned_work, reading.kinds["group"][reading.planned], of_kinds[reading.planned])
        usual = reading.by_rates(of_kinds[reading.breakdowns], [self.first_modes[start] for start in starts])
        return np.maximum(usual, np.maximum.reduceat(of_planned_work, starts))
