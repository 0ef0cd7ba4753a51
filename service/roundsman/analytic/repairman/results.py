"""From what a solver finds for each group to the evaluation of the plant: by mode, group and crew."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from roundsman.analytic.measures import Delay, delay_figures, response_warnings, whole_figures
from roundsman.analytic.repairman.conditions import clock_of, crews_for
from roundsman.analytic.working_clock import WorkingClock
from roundsman.models import limits
from roundsman.models.base import Floats
from roundsman.models.crew.fleet_measures import (
    CrewMeasures,
    GroupMeasures,
    LostShare,
    ModeMeasures,
    RepairmanMeasures,
)
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.plant.form import Group, Plant
from roundsman.models.results.adding_up import Adds
from roundsman.models.results.measures import Cost, PartCost, Quantiles


class EmptyPositions(NamedTuple):
    """Mean numbers of empty positions during production, by what the stopped machines are doing."""

    repair: float
    waiting: float


class GroupSolution(NamedTuple):
    """What a solver finds for one group."""

    producing: float
    """The mean number of positions that are filled during production. It is found apart from the number that
    are empty, so that neither loses digits when it is tiny."""
    delays: Sequence[Delay]
    """For each mode, in calendar time."""
    empty: Sequence[EmptyPositions]
    """For each mode."""
    full_strength: float | None
    """The share of production time in which no position is empty; None if the solver cannot tell."""

    @classmethod
    def from_working_time(
        cls,
        group: Group,
        clock: WorkingClock,
        producing: float,
        full_strength: float | None,
        delays: Sequence[Delay],
        empty: Sequence[EmptyPositions] | None = None,
    ) -> "GroupSolution":
        """Convert delays that were found on the working clock.

        Without spares `empty` may be left out. Each stopped machine then empties a position, and Little's law
        gives their number.
        """
        on_calendar, stopped = [], []
        for mode, delay in zip(group.modes, delays, strict=True):
            rate, repair_time = producing / mode.uptime.mean_time, mode.repair_time.mean_time
            on_calendar.append(clock.on_calendar(delay, repair_time))
            stopped.append(EmptyPositions(rate * repair_time, rate * delay.mean_wait))
        return cls(producing, on_calendar, empty or stopped, full_strength)


def shared_by_modes(group: Group, repair: float, waiting: float) -> list[EmptyPositions]:
    """Share a group's empty positions among modes that queue alike, by their shares of the breakdowns."""
    uptime = group.mean_uptime
    shares = [uptime / mode.uptime.mean_time for mode in group.modes]
    return [EmptyPositions(share * repair, share * waiting) for share in shares]


def fleet_evaluation(
    request: RepairmanRequest,
    algorithm: str,
    measures: RepairmanMeasures,
    margins: RepairmanMeasures | None = None,
) -> RepairmanEvaluation:
    """Frame a solver's measures, and their margins unless they are exact."""
    return RepairmanEvaluation(
        time_unit=request.time_unit,
        method="analytic",
        algorithm=algorithm,
        measures=measures,
        margins=margins,
        warnings=response_warnings(request, measures),
    )


def fleet_measures(
    request: RepairmanRequest,
    solutions: Sequence[GroupSolution],
    quantiles: Quantiles | None = None,
    down_distribution: list[float] | None = None,
) -> RepairmanMeasures:
    """Complete the measures of a plant. `quantiles` are those of all its breakdowns, in working time."""
    plant = request.plant
    clock, on_duty = clock_of(plant), plant.timetable.mean_on_duty
    solved = list(zip(plant.groups, solutions, strict=True))
    groups = [_group_measures(group, solution, clock.open_share, on_duty) for group, solution in solved]
    positions = [group.positions for group in plant.groups]
    rates = [group.breakdown_rate or 0 for group in groups]
    costs = [group.cost for group in groups if group.cost]
    return RepairmanMeasures(
        groups=groups,
        crews=_crew_measures(plant, solutions) if plant.names_crews else None,
        cost=Cost.of(
            **plant.fixed_costs,
            downtime=math.fsum([cost.downtime or 0 for cost in costs]),
            materials=math.fsum([cost.materials or 0 for cost in costs]),
        ),
        headcount=None if plant.names_crews else plant.crews[0].headcount,
        lost_share=_lost_share([one for solution in solutions for one in solution.empty], sum(positions)),
        throughput_bounds=request.throughput_bounds(on_duty),
        wait_to_start_quantiles=clock.quantiles_on_calendar(quantiles),
        down_distribution=down_distribution,
        **whole_figures(groups, {Adds.BY_BREAKDOWNS: rates, Adds.BY_MACHINES: positions}),
    )


