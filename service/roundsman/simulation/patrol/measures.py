"""The figures of a simulated line and of its stations, each with its margin."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.patrol.sublines import Sublines
from roundsman.models.results.measures import Cost
from roundsman.simulation.patrol.rough_model import RoughLine, by_position
from roundsman.simulation.patrol.run_length import has_chance
from roundsman.simulation.patrol.totals import (
    IN_REPAIR,
    REPAIR_TIMES,
    REPAIRS,
    RUNNING,
    STOPPED,
    TRAVEL,
    VISITS,
    WAITING,
    WAITS,
    WORK,
    station_totals,
)
from roundsman.simulation.patrol.unseen import Allowance, Unseen, at_least
from roundsman.simulation.statistics.batches import Batches, Estimate
from roundsman.simulation.statistics.results import ENOUGH_CASES
from roundsman.simulation.statistics.run_control import DOWNTIME, REPAIRED, TIME, WAIT

_SHARES_OF_A_STATION = ("availability", "machines_down", "machines_waiting", "utilization")


def figures(request: PatrolRequest, rough: RoughLine, batches: Batches, in_full: bool) -> dict[str, Any]:
    """Estimate every measure of the line, and `in_full` those of its stations too, if they are wanted."""
    unseen, totals = Unseen(request, rough, batches), batches.totals
    crew = request.repairmen * len(request.spans)
    line: dict[str, Any] = {
        name: allowance.of_sum(batches.ratio(amounts @ weights, totals[:, TIME]), weights)
        for name, amounts, weights, allowance in _rates(request, batches, unseen)
    }
    line["availability"] = line["availability"].scaled(1 / request.station_count).within(1)
    line["utilization"] = line["utilization"].within(1)
    line["mean_wait"] = unseen.line_wait.of_each(batches.ratio(totals[:, WAIT], totals[:, REPAIRED]))
    downtime = batches.ratio(totals[:, DOWNTIME], totals[:, REPAIRED])
    line["mean_downtime"] = unseen.line_downtime.of_each(downtime)
    line["cost"] = _cost(crew * request.repairman_cost, line["cost"])
    if request.is_called or request.station_count > len(request.spans):
        line |= _walking(request, batches, unseen)
    if in_full and request.per_station:
        line["stations"] = _stations(request, batches, unseen)
    return line


def _cost(labor: float, downtime: Estimate) -> dict[str, Estimate]:
    """Give the items of the line's cost, of which only downtime is left to chance."""
    certain = {name: Estimate(value, 0.0) for name, value in Cost.of(labor=labor, downtime=0.0)}
    return certain | {"downtime": downtime, "total": downtime.scaled(1, certain["total"].value)}


def _rates(
    request: PatrolRequest, batches: Batches, unseen: Unseen
) -> Iterator[tuple[str, Floats, Floats, Allowance]]:
    """List the measures that are an amount per time unit, each with the stations' amounts and weights."""
    totals, ones = station_totals(batches.totals), np.ones(request.station_count)
    down = totals[..., WAITING] + totals[..., IN_REPAIR]
    (output_rates,) = by_position(request, [(station.output_rate,) for station in request.stations])
    yield "availability", totals[..., RUNNING], ones, unseen.down
    yield "throughput", totals[..., RUNNING], output_rates, unseen.down
    yield "breakdown_rate", totals[..., REPAIRS], ones, unseen.rate
    yield "machines_down", down, ones, unseen.down
    yield "machines_waiting", totals[..., WAITING], ones, unseen.waiting
    yield (
        "utilization",
        totals[..., IN_REPAIR],
        ones / (request.repairmen * len(request.spans)),
        unseen.in_repair,
    )
    yield "cost", down, np.array(request.downtime_costs), unseen.down


