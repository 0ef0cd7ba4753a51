"""Join the evaluations of a line's zones into one evaluation of the whole line.

Every figure of the line is a weighted sum of the zones' figures. Zones are simulated independently, so their
margins add in squares; the error estimates of a solver may all point one way, so those add plainly.
"""

import math
from collections.abc import Sequence
from operator import attrgetter

from roundsman.models.patrol.line import PatrolEvaluation, PatrolMeasures, PatrolRequest, StationMeasures
from roundsman.models.results.adding_up import Adds, rules_of
from roundsman.models.results.evaluation import ResultWarning, SimulationReport
from roundsman.models.results.measures import Cost, map_figures
from roundsman.simulation.statistics.results import capped

_RULES = rules_of(PatrolMeasures) | {"cost.downtime": Adds.PLAINLY}


def join(request: PatrolRequest, zones: Sequence[PatrolEvaluation], first: int) -> PatrolEvaluation:
    """Join zones that follow one another from position `first` on."""
    if len(zones) == 1:
        return zones[0]
    crew, measures = len(zones), [zone.measures for zone in zones]
    margins = [zone.margins or map_figures(lambda _: 0.0, zone.measures) for zone in zones]
    rates = [zone.breakdown_rate or 0.0 for zone in measures]
    weights = {
        Adds.PLAINLY: [1.0] * crew,
        Adds.BY_CREW: [1 / crew] * crew,
        Adds.BY_BREAKDOWNS: [rate / (sum(rates) or 1) for rate in rates],
        Adds.BY_MACHINES: [len(zone.stations) / request.station_count for zone in measures],
    }

    values: dict[str, float | None] = {}
    errors: dict[str, float | None] = {}
    for name, rule in _RULES.items():
        read, shares = attrgetter(name), weights[rule]
        known = [index for index in range(crew) if read(measures[index]) is not None]
        value = math.fsum(shares[index] * read(measures[index]) for index in known)
        values[name] = value if known else None
        if not known or any(read(margins[index]) is None for index in known):
            errors[name] = None
            continue
        terms = {index: shares[index] * read(margins[index]) for index in known}
        for index in known if rule is Adds.BY_BREAKDOWNS else ():
            # The weights are uncertain too, which tells as far as the zone differs from the line.
            slip = (margins[index].breakdown_rate or 0) / (sum(rates) or 1)
            terms[index] += slip * abs(read(measures[index]) - value)
        by_chance = [term for index, term in terms.items() if zones[index].simulation]
        errors[name] = math.hypot(*by_chance) + sum(
            terms[index] for index in known if not zones[index].simulation
        )

    reports = [zone.simulation for zone in zones if zone.simulation]
    has_margins = any(zone.margins for zone in zones)
    return PatrolEvaluation(
        time_unit=request.time_unit,
        method="simulation" if reports else "analytic",
        algorithm="by zone: " + "; ".join(dict.fromkeys(zone.algorithm for zone in zones)),
        measures=_measures(values, crew * request.repairman_cost, measures, first),
        margins=_measures(errors, 0.0, margins, first) if has_margins else None,
        simulation=_report(request, reports) if reports else None,
        warnings=_warnings(zones),
    )


def _measures(
    figures: dict[str, float | None], labor: float, zones: Sequence[PatrolMeasures], first: int
) -> PatrolMeasures:
    stations = [_in_crew(station, len(zones)) for zone in zones for station in zone.stations]
    turn, downtime = -first % len(stations), figures["cost.downtime"]
    cost = Cost.of(labor=labor, downtime=downtime)
    plain = {name: figure for name, figure in figures.items() if name != "cost.downtime"}
    return PatrolMeasures(**plain, cost=cost, stations=stations[turn:] + stations[:turn])


def _in_crew(station: StationMeasures, crew: int) -> StationMeasures:
    """Turn a share of one repairman's time into a share of the crew's."""
    share = station.utilization
    return station.model_copy(update={"utilization": None if share is None else share / crew})


def _report(request: PatrolRequest, reports: Sequence[SimulationReport]) -> SimulationReport:
    assert request.simulation.seed is not None
    return SimulationReport(
        seed=request.simulation.seed,
        confidence=request.simulation.confidence,
        breakdowns=sum(report.breakdowns for report in reports),
        precision_reached=all(report.precision_reached for report in reports),
        warmup_time=max((one.warmup_time for one in reports if one.warmup_time is not None), default=None),
        replications=min((one.replications for one in reports if one.replications is not None), default=None),
    )


def _warnings(zones: Sequence[PatrolEvaluation]) -> list[ResultWarning]:
    by_code: dict[str, list[ResultWarning]] = {}
    for warning in dict.fromkeys(warning for zone in zones for warning in zone.warnings):
        by_code.setdefault(warning.code, []).append(warning)
    return [warning for alike in by_code.values() for warning in capped(alike)]
