"""All the measures of a plant with counted machines, and all those of a queue."""

from itertools import pairwise

from roundsman.models import limits
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.measures import workshop
from roundsman.simulation.crew.measures.breakdowns import add_wait_quantiles, breakdown_figures
from roundsman.simulation.crew.measures.costs import CostedReading
from roundsman.simulation.crew.measures.crews import crew_figures, time_on_duty
from roundsman.simulation.crew.measures.groups import GroupTotals
from roundsman.simulation.crew.measures.reading import Figures, Reading, each_of, exactly, one_of
from roundsman.simulation.statistics.batches import UNKNOWN, Batches, Estimate
from roundsman.simulation.statistics.run_control import mean_wait


def fleet_figures(request: RepairmanRequest, engine: CrewEngine, batches: Batches, in_full: bool) -> Figures:
    """Estimate every measure; the quantiles and the distribution of the number down only `in_full`."""
    reading, plant = CostedReading(engine, batches), engine.plant
    totals = GroupTotals(reading)
    groups, modes = totals.of_groups()
    whole = totals.of_plant() | {
        "mean_wait": mean_wait(batches, engine.rough.unseen_wait),
        "cost": reading.cost(),
        "throughput_bounds": _throughput_bounds(request, reading),
        "groups": groups,
        "crews": crew_figures(reading) if plant.names_crews else None,
        "headcount": exactly(None if plant.names_crews else plant.crews[0].headcount),
        "parts": workshop.part_figures(reading) if plant.parts else None,
        "equipment": workshop.equipment_figures(reading) if plant.equipment else None,
        "backlog": workshop.backlog_figures(reading) if plant.backlog else None,
        "lines": reading.lines and reading.lines.figures(),
    }
    if in_full:
        of_groups = zip(groups, (range(*ends) for ends in pairwise(totals.first_modes)), strict=True)
        of_modes = ((figures, [index]) for index, figures in enumerate(modes))
        add_wait_quantiles(reading, [(whole, range(len(modes))), *of_groups, *of_modes])
        if plant.fleet_size <= limits.DOWN_DISTRIBUTION_MACHINES:
            missed = reading.by_rates(reading.missed.downtime)
            shares = reading.ratio(reading.totals.time_with_down, reading.totals.time, missed, 1.0)
            whole["down_distribution"] = [shares.at(down) for down in range(len(shares.value))]
    return whole


def queue_figures(engine: CrewEngine, batches: Batches, in_full: bool) -> Figures:
    """Estimate every measure; the quantiles only `in_full`."""
    reading, arrivals = CostedReading(engine, batches), engine.plant.arrivals
    assert arrivals is not None
    each = breakdown_figures(reading) | {
        "cost": {"downtime": reading.rate(*reading.costs_of_kinds["downtime"])}
    }
    classes = each_of(each, (one.name for one in arrivals.classes))
    whole = one_of(breakdown_figures(reading, [0]), 0) | {
        "mean_wait": mean_wait(batches, engine.rough.unseen_wait),
        "cost": reading.cost(),
        "classes": classes,
    }
    if in_full:
        of_classes = ((figures, [index]) for index, figures in enumerate(classes))
        add_wait_quantiles(reading, [(whole, range(len(classes))), *of_classes])
    return whole


def _throughput_bounds(request: RepairmanRequest, reading: Reading) -> dict[str, Estimate] | None:
    if not (bounds := request.throughput_bounds(1)):
        return None
    on_duty = reading.batches.ratio(time_on_duty(reading).sum(axis=1), reading.totals.time[:, 0])
    if reading.plant.timetable.is_constant:
        on_duty = exactly(request.crew_size)
    return {
        "crew": UNKNOWN if bounds.crew is None else on_duty.scaled(bounds.crew),
        "no_waiting": exactly(bounds.no_waiting),
    }
