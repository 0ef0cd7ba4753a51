"""What a plant costs. Each item is a certain rate, which the plant knows, plus an amount in each batch."""

from functools import cached_property

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.results.measures import cost_items
from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.measures.crews import wages_of
from roundsman.simulation.crew.measures.lines import LineTotals
from roundsman.simulation.crew.measures.reading import Reading
from roundsman.simulation.crew.measures.workshop import backlog_time, stock_costs
from roundsman.simulation.statistics.batches import Batches, Estimate


class CostedReading(Reading):
    """The totals of some batches, with what each kind of job cost in them."""

    @cached_property
    def lines(self) -> LineTotals | None:
        """What the lines made and lost, if there are any."""
        return LineTotals(self) if self.plant.lines else None

    @cached_property
    def costs_of_kinds(self) -> dict[str, tuple[Floats, Floats]]:
        """For each item of `PartCost` that jobs cause: each kind's amounts, and how much may be missed."""
        plant = self.plant
        prices = np.array([*(group.downtime_cost for group in plant.groups), 0.0])[self.kinds["group"]]
        if plant.arrivals:
            prices = np.array([one.downtime_cost for one in plant.arrivals.classes])
        downtime = self.lost * prices
        if self.lines:
            downtime += self.lines.charged * self.lines.prices
            prices = prices + self.lines.rates * self.lines.prices
        job_costs, missed_jobs = (
            np.array([one.need.job_cost for one in self.engine.work]),
            np.full(len(prices), self.unseen),
        )
        missed_jobs[self.breakdowns] = self.missed.arrivals
        return {
            "downtime": (downtime, self.missed_stops * prices),
            "materials": (self.totals.kinds.paid * job_costs, missed_jobs * job_costs),
        }

    def missed_of_plant(self, of_kinds: Floats) -> float:
        """Give what the plant may have missed: of a usual breakdown, or of the largest of its other jobs."""
        return float(
            max(self.by_rates(of_kinds[self.breakdowns])[0], of_kinds[self.planned.start :].max(initial=0))
        )

    def cost_amounts(self) -> tuple[dict[str, float], dict[str, Floats], dict[str, float]]:
        """Give each item's certain cost per time unit, its amount in each batch, and what may be missed."""
        plant, wages = self.plant, wages_of(self)
        amounts = {item: of_kinds.sum(axis=1) for item, (of_kinds, _) in self.costs_of_kinds.items()}
        missed = {item: self.missed_of_plant(of_kinds) for item, (_, of_kinds) in self.costs_of_kinds.items()}
        others = {"labor": (wages.amounts, wages.missed)}
        if plant.parts:
            others["stock"] = stock_costs(self)
        if plant.backlog:
            prices, (time, missed_time) = (
                np.array([one.waiting_cost for one in plant.backlog]),
                backlog_time(self),
            )
            others["backlog"] = time * prices, missed_time * prices
        for item, (of_each, missed_of_each) in others.items():
            amounts[item], missed[item] = of_each.sum(axis=1), float(missed_of_each.max())
        return plant.fixed_costs | {"labor": float(wages.fixed.sum())}, amounts, missed

    def cost(self) -> dict[str, Estimate]:
        """Estimate each item of the plant's cost per time unit, and their total."""
        fixed, amounts, missed = (cost_items(**some) for some in self.cost_amounts())
        table = np.stack(np.broadcast_arrays(*amounts.values()), axis=1)
        found = self.rate(table, np.array(list(missed.values()))).scaled(1.0, np.array(list(fixed.values())))
        return {item: found.at(index) for index, item in enumerate(fixed)}


def plant_cost(engine: CrewEngine, batches: Batches) -> dict[str, Estimate]:
    """Estimate the plant's cost alone."""
    return CostedReading(engine, batches).cost()
