"""The figures besides the mean wait that `simulation.precision` binds.

Each function gives the largest margin among some figures, as a multiple of the margin that is allowed.
"""

import math

import numpy as np

from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.measures.costs import CostedReading
from roundsman.simulation.crew.measures.groups import GroupTotals
from roundsman.simulation.crew.measures.workshop import open_jobs
from roundsman.simulation.statistics.batches import Batches, Estimate

_FLOOR = 0.01
"""A loss need not be known better than the precision's share of this much of the whole."""


def excess_of_workshop_and_lines(engine: CrewEngine, batches: Batches) -> float:
    """With parts or a backlog: the total cost and each backlog's open jobs. With lines: their lost output."""
    reading, plant, precision = CostedReading(engine, batches), engine.plant, engine.options.precision
    excesses = [_excess(reading.cost()["total"], 0.0, precision)] if plant.parts or plant.backlog else []
    if plant.backlog:
        excesses.append(_excess(open_jobs(reading), 0.0, precision))
    if lines := reading.lines:
        excesses.append(_excess(lines.lost_output(), _FLOOR * lines.throughput().value, precision))
    return max(excesses)


def excess_of_cost_and_availability(engine: CrewEngine, batches: Batches) -> float:
    """The total cost, and the share of production time that is lost."""
    reading, precision = CostedReading(engine, batches), engine.options.precision
    lost = GroupTotals(reading).unavailability()
    return max(_excess(reading.cost()["total"], 0.0, precision), _excess(lost, _FLOOR, precision))


def _excess(figures: Estimate, floor: float, precision: float) -> float:
    """A figure of 0 has nothing to be a share of, and is left out."""
    margins, allowed = np.atleast_1d(figures.margin, precision * np.maximum(figures.value, floor))
    if np.isnan(margins).any():
        return math.inf
    return float((margins[allowed > 0] / allowed[allowed > 0]).max(initial=0))