def spread_over_fleet(plant: Plant, first: int, probabilities: Floats) -> list[float] | None:
    """List the probability of every number down, from those of `first` and on; None for a large plant."""
    fleet_size = plant.fleet_size
    if fleet_size > limits.DOWN_DISTRIBUTION_MACHINES:
        return None
    return [*[0.0] * first, *probabilities.tolist(), *[0.0] * (fleet_size + 1 - first - len(probabilities))]


def _group_measures(
    group: Group, solution: GroupSolution, open_share: float, on_duty: float
) -> GroupMeasures:
    by_mode: list[dict[str, Any]] = []
    downtime_costs, materials = [], []
    for mode, delay, empty in zip(group.modes, solution.delays, solution.empty, strict=True):
        rate, repair_time = (
            open_share * solution.producing / mode.uptime.mean_time,
            mode.repair_time.mean_time,
        )
        lost = open_share * (empty.repair + empty.waiting)
        figures = delay_figures(rate, repair_time, delay)
        figures["utilization"] = min(rate * repair_time * mode.need.team_size / on_duty, 1)
        figures["mean_lost_time"] = lost / rate
        by_mode.append(figures)
        downtime_costs.append(group.downtime_cost * lost)
        materials.append(mode.need.job_cost * rate)
    whole, modes = by_mode[0], None
    if group.names_modes:
        modes = [
            ModeMeasures(
                name=mode.name,
                cost=PartCost(downtime=downtime_costs[index], materials=materials[index]),
                lost_share=_lost_share([solution.empty[index]], group.positions),
                **by_mode[index],
            )
            for index, mode in enumerate(group.modes)
        ]
        whole = whole_figures(modes, {Adds.BY_BREAKDOWNS: [mode.breakdown_rate or 0 for mode in modes]})
        if all(delay.quantiles == solution.delays[0].quantiles for delay in solution.delays):
            whole["wait_to_start_quantiles"] = solution.delays[0].quantiles
    return GroupMeasures(
        name=group.name,
        availability=min(solution.producing / group.positions, 1),
        throughput=open_share * group.output_rate * solution.producing,
        cost=PartCost(
            downtime=math.fsum(downtime_costs),
            spares=group.spares * group.spare_cost,
            materials=math.fsum(materials),
        ),
        lost_share=_lost_share(solution.empty, group.positions),
        full_strength_share=None if solution.full_strength is None else min(solution.full_strength, 1),
        failure_modes=modes,
        **whole,
    )


def _lost_share(empty: Sequence[EmptyPositions], positions: int) -> LostShare:
    repair, waiting = zip(*empty, strict=True)
    return LostShare(
        repair=min(math.fsum(repair) / positions, 1),
        waiting_for_crew=min(math.fsum(waiting) / positions, 1),
        waiting_for_parts=0.0,
        waiting_for_equipment=0.0,
        planned=0.0,
    )


def _crew_measures(plant: Plant, solutions: Sequence[GroupSolution]) -> list[CrewMeasures]:
    """Give each crew's figures. Every mode has just one crew that repairs it."""
    open_share, at_work = clock_of(plant).open_share, [0.0] * len(plant.crews)
    for group, solution in zip(plant.groups, solutions, strict=True):
        for mode in group.modes:
            rate = open_share * solution.producing / mode.uptime.mean_time
            at_work[crews_for(plant, mode)[0]] += rate * mode.repair_time.mean_time * mode.need.team_size
    on_duty = (plant.timetable.on_duty @ plant.timetable.shares).tolist()
    wages = (plant.fixed_wages @ plant.timetable.shares).tolist()
    shares = [
        min(busy / people, 1) if people else None for busy, people in zip(at_work, on_duty, strict=True)
    ]
    return [
        CrewMeasures(
            name=crew.name,
            utilization=share,
            wrench_share=share,
            cost=cost,
            call_out_rate=0.0,
            overtime=0.0,
            headcount=crew.headcount,
        )
        for crew, share, cost in zip(plant.crews, shares, wages, strict=True)
    ]
