"""Speed of the crew simulator on production lines: beside SimPROCESD, and as the line grows.

Each station makes one part a minute, runs for 100 minutes on average and is repaired in 5. Its clock runs
whether or not it has parts. SimPROCESD (in the `peers` dependency group) moves each part, and Roundsman moves
a fluid. Times are processor time; Roundsman's are those of a whole evaluation, with all measures and margins.
"""

import random
import time

from simprocesd.model import EventType, System
from simprocesd.model.factory_floor import Buffer, Maintainer, PartProcessor, Sink, Source

from benchmarks.crew_timing import timed
from benchmarks.harness import is_quick, print_table, verdict
from benchmarks.plants import lasting, line

UPTIME, REPAIR_TIME, BUFFER = 100, 5, 20


class Machine(PartProcessor):
    """A station that breaks down and calls the crew. The part in it is paused, and not scrapped."""

    def __init__(self, upstream, crew, rng):
        super().__init__(upstream=[upstream], cycle_time=1)
        self.crew, self.rng = crew, rng

    def initialize(self, env):
        super().initialize(env)
        self._run_until_breakdown()

    def _run_until_breakdown(self):
        moment = self.env.now + self.rng.expovariate(1 / UPTIME)
        self.env.schedule_event(moment, self.crew.id, self._break_down, EventType.FAIL)

    def _break_down(self):
        self.shutdown()
        self.crew.create_work_order(self)

    def get_work_order_duration(self, tag):
        return self.rng.expovariate(1 / REPAIR_TIME)

    def get_work_order_capacity(self, tag):
        return 1

    def end_work(self, tag):
        super().end_work(tag)
        self._run_until_breakdown()


def with_simprocesd(minutes, seed):
    """Return the simulated minutes a second, and the throughput found."""
    system, rng = System(), random.Random(seed)
    crew = Maintainer(capacity=1)
    last = Machine(Source(), crew, rng)
    for _ in range(4):
        last = Machine(Buffer(upstream=[last], capacity=BUFFER), crew, rng)
    sink, start = Sink(upstream=[last]), time.process_time()
    system.simulate(minutes, print_summary=False)
    return minutes / (time.process_time() - start), sink.received_parts_count / minutes


def ours(stations, breakdowns):
    """Return the result and the seconds of the best of three runs. Five stations have one repairman."""
    plant = lasting(line(stations, UPTIME, REPAIR_TIME, BUFFER, stations // 5), breakdowns)
    return min((timed("repairman", plant) for _ in range(3)), key=lambda run: run[1])


def peer_rows(scale):
    result, seconds = ours(5, 3_000_000 // scale)
    speed = result.simulation.breakdowns / result.measures.breakdown_rate / seconds
    throughput = result.measures.lines[0].throughput
    speeds, throughputs = zip(*(with_simprocesd(40_000 // scale, seed) for seed in range(4)), strict=True)
    ratio, theirs = speed / max(speeds), sum(throughputs) / len(throughputs)
    gap = throughput / theirs - 1
    yield (
        "Minutes a second",
        f"{speed:,.0f}",
        f"{max(speeds):,.0f}",
        f"{ratio:,.0f} times",
        "2,000",
        verdict(ratio >= 2_000),
    )
    yield (
        "Throughput",
        f"{throughput:.4f}",
        f"{theirs:.4f}",
        f"{gap:+.2%}",
        "within 1%",
        verdict(abs(gap) <= 0.01),
    )


def length_rows(scale):
    runs = [ours(stations, 2_000_000 // scale) for stations in (5, 50)]
    short, long = (1e9 * seconds / result.simulation.breakdowns for result, seconds in runs)
    yield round(short), round(long), long / short, "at most 5", verdict(long <= 5 * short)


def main():
    scale = 20 if is_quick() else 1
    print_table(
        "A line of five stations", ["", "Ours", "SimPROCESD", "Ratio or gap", "Goal", ""], peer_rows(scale)
    )
    print_table("ns a breakdown", ["5 stations", "50 stations", "Ratio", "Goal", ""], length_rows(scale))


if __name__ == "__main__":
    main()
