"""Every measure of a patrolled line, from the probabilities that its stations are found stopped.

Let a_j be the mean number of visits in a cycle that find station j stopped. Each costs one attempt of length
r_j, so the cycle lasts C = travel + sum of r_j a_j. A share sigma_j of the attempts succeed, and each success
buys a mean running time of 1 / lambda_j, so the availability is sigma_j a_j / (lambda_j C).

The waiting time is what remains of the cycle. Where breakdowns are rare that difference has no digits left,
so solvers add the waiting time up directly, with `time_waiting`.
"""

from typing import NamedTuple

import numpy as np

from roundsman.analytic.patrol.line import Line
from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolEvaluation, PatrolMeasures, PatrolRequest, StationMeasures
from roundsman.models.results.measures import Cost, PartCost


class Findings(NamedTuple):
    """For each station, the probability that its latest visit found it stopped.

    An end station is visited once a cycle, so its two entries are equal.
    """

    outbound: Floats
    """At the end of an outbound pass, or of a round of a loop."""
    returning: Floats | None = None
    """At the end of a return pass; None in a loop."""

    @property
    def attempts(self) -> Floats:
        """The mean number of attempts at repair in a cycle, for each station."""
        if self.returning is None:
            return self.outbound
        attempts = self.outbound + self.returning
        attempts[0], attempts[-1] = self.returning[0], self.outbound[-1]
        return attempts


def cycle_time(line: Line, findings: Findings) -> float:
    """Return the mean time of a whole cycle."""
    return line.travel_time + float(line.repair_times @ findings.attempts)


def availability(line: Line, findings: Findings) -> Floats:
    """Return each station's availability."""
    return line.success * findings.attempts / (line.rates * cycle_time(line, findings))


def time_waiting(rate: Floats | float, absence: Floats, left_stopped: Floats | float = 0.0) -> Floats:
    """Return the mean time that a station stands stopped during an absence of the repairman.

    It is left stopped with probability `left_stopped`. Otherwise it stands for 1 - (1 - exp(-x)) / x of the
    absence, where x = rate * absence; for small x the series of that share is summed instead.
    """
    exposure = rate * absence
    small, large = np.minimum(exposure, 0.01), np.maximum(exposure, 0.01)
    series = (
        small / 2 * (1 - small / 3 * (1 - small / 4 * (1 - small / 5 * (1 - small / 6 * (1 - small / 7)))))
    )
    share = np.where(exposure < 0.01, series, 1 + np.expm1(-large) / large)
    waiting: Floats = absence * (left_stopped + (1 - left_stopped) * share)
    return waiting


def line_measures(request: PatrolRequest, line: Line, findings: Findings, waiting: Floats) -> PatrolMeasures:
    """Work out all measures. `waiting` is the mean time in a cycle that each station waits, stopped."""
    cycle = cycle_time(line, findings)
    running_outbound, running_return = 1 - findings.outbound, None
    times = {"cycle_time": cycle, "travel_share": line.travel_time / cycle}
    if findings.returning is not None:
        running_return = 1 - findings.returning
        running_outbound[0] += line.success[0] * findings.outbound[0]
        running_return[-1] += line.success[-1] * findings.returning[-1]
        one_way = line.travel_time / 2
        times["outbound_time"] = one_way + float(line.repair_times[1:] @ findings.outbound[1:])
        times["return_time"] = one_way + float(line.repair_times[:-1] @ findings.returning[:-1])
    breakdown_rates = line.success * findings.attempts / cycle
    return flow_measures(
        request, line, breakdown_rates, waiting / cycle, running_outbound, running_return
    ).model_copy(update=times)


def flow_measures(
    request: PatrolRequest,
    line: Line,
    breakdown_rates: Floats,
    waiting: Floats,
    running_outbound: Floats | None = None,
    running_return: Floats | None = None,
) -> PatrolMeasures:
    """Work out all but the cycle's times, from each station's breakdown rate and share of time `waiting`."""
    stations = request.line
    running = np.minimum(breakdown_rates / line.rates, 1)
    in_repair = breakdown_rates * line.repair_times / line.success
    down = np.minimum(waiting + in_repair, 1)
    costs = down * request.downtime_costs
    additive = {
        "breakdown_rate": breakdown_rates,
        "machines_down": down,
        "machines_waiting": np.minimum(waiting, 1),
        "utilization": in_repair,
        "throughput": running * [station.output_rate for station in stations],
    }
    columns = additive | {
        "availability": running,
        "mean_downtime": down / breakdown_rates,
        "mean_wait": waiting / breakdown_rates,
        "running_outbound": running_outbound,
        "running_return": running_return,
    }
    lists = {name: column.tolist() for name, column in columns.items() if column is not None}
    totals = {name: float(column.sum()) for name, column in additive.items()}
    totals["utilization"] = min(totals["utilization"], 1.0)
    downtime_cost = float(costs.sum())
    return PatrolMeasures(
        **totals,
        availability=float(running.mean()),
        mean_downtime=totals["machines_down"] / totals["breakdown_rate"],
        mean_wait=totals["machines_waiting"] / totals["breakdown_rate"],
        cost=Cost.of(labor=request.repairman_cost, downtime=downtime_cost),
        stations=[
            StationMeasures(
                name=station.name, cost=PartCost(downtime=cost), **dict(zip(lists, row, strict=True))
            )
            for station, cost, *row in zip(stations, costs.tolist(), *lists.values(), strict=True)
        ],
    )


def analytic_evaluation(
    request: PatrolRequest, algorithm: str, measures: PatrolMeasures, margins: PatrolMeasures | None = None
) -> PatrolEvaluation:
    """Wrap a solver's measures as a result."""
    return PatrolEvaluation(
        time_unit=request.time_unit,
        method="analytic",
        algorithm=algorithm,
        measures=measures,
        margins=margins,
    )
