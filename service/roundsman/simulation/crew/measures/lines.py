"""The figures of production lines and their stations."""

import numpy as np

from roundsman.models.base import Floats
from roundsman.simulation.crew.inputs.machines import FULL_RATE
from roundsman.simulation.crew.measures.reading import Figures, Reading, each_of, exactly, one_of, total_of
from roundsman.simulation.statistics.batches import Estimate


class LineTotals:
    """The output that the lines of a plant made and lost, in the request's units."""

    def __init__(self, reading: Reading) -> None:
        self._reading, run, lines = reading, reading.engine.run, reading.plant.lines
        assert reading.totals.charged is not None
        self._full_rates = np.array([line.full_rate for line in lines])
        self._prices = np.array([line.lost_output_cost for line in lines])
        self._units = self._full_rates[run.stations["line"]] / FULL_RATE
        stations = run.groups["station"][reading.kinds["group"]]
        self._is_in_line, self._stations = stations >= 0, np.maximum(stations, 0)
        self._lines = run.stations["line"][self._stations]
        unit = self._units[self._stations] * self._is_in_line
        self.by_cause = {cause: one * unit for cause, one in reading.by_cause(reading.totals.charged).items()}
        """The lost output that is charged to each kind of job."""
        self.charged = total_of(self.by_cause.values())
        self.rates = unit * FULL_RATE
        """For each kind, the full rate of its line, which is the most that one of its stops can lose."""
        self.prices = self._prices[self._lines] * self._is_in_line
        """For each kind, its line's `lost_output_cost`."""
        self.flows = reading.totals.stations["flow"] * self._units
        """By station."""
        self.output = self.flows[:, run.lines["last"]]
        """By line."""

    def lost_output(self) -> Estimate:
        """Estimate each line's lost output per time unit."""
        return self._reading.rate(self._of_lines(self.charged), self._missed(self._reading.missed_stops))

    def throughput(self) -> Estimate:
        """Estimate each line's output per time unit."""
        return self._reading.rate(self.output, self._missed(self._reading.missed_stops))

    def figures(self) -> list[Figures]:
        """Estimate the figures of each line."""
        reading, lines, lost = self._reading, self._reading.plant.lines, self.lost_output()
        possible = reading.totals.open_time[:, [line.production for line in lines]] * self._full_rates
        figures = {
            "full_rate": exactly(self._full_rates),
            "throughput": self.throughput(),
            "lost_output": lost,
            "efficiency": reading.ratio(self.output, possible, self._missed(reading.missed_stops)),
            "lost_output_by": {
                cause: reading.rate(self._of_lines(charged), self._missed(reading.missed_by_cause[cause]))
                for cause, charged in self.by_cause.items()
            },
            "cost": lost.scaled(self._prices, np.array([line.buffers_cost for line in lines])),
        }
        found, stations = each_of(figures, (line.name for line in lines)), self._station_figures()
        for one, line, first in zip(found, lines, reading.engine.run.lines["first"].tolist(), strict=True):
            one["stations"] = [
                one_of(stations, first + index) | {"name": reading.plant.groups[station.group].name}
                for index, station in enumerate(line.stations)
            ]
        return found

    def _station_figures(self) -> Figures:
        reading, run = self._reading, self._reading.engine.run
        totals, stations, count = reading.totals.stations, run.stations, len(run.stations)
        machines = np.where(stations["group"] >= 0, run.groups["positions"][stations["group"]], 1)
        full = np.rint(machines * stations["machine_rate"])
        possible = reading.totals.open_time[:, run.lines["calendar"][stations["line"]]] * full
        own = np.zeros(count)
        np.maximum.at(own, self._stations, reading.missed_stops * self._is_in_line)
        of_line = (self._missed(reading.missed_stops) / self._full_rates)[stations["line"]]
        numbers, lines = np.arange(count), stations["line"]
        may_starve, may_block = numbers > run.lines["first"][lines], numbers < run.lines["last"][lines]

        def share(amounts: Floats, missed: Floats) -> Estimate:
            # What is left of a difference of equal totals is rounding.
            return reading.ratio(
                np.where(amounts > 1e-12 * possible, amounts, 0), possible, missed * full, 1.0
            )

        sizes = stations["size"] * self._units / reading.engine.clock.ticks_per_unit
        levels = totals["level"] * self._units / reading.engine.clock.ticks_per_unit
        return {
            "lost_output": reading.rate(
                _summed(self.charged, self._stations, count), own * self._units * FULL_RATE
            ),
            "down_share": share(possible - totals["capacity"], own),
            "starved_share": share(totals["capacity"] - totals["supply"], of_line * may_starve),
            "blocked_share": share(totals["supply"] - totals["flow"], of_line * may_block),
            "mean_level": reading.rate(
                levels, of_line * np.minimum(sizes, of_line * self._units * FULL_RATE)
            ),
        }

    def _of_lines(self, of_kinds: Floats) -> Floats:
        return _summed(of_kinds, self._lines, len(self._full_rates))

    def _missed(self, stops: Floats) -> Floats:
        """Give the output of each line that its longest missed stops would have lost."""
        missed = np.zeros(len(self._full_rates))
        np.maximum.at(missed, self._lines, stops * self.rates)
        return missed


def _summed(amounts: Floats, owners: Floats, count: int) -> Floats:
    sums = np.zeros((count, len(amounts)))
    np.add.at(sums, owners, amounts.T)  # type: ignore[arg-type]
    return sums.T