def _walking(request: PatrolRequest, batches: Batches, unseen: Unseen) -> dict[str, Estimate]:
    """Estimate the share of travel, and for a single round its times.

    A pass that a horizon cuts off counts by the distance walked.
    """
    time, crew = batches.totals[:, TIME], request.repairmen * len(request.spans)
    travel, work = batches.totals[:, TRAVEL : TRAVEL + 2], batches.totals[:, WORK : WORK + 2]
    walked, weights = travel.sum(axis=1), np.full(request.station_count, 1 / crew)
    share = batches.ratio(walked, time * crew)
    if request.is_called:
        return {"travel_share": unseen.walking.of_sum(share, weights * any(request.gaps)).within(1)}
    # On a round, all time that is not repair work is travel.
    widened = unseen.in_repair.of_sum(share, weights)
    found = {"travel_share": widened.within(1)}
    if crew > 1:
        return found
    (span,) = request.spans
    gaps = Sublines(request).gaps(span)
    is_loop, one_way = len(gaps) == span.size, sum(gaps)
    cycle = batches.ratio(time, walked / (one_way if is_loop else 2 * one_way))
    with np.errstate(divide="ignore", invalid="ignore"):
        extra = cycle.value * (widened.margin - share.margin) / share.value
    found["cycle_time"] = cycle.widened(extra)
    if not is_loop:
        passes = batches.ratio(travel + work, travel / one_way).widened(extra)
        found |= {"outbound_time": passes.at(0), "return_time": passes.at(1)}
    return found


def _stations(request: PatrolRequest, batches: Batches, unseen: Unseen) -> list[dict[str, Any]]:
    totals, time = station_totals(batches.totals), batches.totals[:, [TIME]]
    columns = {
        name: allowance.of_each(batches.ratio(amounts * weights, time), weights)
        for name, amounts, weights, allowance in _rates(request, batches, unseen)
    }
    columns |= {name: columns[name].within(1) for name in _SHARES_OF_A_STATION}
    repairs, waits = totals[..., REPAIRS], totals[..., WAITS]
    columns["mean_wait"] = unseen.mean_wait.of_each(batches.ratio(waits, repairs))
    downtime = batches.ratio(waits + totals[..., REPAIR_TIMES], repairs)
    columns["mean_downtime"] = unseen.mean_downtime.of_each(downtime)
    if not request.is_called:
        columns["running_outbound"] = _found_running(request, batches, unseen, direction=0)
        columns["running_return"] = _found_running(request, batches, unseen, direction=1)
    costs = columns.pop("cost")
    return [
        {"name": station.name, "cost": {"downtime": costs.at(j)}}
        | {name: column.at(j) for name, column in columns.items()}
        for j, station in enumerate(request.line)
    ]


def _found_running(request: PatrolRequest, batches: Batches, unseen: Unseen, direction: int) -> Estimate:
    """Estimate how often the passes in one direction meet each station running; NaN where there are none."""
    totals, sublines, line = station_totals(batches.totals), Sublines(request), request.line
    is_walked, may_vary = np.ones(len(line)), np.ones(len(line))
    for span in request.spans:
        positions = sublines.positions(span)
        is_walked[positions] = span.size > 1
        start = positions[-direction]
        # Where a pass starts, it leaves the station running unless an attempt fails.
        if len(sublines.gaps(span)) < span.size and line[start].success_probability == 1:
            may_vary[start] = 0
    stopped, visits = totals[..., STOPPED + direction], totals[..., VISITS + direction] * is_walked
    rarer = np.minimum(stopped.sum(axis=0), (visits - stopped).sum(axis=0))
    is_rare = ((rarer < ENOUGH_CASES) & has_chance(request)) | (unseen.rate.extra > 0)
    share = batches.ratio(stopped, visits).widened(may_vary * is_rare * batches.unseen(visits.sum(axis=0)))
    # Each breakdown is met stopped by a visit or so, and the number of breakdowns may be uncertain.
    least = may_vary * unseen.rate.spread * batches.totals[:, TIME].sum() / np.maximum(visits.sum(axis=0), 1)
    return at_least(share, least).scaled(-1, 1).within(1)
