"""Guess stock levels and order sizes, part by part, and say which parts to stock next.

With Poisson demand, the number D of parts that are claimed within a lead time is Poisson with mean demand
times mean lead time, whatever the law of the lead time (Palm's theorem). Where jobs take several at once, a
negative binomial law of the same mean and variance stands in. With stock S and order size Q the stock
position y is uniform on S - Q + 1 to S. Then E(y - D)+ parts are on the shelf, E(D - y)+ claims wait, and a
claim is met from the shelf with probability P(D < y). Where a target or the runs call for more stock or less,
parts are added or taken in the order of the waiting that they save for their cost: the marginal analysis of
METRIC. The standard references are Hadley and Whitin (1963), "Analysis of Inventory Systems", and Sherbrooke
(2004), "Optimal Inventory Modeling of Systems".
"""

import heapq
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, pdtr

from roundsman.models.base import Floats
from roundsman.models.plant.form import Plant
from roundsman.models.plant.workshop import SparePart
from roundsman.planning.crew.guesses.demand import demands
from roundsman.planning.crew.variables import indices_in
from roundsman.planning.search.question import Move, Question
from roundsman.planning.search.variables import Choice
from roundsman.planning.targets import Reading

_MOST_ORDER_SIZES = 64
_FEWEST_FOR_JOINT_MOVES = 4
_NOTCHES = 16
"""One joint move changes about this part of the stock levels."""
_TINY = 1e-12


class _Shelf:
    """The closed forms of one part, for any stock and order size."""

    def __init__(self, part: SparePart, claims: Floats, top: int) -> None:
        """Tabulate the part for stock levels up to `top`.

        `claims` has four sums over the jobs that use it, each weighted by the job's rate: of the number
        taken, of its square, of what the job's waiting costs, and of the machines that its waiting stops.
        """
        self.part, (self.rate, squares, lost, stopped) = part, claims
        self.shortage_cost, self.stopping = (weight / (self.rate or 1) for weight in (lost, stopped))
        """For each claim that waits: its cost per time unit, and the machines that it stops."""
        mean, spread, levels = (
            self.rate * part.lead_time.mean_time,
            squares / (self.rate or 1),
            np.arange(top),
        )
        if spread > 1 + _TINY and mean:
            at_most = betainc(mean / (spread - 1), levels + 1, 1 / spread)
        else:
            at_most = pdtr(levels, mean)
        met = np.concatenate([[0.0], at_most])
        on_hand = np.cumsum(met)
        waiting = np.maximum(mean - np.arange(top + 1) + on_hand, 0)
        self._sums = np.pad(np.cumsum([on_hand, waiting, met], axis=1), ((0, 0), (1, 0)))

    def figures(self, stock: ArrayLike, order_size: int) -> tuple[Floats, Floats, Floats]:
        """Give the cost of the part itself, the claims that wait, and the fill rate."""
        stock, part = np.asarray(stock), self.part
        lowest = np.maximum(stock - order_size + 1, 0)
        on_hand, waiting, fill_rate = (self._sums[:, stock + 1] - self._sums[:, lowest]) / order_size
        cost = (
            part.holding_cost * on_hand + part.owning_cost * stock + part.order_cost * self.rate / order_size
        )
        return cost, waiting, fill_rate


