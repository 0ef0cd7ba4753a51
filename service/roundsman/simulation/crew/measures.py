"""The measures of a plant with a called crew, from the totals of its run.

Batches cannot show the effect of what never happened in them. So each margin also allows for the few
breakdowns, or waits, of typical length that chance may have withheld: 3.7 of them at 95% confidence. That is
next to nothing beside a long run, and keeps the margin of a rare class, wait or empty position above zero.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.single_crew import SingleCrew as Crew
from roundsman.models.results.evaluation import ResultWarning
from roundsman.models.results.measures import QUANTILE_LEVELS
from roundsman.simulation.crew.engine import DUTY, CrewEngine, Waits, part_totals
from roundsman.simulation.crew.kernel import state as layout
from roundsman.simulation.crew.run_length import RoughPlant, typical_wait, unseen_wait
from roundsman.simulation.statistics import results
from roundsman.simulation.statistics.batches import Batches, Estimate
from roundsman.simulation.statistics.run_control import TIME, mean_wait

_BORROWED_WAITS = 10


class Figures:
    """Collects the figures of a plant and of its groups or classes, in the shape of its measures."""

    def __init__(
        self, request: Crew, rough: RoughPlant, batches: Batches, names: Sequence[str | None]
    ) -> None:
        self.plant: dict[str, Any] = {}
        self.parts: list[dict[str, Any]] = [{"name": name} for name in names]
        self.time, self.duty = batches.totals[:, [TIME]], batches.totals[:, [DUTY]]
        self._request, self._batches, self._rough = request, batches, rough
        self._tallies = np.moveaxis(part_totals(batches.totals), 2, 0)
        self._missed = np.full(len(names), batches.unseen(1) * rough.is_random)
        self._missed_waits = self._missed * rough.can_wait * self._wait_lengths()
        self._missed_work = self._missed * rough.repair_moments[:, 0]
        self.missed_downtime = self._missed_waits + self._missed_work

    def tally(self, index: int) -> Floats:
        """Return one tally, with a row for each batch and a column for each part."""
        tally: Floats = self._tallies[index]
        return tally

    def add(self, name: str, amounts: Floats, over: Floats, missed: Floats, is_share: bool = False) -> None:
        """Estimate a ratio for each part, and for their sum. `over` has one column if all parts share it."""
        self.plant[name], each = self._estimate(amounts, over, missed, 1.0 if is_share else np.inf)
        for index, part in enumerate(self.parts):
            part[name] = each.at(index)

    def add_response(self, engine: CrewEngine) -> None:
        """Estimate the measures that both models have, but for cost."""
        tally, time, repairs = self.tally, self.time, self.tally(layout.REPAIRS)
        waits, downtime = self._missed_waits, self.missed_downtime
        self.add("breakdown_rate", repairs, time, self._missed)
        self.add("machines_down", tally(layout.WAITING) + tally(layout.REPAIRING), time, downtime)
        self.add("machines_waiting", tally(layout.WAITING), time, waits)
        self.add("machines_waiting_to_start", tally(layout.UNSTARTED), time, waits)
        self.add("mean_downtime", tally(layout.WAITS) + tally(layout.WORK), repairs, downtime)
        self.add("mean_wait", tally(layout.WAITS), repairs, waits)
        self.plant["mean_wait"] = mean_wait(self._batches, unseen_wait(self._request, self._rough))
        self.add("mean_wait_to_start", tally(layout.WAITS_TO_START), repairs, waits)
        delays = self._missed * self._rough.can_wait
        self.add("wait_probability", tally(layout.DELAYED), repairs, delays, is_share=True)
        self.add("utilization", tally(layout.REPAIRING), self.duty, self._missed_work, is_share=True)
        whole, *each = map(self._quantiles, engine.sampled_waits(self._batches))
        for figures, quantiles in zip([self.plant, *self.parts], [whole, *(each or [whole])], strict=True):
            figures["wait_to_start_quantiles"] = quantiles

    def add_cost(self, downtime_costs: Sequence[float]) -> None:
        """Charge for time on duty and for positions that stand empty."""
        losses, missed = self.tally(layout.EMPTY) * downtime_costs, self.missed_downtime * downtime_costs
        downtime, each = self._estimate(losses, self.time, missed)
        for index, part in enumerate(self.parts):
            part["cost"] = {"downtime": each.at(index)}
        wage = self._request.repairman_cost
        labor = Estimate(*(wage * side for side in self.on_duty()))
        both = losses.sum(axis=1, keepdims=True) + wage * self.duty
        margin = self._estimate(both, self.time, missed)[0].margin
        total = Estimate(labor.value + downtime.value, margin)
        self.plant["cost"] = {"labor": labor, "downtime": downtime, "total": total}

    def on_duty(self) -> Estimate:
        """Estimate the mean number of repairmen on duty, overtime included."""
        if self._request.shifts is None:
            return Estimate(self._request.crew_size, 0.0)
        return self._batches.ratio(self.duty[:, 0], self.time[:, 0])

    def warnings(self, pointer: Callable[[int], str | None]) -> list[ResultWarning]:
        """Warn of the parts that broke down or waited too seldom; `pointer` finds one in the request."""
        repairs, delays = self.tally(layout.REPAIRS).sum(axis=0), self.tally(layout.DELAYED).sum(axis=0)
        is_rough = (
            (delays < results.ENOUGH_CASES) & (repairs >= results.ENOUGH_CASES) & (self._missed_waits > 0)
        )
        few_waits = [
            ResultWarning(
                code="few_waits",
                detail=f"Only {delays[index]:.0f} of {repairs[index]:,.0f} breakdowns of this kind had to "
                "wait, so the figures of their waiting are rough. Read them with their margins.",
                pointer=pointer(int(index)),
            )
            for index in np.flatnonzero(is_rough)
        ]
        return [*results.few_breakdowns(repairs, pointer), *results.capped(few_waits)]

    def _wait_lengths(self) -> Floats:
        """Average each part's waits, with a few of the plant's added in case the part has seen none."""
        waits, delays = self.tally(layout.WAITS).sum(axis=0), self.tally(layout.DELAYED).sum(axis=0)
        usual = max(typical_wait(self._request, self._rough), waits.sum() / (delays.sum() + _BORROWED_WAITS))
        lengths: Floats = (waits + _BORROWED_WAITS * usual) / (delays + _BORROWED_WAITS)
        return lengths

    def _estimate(
        self, amounts: Floats, over: Floats, missed: Floats, most: float = np.inf
    ) -> tuple[Estimate, Estimate]:
        """Estimate for the plant and for each part."""

        def ratio(numerators: Floats, denominators: Floats, allowance: Any) -> Estimate:
            value, margin = self._batches.ratio(numerators, denominators)
            with np.errstate(divide="ignore", invalid="ignore"):
                margin = np.sqrt(margin**2 + (allowance / denominators.sum(axis=0)) ** 2)
            return Estimate(np.clip(value, 0, most), np.clip(margin, 0, most))

        shares = self._rough.rates / self._rough.rate
        return ratio(amounts.sum(axis=1), over.sum(axis=1), shares @ missed), ratio(amounts, over, missed)

    def _quantiles(self, sample: Waits) -> dict[str, Estimate]:
        found = self._batches.quantiles(*sample, np.array(list(QUANTILE_LEVELS.values())))
        return {name: found.at(index) for index, name in enumerate(QUANTILE_LEVELS)}
