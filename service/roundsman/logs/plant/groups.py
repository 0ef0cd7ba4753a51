"""Write the groups of `requests.plant`, each with its failure modes and its planned work."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from roundsman.logs.calendars.inference import infer_hours
from roundsman.logs.calendars.week import ALWAYS
from roundsman.logs.calendars.working_time import Hours
from roundsman.logs.fitting.holding import held_to_sample, thinned
from roundsman.logs.fitting.samples import Sample, sample_of, uptime_sample
from roundsman.logs.fitting.selection import best_distribution
from roundsman.logs.plant.fleet import Fleet, Stops
from roundsman.logs.plant.inventory import UNNAMED, named_kinds
from roundsman.logs.reading.breakdowns import Breakdowns, Indices, numbered
from roundsman.logs.reading.cells.priorities import Rank
from roundsman.logs.report import Report, listed
from roundsman.models.base import Floats
from roundsman.models.distributions import Distribution, Empirical, Exponential
from roundsman.models.limits import LARGEST

_FEWEST_OF_MODE, _FEWEST_OF_JOB = 15, 5
"""A mode, or a kind of planned job, with fewer rows in its group is pooled with the other such."""
_MOST_KINDS = 20
"""Modes of a group, and kinds of planned job."""
_FEWEST_TO_FIT = 30
_MOST_FITS = 24
"""Only the longest samples are fitted by likelihood, which bounds the time. Of the rest, an uptime is
exponential and a length is its observations."""
_NEARLY_ALL = 0.9
_FEW_BLANKS = 0.02


@dataclass
class _Time:
    """A random time of the request that is still to be fitted, in seconds."""

    place: dict[str, Any]
    key: str
    sample: Sample | None
    mean: float | None = None
    """For an uptime: all the running time over the number of breakdowns."""

    @property
    def size(self) -> int:
        return 0 if self.sample is None else len(self.sample.complete)


@dataclass
class GroupWriter:
    """Writes the groups of one plant."""

    fleet: Fleet
    hours: Hours
    planned_on_wall: Breakdowns | None
    """The planned jobs on the plant's own clock. The fleet has them on the production clock."""
    skills: list[list[str] | None]
    ranks: list[Rank] | None
    unit: float
    report: Report
    _times: list[_Time] = field(default_factory=list)

    def write(self, uptime: Distribution, repair_time: Distribution) -> list[dict[str, Any]]:
        """Write them all. A plant that is one plain group has the distributions of the whole log."""
        fleet = self.fleet
        groups = [self._group(number, repair_time) for number in range(len(fleet.group_names))]
        if len(groups) == 1 and "failure_modes" not in groups[0]:
            known = {"repair_time": repair_time} | ({} if fleet.planned_work_stops else {"uptime": uptime})
            groups[0] |= known
            self._times = [
                time for time in self._times if time.place is not groups[0] or time.key not in known
            ]
        self.fit_times()
        broken = set(fleet.groups[fleet.breakdowns.machines].tolist())
        if unbroken := [name for number, name in enumerate(fleet.group_names) if number not in broken]:
            detail = (
                f"No machine of {listed(unbroken)} broke down. Their uptime is a guess: twice what they ran."
            )
            self.report.warn("little_data", detail, "group_column")
        self._warn_of_blank_costs()
        return groups

    def rows_of(self, stops: Stops, group: int) -> Indices:
        """List the stops of one group."""
        return np.flatnonzero(self.fleet.groups[stops.machines] == group)

    def count_complete(self, rows: Indices) -> int:
        """Count those of some breakdowns that have a repair time."""
        return len(_known(self.fleet.breakdowns.of.repair, rows))

    def add_times(self, mode: dict[str, Any], group: int, rows: Indices) -> None:
        """Note the uptime and the repair time of some breakdowns, which `fit_times` will put into `mode`.

        A mode's clock runs while its machine does, from one repair of that mode to its next failure.
        """
        fleet, stops = self.fleet, self.fleet.breakdowns
        mean = fleet.time_per_breakdown(self._running(group), len(rows))
        complete, last = _intervals(stops.run_so_far, stops.machines, rows)
        unfinished = fleet.run_at_end[stops.machines[last]] - stops.run_so_far[last]
        sample = uptime_sample(complete, unfinished, fleet.clock_step, mean) if fleet.is_named else None
        self._times.append(_Time(mode, "uptime", sample, mean))
        self._add_lengths(mode, "repair_time", stops.of, rows)

    def fit_times(self) -> None:
        """Fit the times that have been noted, and put each into its place."""
        for place, time in enumerate(sorted(self._times, key=lambda time: -time.size)):
            time.place[time.key] = self._distribution(
                time, place < _MOST_FITS and time.size >= _FEWEST_TO_FIT
            )

    def _running(self, group: int) -> float:
        return max(float(self.fleet.running[self.fleet.groups == group].sum()), 1)

    def _group(self, number: int, repair_time: Distribution) -> dict[str, Any]:
        fleet, name = self.fleet, self.fleet.group_names[number]
        rows, running = self.rows_of(fleet.breakdowns, number), self._running(number)
        group: dict[str, Any] = {"count": int(np.sum(fleet.groups == number))}
        group |= {"name": name} if name else {}
        modes = _kinds(fleet.breakdowns.of.labels.get("mode"), self.skills[0], rows, _FEWEST_OF_MODE)
        if not modes:
            group |= {"uptime": Exponential(mean=2 * running / self.unit), "repair_time": repair_time}
        elif [mode for mode, _ in modes] == [(UNNAMED, modes[0][0][1])]:
            group["repair_time"] = repair_time
            self._fill_mode(group, modes[0][0][1], number, rows)
        else:
            names = _names([mode for mode, _ in modes])
            group["failure_modes"] = [
                self._fill_mode({"name": name, "repair_time": repair_time}, skill, number, own)
                for name, ((_, skill), own) in zip(names, modes, strict=True)
            ]
        if fleet.planned and (jobs := self._planned_work(fleet.planned, number, running)):
            group["planned_work"] = jobs
        return group

    def _fill_mode(
        self, mode: dict[str, Any], skill: str | None, group: int, rows: Indices
    ) -> dict[str, Any]:
        """Describe some breakdowns. If none is complete, the repair time that `mode` has already stays."""
        self.add_times(mode, group, rows)
        mode |= _job_cost(self.fleet.breakdowns.of, rows)
        if skill:
            mode["skill"] = skill
        if self.ranks:  # A mode has one priority, so it is the middle one of its breakdowns.
            mode["priority"] = sorted(self.ranks[row].priority for row in rows.tolist())[len(rows) // 2]
        return mode

    def _add_lengths(self, place: dict[str, Any], key: str, stops: Breakdowns, rows: Indices) -> None:
        if (lengths := _known(stops.repair, rows)).size:
            self._times.append(_Time(place, key, sample_of(lengths, not stops.repair_is_stated)))

    def _warn_of_blank_costs(self) -> None:
        stops = self.fleet.breakdowns.of
        if stops.cost is None or stops.repair is None:
            return
        if (share := np.mean(np.isnan(stops.cost[~np.isnan(stops.repair)]))) > _FEW_BLANKS:
            detail = (
                f"{share:.0%} of the repairs have no cost in the log, and `job_cost` is the mean of the "
                "others. If a blank means that no parts were used, that is too high: write 0 there."
            )
            self.report.warn("blank_costs", detail, "cost_column")

    def _planned_work(self, stops: Stops, group: int, running: float) -> list[dict[str, Any]]:
        on_wall, labels = self.planned_on_wall, stops.of.labels
        assert on_wall is not None
        blank = [""] * len(on_wall.rows)
        cells = [
            mode or kind
            for mode, kind in zip(labels.get("mode", blank), labels.get("type", blank), strict=True)
        ]
        kinds = _kinds(cells, self.skills[-1], self.rows_of(stops, group), _FEWEST_OF_JOB)
        machine_time = (
            self.fleet.present[self.fleet.groups == group].sum() * 168 / self.hours.production.hours
        )
        jobs, due = [], ALWAYS.closed_on(self.hours.production.closures).clock(on_wall.failed)
        for name, ((_, skill), rows) in zip(_names([kind for kind, _ in kinds]), kinds, strict=True):
            job: dict[str, Any] = {"name": name, "stops_machine": self.fleet.planned_work_stops}
            on_clocks = {
                "running": (_intervals(stops.run_so_far, stops.machines, rows)[0], running / len(rows)),
                "calendar": (_intervals(due, stops.machines, rows)[0], machine_time / len(rows)),
            }
            job["clock"] = min(
                on_clocks, key=lambda clock: _scatter(on_clocks[clock][0]) * (1 + (clock != "running"))
            )
            intervals, on_average = on_clocks[job["clock"]]
            is_regular = (
                _scatter(intervals) < 0.1 and abs(np.median(intervals) / max(on_average, 1) - 1) < 0.15
            )
            job["every"] = float(np.median(intervals) if is_regular else max(on_average, 1)) / self.unit
            job |= (
                ({"skill": skill} if skill else {}) | self._window(on_wall, rows) | _job_cost(on_wall, rows)
            )
            self._add_lengths(job, "duration", stops.of, rows)
            jobs.append(job)
        return jobs

    def _window(self, planned: Breakdowns, rows: Indices) -> dict[str, Any]:
        """Give a job a window if it clearly starts in only a part of the crew's hours."""
        found = None if planned.started is None else infer_hours(planned.started[rows])
        window = self.hours.crew & found.week if found and found.is_clear else self.hours.crew
        return (
            {"window": {"periods": window.periods()}}
            if 0 < window.hours < 0.6 * self.hours.crew.hours
            else {}
        )

    def _distribution(self, time: _Time, by_likelihood: bool) -> Distribution:
        """Fit a time, and hold it to the log's own mean."""
        if time.mean and (time.sample is None or not by_likelihood):
            return Exponential(mean=time.mean / self.unit)
        assert time.sample is not None
        sample = time.sample.in_units_of(self.unit)
        if not by_likelihood:
            return thinned(sample.complete)
        best = held_to_sample(best_distribution(sample), sample)
        return thinned(np.array(best.samples)) if isinstance(best, Empirical) else best


def _known(values: Floats | None, rows: Indices) -> Floats:
    """Pick some values, less those that the log does not give."""
    picked: Floats = np.empty(0) if values is None else values[rows]
    return picked[~np.isnan(picked)]


def _job_cost(stops: Breakdowns, rows: Indices) -> dict[str, float]:
    """Give some jobs their mean cost or, if the log has none for them, that of all such jobs."""
    for chosen in (rows, np.arange(len(stops.rows))):
        if (costs := _known(stops.cost, chosen)).size:
            return {"job_cost": min(max(float(costs.mean()), 0), LARGEST)}
    return {}


def _intervals(clock: Floats, machines: Indices, rows: Indices) -> tuple[Floats, Indices]:
    """Return the times between successive rows of each machine, and each machine's last row."""
    rows = rows[np.lexsort((clock[rows], machines[rows]))]
    continues = np.diff(machines[rows], append=-1) == 0
    return np.diff(clock[rows])[continues[:-1]], rows[~continues]


def _scatter(intervals: Floats) -> float:
    """Return the interquartile range over the median; infinite for too few intervals."""
    if len(intervals) < 3 or not np.median(intervals):
        return math.inf
    return float(np.ptp(np.percentile(intervals, [25, 75])) / np.median(intervals))


def _kinds(
    cells: list[str] | None, skills: list[str] | None, rows: Indices, fewest: int
) -> list[tuple[tuple[str, str | None], Indices]]:
    """Sort rows by name and skill, in order of name. Rare kinds are pooled, one pool for each skill."""
    if not len(rows):
        return []
    chosen = rows.tolist()
    names, numbers = named_kinds([cells[row] for row in chosen] if cells else [""] * len(rows))
    trades = [skills[row] for row in chosen] if skills else [""] * len(rows)
    pairs = numbers * len(rows) + numbered(trades)
    _, firsts, of_pair, counts = np.unique(pairs, return_index=True, return_inverse=True, return_counts=True)
    keys = [(names[numbers[first]], trades[first] or None) for first in firsts.tolist()]
    of_name = np.bincount(numbers)[numbers[firsts]]
    usual = dict(key for key, is_usual in zip(keys, counts >= _NEARLY_ALL * of_name, strict=True) if is_usual)
    keys = [(name, usual.get(name, skill)) for name, skill in keys]
    sizes: Counter[tuple[str, str | None]] = Counter()
    for key, count in zip(keys, counts.tolist(), strict=True):
        sizes[key] += count
    kept = {key for key, count in sizes.most_common(_MOST_KINDS) if count >= fewest}
    keys = [key if key in kept and key[0].casefold() != UNNAMED else (UNNAMED, key[1]) for key in keys]
    kinds = sorted(set(keys), key=lambda key: (key[0].casefold(), key[1] or ""))
    of_kind = np.array([kinds.index(key) for key in keys])[of_pair]
    return [(key, rows[of_kind == place]) for place, key in enumerate(kinds)]


def _names(kinds: list[tuple[str, str | None]]) -> list[str]:
    """Name each kind, with its skill where that tells it from another."""
    uses = Counter(name for name, _ in kinds)
    if set(uses) == {UNNAMED} and len(kinds) > 1:
        return [skill or name for name, skill in kinds]
    return [name if uses[name] == 1 else f"{name} ({skill})" for name, skill in kinds]