class Store:
    """The parts whose stock or order size a question varies."""

    def __init__(self, question: Question, plant: Plant) -> None:
        self._variables = variables = question.variables
        self._stocks, self._sizes = (
            {indices_in(one)[0]: index for index, one in enumerate(variables) if one.kind == kind}
            for kind in ("stock", "order_size")
        )
        """By the index of a part, that of its variable."""
        claims = np.zeros((len(plant.parts), 4))
        for demand in demands(plant):
            share = plant.timetable.open_share(demand.calendar)
            for part, count in demand.need.parts:
                weights = [count, count**2, demand.waiting_cost * share, demand.need.work == "breakdowns"]
                claims[part] += demand.rate * share * np.array(weights)
        self._plant, self._is_priced = plant, bool(claims[:, 2].any())
        self._shelves = {
            part: _Shelf(plant.parts[part], claims[part], int(max(self._values(part, "stock"))))
            for part in sorted({*self._stocks, *self._sizes})
        }
        self._least_fill = np.zeros(len(plant.parts))
        for target in question.targets:
            if target.name == "min_fill_rate":
                parts = target.owner[1] if target.owner else slice(None)
                self._least_fill[parts] = np.maximum(self._least_fill[parts], target.limit)

    def best_levels(self) -> dict[int, int]:
        """Give the cheapest levels that meet the targets on fill rates, by the index of their variable."""
        levels = {}
        for part, shelf in self._shelves.items():
            stocks, sizes = np.array(self._values(part, "stock")), self._values(part, "order_size")
            outcomes = []
            for size_level in range(0, len(sizes), math.ceil(len(sizes) / _MOST_ORDER_SIZES)):
                cost, waiting, fill_rate = shelf.figures(stocks, sizes[size_level])
                missed = np.maximum(self._least_fill[part] - fill_rate, 0) * bool(shelf.rate)
                missed[stocks + 1 < sizes[size_level]] = math.inf
                total = cost + shelf.shortage_cost * waiting
                best = int(np.lexsort((np.round(total / (total.max() or 1), 9), missed))[0])
                outcomes.append((missed[best], total[best], best, size_level))
            for variables, level in zip((self._stocks, self._sizes), min(outcomes)[2:], strict=True):
                if part in variables:
                    levels[variables[part]] = level
        return levels

    def moves(self) -> list[Move]:
        """Give the moves to more stock and to less, by marginal analysis."""
        if len(self._stocks) < _FEWEST_FOR_JOINT_MOVES:
            return []
        notch = math.ceil(len(self._stocks) / _NOTCHES)
        return [
            lambda choice, times: self._restocked(choice, notch * times),
            lambda choice, times: self._restocked(choice, -notch * times),
        ]

    def mended(self, choice: Choice, missed: Sequence[Reading]) -> Choice:
        """Stock one more of each part that misses its fill rate, and one fewer of each that is too dear."""
        ways = {"min_fill_rate": 1, "max_stock_cost": -1}
        steps = {
            self._stocks[one.item[0]]: ways[one.target.name]
            for one in missed
            if one.target.name in ways and one.item and one.item[0] in self._stocks
        }
        return tuple(level + steps.get(index, 0) for index, level in enumerate(choice))

    def _values(self, part: int, field: str) -> Sequence[int]:
        index = (self._stocks if field == "stock" else self._sizes).get(part)
        return (index is not None and self._variables[index].values) or [
            getattr(self._plant.parts[part], field)
        ]

    def _restocked(self, choice: Choice, steps: int) -> Choice:
        """Add levels where they save the most waiting for their cost, or take them where the least."""
        levels, way = list(choice), 1 if steps > 0 else -1
        queue = [(self._rank(levels, part, way), part) for part in self._stocks]
        heapq.heapify(queue)
        for _ in range(abs(steps)):
            rank, part = queue[0]
            if rank == math.inf:
                break
            levels[self._stocks[part]] += way
            heapq.heapreplace(queue, (self._rank(levels, part, way), part))
        return tuple(levels)

    def _rank(self, levels: Sequence[int], part: int, way: int) -> float:
        """Rank a step of one part's stock, the most worthwhile lowest; infinite if it may not be taken."""
        stocks, level, shelf = self._values(part, "stock"), levels[self._stocks[part]], self._shelves[part]
        size = self._values(part, "order_size")[levels[self._sizes[part]] if part in self._sizes else 0]
        if not 0 <= level + way < len(stocks) or stocks[level + way] + 1 < size:
            return math.inf
        cost, waiting, fill_rate = shelf.figures([stocks[level], stocks[level + way]], size)
        if way < 0 and shelf.rate and fill_rate[1] < self._least_fill[part]:
            return math.inf
        weight = shelf.shortage_cost if self._is_priced else shelf.stopping
        return float(-way * weight * abs(waiting[1] - waiting[0]) / max(abs(cost[1] - cost[0]), _TINY))
