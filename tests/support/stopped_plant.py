"""Stop the plain simulator at random moments, forecast from what a caller would see, and compare.

A forecast is calibrated if what then happens is below its p50 half of the time, and below its p90 nine times
in ten. Times often tie with a percentile, so the shares strictly below and not above it are both counted.
"""

import copy
import math
import random
from fractions import Fraction
from typing import NamedTuple

from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.validation import validate
from roundsman.simulation.crew.forecast.solver import forecast
from tests.support.plain_plant import PlainPlant
from tests.support.plain_plant.chance import random_draws
from tests.support.random_plants import random_plant

LEVELS = {"p50": 0.5, "p90": 0.9}

_TIE = 0.01
"""The plain simulator rounds its times, so it may miss a percentile by this much and still be on it."""
_MOST_OPEN_JOBS = 25
_WARM_UP, _LONGEST_GAP = 150, 30


class Trial(NamedTuple):
    figure: str
    happened: float
    forecast: object


def trials(seed, stops, features=None, replications=200):
    """Forecast a random plant from some moments of one long run, unless its crew cannot keep up."""
    dice, plant = random.Random(seed), _steady(random_plant(seed, features))
    draw = random_draws(seed)
    run = PlainPlant(plant, lambda *arguments: Fraction(draw(*arguments)), math.inf)
    moment, found, followed = Fraction(_WARM_UP), [], []
    for _ in range(stops):
        moment += Fraction(dice.randrange(1, 64 * _LONGEST_GAP, 2), 64)
        if not _run_until(run, moment):
            return []
        horizon, stopped = dice.choice([2, 6, 16]), _stopped_jobs(run)
        options = {"seed": dice.randrange(2**31), "replications": replications}
        told = _as_seen(run, stopped, dice) | {"horizon": horizon, "simulation": options}
        result, before = forecast(validate(ForecastRequest, told)), _lost_time(run)
        followed += [(job, moment, one.back_in) for job, one in zip(stopped, result.down, strict=True)]
        run.run(until=(moment := moment + horizon))
        found.append(Trial("lost_time", _lost_time(run) - before, result.totals.lost_time))
    if not _run_until(run, moment + 400) or any(job.end is None for job, _, _ in followed):
        return []
    return found + [Trial("back_in", float(job.end - then), back) for job, then, back in followed if back]


def shares(found, figure, level):
    """Give the shares of trials that were strictly below a percentile, and not above it."""
    gaps = [one.happened - getattr(one.forecast, level) for one in found if one.figure == figure]
    return sum(gap < -_TIE for gap in gaps) / len(gaps), sum(gap <= _TIE for gap in gaps) / len(gaps)


def _steady(plant):
    """Make it a plant with a long run, whose machines are not down most of the time.

    Repairs get a continuous law, since times that tie with a percentile test it little.
    """
    del plant["simulation"]
    for group in plant["machines"]:
        for mode in group.get("failure_modes", [group]):
            if "samples" in mode["uptime"]:
                mode["uptime"] = {
                    "type": "weibull",
                    "shape": 2,
                    "scale": 25 + 2 * max(mode["uptime"]["samples"]),
                }
            mode["repair_time"] = {
                "type": "lognormal",
                "mean": max(mode["repair_time"]["samples"]) / 1.5,
                "cv": 0.7,
            }
            if "age_kept" in mode:
                mode["age_kept"] = 0.3
        for job in group["planned_work"]:
            job["every"] *= 3
    return plant


def _run_until(run, moment):
    while run.now < moment and len(run.jobs) <= _MOST_OPEN_JOBS:
        run.run(until=min(moment, run.now + 50))
    return len(run.jobs) <= _MOST_OPEN_JOBS


def _lost_time(run):
    return sum(time for key, time in run.sums.items() if isinstance(key, tuple) and key[0] == "lost")


def _stopped_jobs(run):
    def stops_machine(job):
        is_begun = job.kind.work == "planned_work" and job.start is not None
        return job.kind.is_mode or (is_begun and job.kind.fields.get("stops_machine", True))

    return [job for job in run.jobs if stops_machine(job)]


def _as_seen(run, stopped, dice):
    """Write the request of a maintenance system. Each of its optional records is there half of the time."""
    told = copy.deepcopy(run.request)
    knows_modes, knows_ages, knows_store = (dice.random() < 0.5 for _ in range(3))
    told["down"] = [_down_entry(run, job, knows_modes, knows_store) for job in stopped]
    told["running"] = [
        _running_entry(run, group, position)
        for group in (run.groups if knows_ages else ())
        for position in group.positions
        if position not in group.empty
    ]
    for fields in told.get("parts", []) if knows_store else ():
        part = run.store.parts[fields["name"]]
        promised = sum(job.lacks[part] for job in stopped) // fields.get("order_size", 1)
        fields |= {
            "on_hand": part.on_shelf,
            "on_order": [float(left) for left in sorted(part.orders)[promised:]],
        }
    for fields, source in zip(told.get("backlog", []), run.backlogs, strict=True):
        fields["open_jobs"] = sum(job.kind in source.kinds for job in run.jobs)
    for fields, line in zip(told.get("lines", []), run.lines, strict=True):
        for station, seen in zip(fields["stations"], line.listed, strict=True):
            station["level"] = min(float(seen.level), station.get("buffer", 0))
    cycle = validate(ForecastRequest, told | {"horizon": 1} | {"now": 0}).plant.timetable
    return told | {"now": float(run.calendar_time % Fraction(cycle.cycle))}


def _down_entry(run, job, knows_modes, knows_store):
    group = job.kind.group
    entry = {"group": group.index, "down_for": float(run.now - (job.born if job.kind.is_mode else job.start))}
    if not job.kind.is_mode:
        entry["planned_work"] = group.planned.index(job.kind)
    elif knows_modes and "failure_modes" in run.request["machines"][group.index]:
        entry["failure_mode"] = job.kind.fields["name"]
    if job.start is not None:
        entry["repaired_for"] = float(job.work - job.left)
    if knows_store and any(job.lacks.values()):
        entry["parts_in"] = float(max(job.delay or 0, *(_promised(run, job, part) for part in +job.lacks)))
    return entry


def _promised(run, job, part):
    """Give the time until the order that will meet a job's claim, if no more urgent job takes it."""
    ahead = sum(other.lacks[part] for other in run.jobs if other.place <= job.place)
    return sorted(part.orders)[math.ceil(ahead / part.fields.get("order_size", 1)) - 1]


def _running_entry(run, group, position):
    ages = {mode.fields.get("name"): float(position.machine.age[mode]) for mode in group.modes}
    waiting = {job.kind: job.born - run.now for job in run.jobs if job.position is position}
    due_in = {str(at): float(waiting.get(kind, position.due[kind])) for at, kind in enumerate(group.planned)}
    return {"group": group.index, "ages": ages if len(ages) > 1 else ages.popitem()[1], "due_in": due_in}
