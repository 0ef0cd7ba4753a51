"""Join the evaluations of a line's zones into one evaluation of the whole line.

Every figure of the line is a weighted sum of the zones' figures. Like zones share one evaluation, and so one
error, which counts once for each of them. Unlike zones are simulated independently, so their margins add in
squares; the error estimates of a solver may all point one way, so those add plainly.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter

from roundsman.models.patrol.line import PatrolEvaluation, PatrolMeasures, PatrolRequest, StationMeasures
from roundsman.models.patrol.zones import Span
from roundsman.models.results.adding_up import Adds, rules_of
from roundsman.models.results.evaluation import ResultWarning, SimulationReport
from roundsman.models.results.measures import Cost, map_figures
from roundsman.simulation.statistics.derived import with_derived

_RULES = rules_of(PatrolMeasures) | {"cost.downtime": Adds.PLAINLY}


def join(request: PatrolRequest, by_span: Mapping[Span, PatrolEvaluation]) -> PatrolEvaluation:
    """Join zones that cover the line. Like zones must be given the very same evaluation."""
    crew, copies = len(by_span), Counter(map(id, by_span.values()))
    zones = list({id(zone): zone for zone in by_span.values()}.values())
    if crew == 1:
        return zones[0].as_asked(request)
    measures = [zone.measures for zone in zones]
    margins = [zone.margins or map_figures(lambda _: 0.0, zone.measures) for zone in zones]
    values, errors = _totals(zones, margins, [copies[id(zone)] for zone in zones], request.station_count)

    def whole(figures: dict[str, float | None], labor: float, parts: list[PatrolMeasures]) -> PatrolMeasures:
        cost = Cost.of(labor=labor, downtime=figures.pop("cost.downtime"))
        if not request.per_station:
            return PatrolMeasures(**figures, cost=cost)
        in_crew = {
            id(zone): [_in_crew(station, crew) for station in part.stations]
            for zone, part in zip(zones, parts, strict=True)
        }
        stations = _along_the_line(request, {span: in_crew[id(zone)] for span, zone in by_span.items()})
        return PatrolMeasures(**figures, cost=cost, stations=stations)

    reports = [zone.simulation for zone in zones if zone.simulation]
    joined = PatrolEvaluation(
        time_unit=request.time_unit,
        method="simulation" if reports else "analytic",
        algorithm="by zone: " + "; ".join(dict.fromkeys(zone.algorithm for zone in zones)),
        measures=whole(values, crew * request.repairman_cost, measures),
        margins=whole(errors, 0.0, margins) if any(zone.margins for zone in zones) else None,
        simulation=_report(request, reports) if reports else None,
        warnings=_warnings(zones),
    )
    return with_derived(request, joined)


def _totals(
    zones: Sequence[PatrolEvaluation], margins: Sequence[PatrolMeasures], copies: Sequence[int], length: int
) -> tuple[dict[str, float | None], dict[str, float | None]]:
    """Add up the figures of so many copies of each zone. Return them, and their margins."""
    measures, crew = [zone.measures for zone in zones], sum(copies)
    rate = sum(count * (zone.breakdown_rate or 0) for count, zone in zip(copies, measures, strict=True)) or 1
    weight_of: dict[Adds, Callable[[PatrolMeasures], float]] = {
        Adds.PLAINLY: lambda zone: 1,
        Adds.BY_CREW: lambda zone: 1 / crew,
        Adds.BY_BREAKDOWNS: lambda zone: (zone.breakdown_rate or 0) / rate,
        Adds.BY_MACHINES: lambda zone: len(zone.stations) / length,
    }
    values: dict[str, float | None] = {}
    errors: dict[str, float | None] = {}
    for name, rule in _RULES.items():
        read = attrgetter(name)
        weights = {
            index: copies[index] * weight_of[rule](zone)
            for index, zone in enumerate(measures)
            if read(zone) is not None
        }
        value = math.fsum(weight * read(measures[index]) for index, weight in weights.items())
        values[name] = value if weights else None
        if not weights or any(read(margins[index]) is None for index in weights):
            errors[name] = None
            continue
        terms = {index: weight * read(margins[index]) for index, weight in weights.items()}
        for index in weights if rule is Adds.BY_BREAKDOWNS else ():
            # The weights are uncertain too, which tells as far as the zone differs from the line.
            slip = copies[index] * (margins[index].breakdown_rate or 0) / rate
            terms[index] += slip * abs(read(measures[index]) - value)
        by_chance = [term for index, term in terms.items() if zones[index].simulation]
        by_solver = [term for index, term in terms.items() if not zones[index].simulation]
        errors[name] = math.hypot(*by_chance) + sum(by_solver)
    return values, errors


def _in_crew(station: StationMeasures, crew: int) -> StationMeasures:
    """Turn a share of one repairman's time into a share of the crew's."""
    share = station.utilization
    return station.model_copy(update={"utilization": None if share is None else share / crew})


def _along_the_line(
    request: PatrolRequest, by_span: Mapping[Span, list[StationMeasures]]
) -> list[StationMeasures]:
    """List the zones' stations in the order sent, each under its own name."""
    spans = sorted(by_span)
    stations = [station for span in spans for station in by_span[span]]
    turn = -spans[0].first % len(stations)
    return [
        found if found.name == sent.name else found.model_copy(update={"name": sent.name})
        for found, sent in zip(stations[turn:] + stations[:turn], request.line, strict=True)
    ]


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
    return [warning for alike in by_code.values() for warning in ResultWarning.once(alike)]
