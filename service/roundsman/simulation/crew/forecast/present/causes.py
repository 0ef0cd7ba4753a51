"""Why a machine is down, and whether it still waits for parts, given all that is told (Bayes's rule).

A machine has been down for a time t, and has had r of hands-on work. Mode m has the breakdown rate q, the
repair time S and the wait for parts D, which is the longer of its parts delay and its wait for stock. Then

    P(m, D) is proportional to q x P(S > r) x P(D) x L(t - D),

where L(u) is the chance that a job which became ready u ago has had no more work than it has. L is 1 while
the parts are not here, or nobody was on duty. It is next to nothing if people have stood idle since. Where
they may have been busy it falls off exponentially, as waits in a queue do. Modes with the same people and
no wait for parts have the same L, which then drops out.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from roundsman.models.base import SECONDS_IN, Floats
from roundsman.models.crew.present_state import Stopped
from roundsman.models.distributions import RandomTime
from roundsman.models.plant.form import Mode, Need, Plant
from roundsman.simulation.crew.forecast.present.in_hand import need_of, people_for, recent_duty
from roundsman.simulation.crew.forecast.present.survival import log_survival

_SECONDS_TO_REACT = 600
"""People who are idle for about this long beside a ready job prove little: reports lag, and shifts begin."""
_LEAST_LOG_CHANCE = math.log(1e-6)
"""L is never less, since live data can be wrong."""
_LEAST_SLACK = 0.05
_CELLS = np.linspace(1, 0, 129) ** 2
"""The times since a job became ready over which L is averaged, as shares of the longest."""


class Cause(NamedTuple):
    """One explanation of a stopped machine."""

    chance: float
    mode: int
    """0 for a machine that stands for planned work."""
    wait: RandomTime | None = None
    """The law of its wait for parts, if they are not here yet."""
    waited: float = 0.0
    """How long that wait has lasted or, if its parts are here, how long they have been."""


class Evidence:
    """What the rosters and the other stopped machines say of how long a ready job can have been left."""

    def __init__(self, plant: Plant, stopped: Sequence[Stopped], rates: Sequence[Floats]) -> None:
        """`rates` has the breakdown rate of each mode of each group, for one machine."""
        self._plant, self._duty = plant, recent_duty(plant.timetable)
        self._known: dict[Need, tuple[Floats, Floats]] = {}
        likeliest = [
            need_of(plant, one, int(np.argmax(_log_priors(plant, one, rates[one.group])))) for one in stopped
        ]
        self._in_hand = [need for need, one in zip(likeliest, stopped, strict=True) if one.is_in_hand]
        waiting = [need for need, one in zip(likeliest, stopped, strict=True) if not one.is_in_hand]
        self._largest_team = max((need.team_size for need in waiting), default=1)
        self._busy_for = _busy_for(plant, stopped)
        repair, self._usual_wait = _usual_times(plant, rates, len(stopped))
        self._reaction = min(_SECONDS_TO_REACT / SECONDS_IN[plant.time_unit], repair / 2) or math.inf
        self._may_seem_idle = bool(plant.backlog) or not all(job.stops_machine for job in plant.planned_jobs)

    def log_chance(self, machine: Stopped, need: Need, ready_for: Floats) -> Floats:
        """Give log L for each time since the job became ready."""
        ago, (staffed, idle) = self._duty.ago, self._looking_back(people_for(need))
        on_duty_for = np.minimum(ago[1:], ready_for[:, None]) - ago[:-1]
        explained = max(self._busy_for, machine.repaired_for or 0.0)
        left_for = np.maximum(np.maximum(on_duty_for, 0) @ staffed - explained, 0)
        log_chance: Floats = -left_for / self._usual_wait
        if machine.repaired_for is None:
            idle_for = np.maximum(np.minimum(ago[1:], machine.down_for) - ago[:-1], 0) * idle
            was_ready = ready_for[:, None] > ago[:-1] + self._time_to_come(need)
            log_chance -= was_ready @ idle_for / self._reaction
        return np.maximum(log_chance, _LEAST_LOG_CHANCE)

    def _looking_back(self, need: Need) -> tuple[Floats, Floats]:
        """Tell for each recent stretch whether a team was on duty, and whether it was surely idle."""
        if need not in self._known:
            plant, crews = self._plant, self._plant.crews_for(need)
            on_duty = self._duty.on_duty[crews].sum(axis=0)
            rivals = [other for other in self._in_hand if set(plant.crews_for(other)) & set(crews)]
            spare = on_duty - sum(other.team_size for other in rivals)
            staffed = on_duty >= need.team_size
            idle = spare >= max(need.team_size, self._largest_team)
            has_equipment = all(
                sum(piece in other.equipment for other in self._in_hand) < plant.equipment[piece].count
                for piece in need.equipment
            )
            is_certain = (
                has_equipment and not self._may_seem_idle and not any(plant.crews[at].absence for at in crews)
            )
            # Before the last time that everybody was busy, nothing is known of who was idle.
            idle &= is_certain & ~np.logical_or.accumulate(staffed & ~idle)
            self._known[need] = staffed.astype(np.float64), idle.astype(np.float64)
        return self._known[need]

    def _time_to_come(self, need: Need) -> float:
        """Give the usual time from when a job is ready until an idle team begins on it."""
        terms = [self._plant.crews[index].call_out for index in self._plant.crews_for(need)]
        calls = [one.after + (one.delay.mean_time if one.delay else 0) for one in terms if one]
        return need.mean_overhead + max(calls, default=0.0)


def causes_of(
    plant: Plant, machine: Stopped, rates: Floats, waits: Mapping[str, RandomTime], evidence: Evidence
) -> list[Cause]:
    """List a machine's explanations. `waits` has the wait for parts of each mode with one, by its pointer."""
    modes, priors = plant.groups[machine.group].modes, _log_priors(plant, machine, rates)
    causes, weights = [], []
    for index in np.flatnonzero(priors > -np.inf).tolist():
        wait = None if machine.planned_job is not None else waits.get(modes[index].pointer)
        for weight, cause in _given_mode(machine, index, need_of(plant, machine, index), wait, evidence):
            causes.append(cause)
            weights.append(priors[index] + weight)
    chances = np.exp(np.array(weights) - logsumexp(weights))
    return [cause._replace(chance=chance) for cause, chance in zip(causes, chances, strict=True) if chance]


def _log_priors(plant: Plant, machine: Stopped, rates: Floats) -> Floats:
    """Weigh the modes by their rates, and by the chance that their repair lasts as long as this one has."""
    modes: Sequence[Mode] = plant.groups[machine.group].modes
    if machine.planned_job is not None or machine.mode is not None or len(modes) == 1:
        return np.where(np.arange(len(modes)) == (machine.mode or 0), 0.0, -np.inf)
    priors: Floats = np.log(rates)
    if machine.repaired_for:
        lasting = np.array([log_survival(mode.repair_time, machine.repaired_for) for mode in modes])
        if np.isneginf(lasting).all():  # No mode takes so long. The one that takes longest comes nearest.
            means = np.array([mode.repair_time.mean_time for mode in modes])
            lasting[means == means.max()] = 0
        priors = priors + lasting
    return priors


def _given_mode(
    machine: Stopped, mode: int, need: Need, wait: RandomTime | None, evidence: Evidence
) -> list[tuple[float, Cause]]:
    """List the explanations within one mode, each with the logarithm of its likelihood."""
    down_for, worked = machine.down_for, machine.repaired_for
    if machine.parts_in is not None and machine.parts_in.mean_time:
        # It was told to wait for parts, which speaks against a mode that takes none.
        return [(0.0 if wait or need.parts else _LEAST_LOG_CHANCE, Cause(1, mode, machine.parts_in))]
    if worked is not None and not 0 < down_for >= worked:
        return [(0.0, Cause(1, mode, None, worked))]
    if wait is None:
        return [
            (
                float(evidence.log_chance(machine, need, np.array([down_for]))[0]),
                Cause(1, mode, None, down_for),
            )
        ]
    ready_for = (worked or 0.0) + (down_for - (worked or 0.0)) * _CELLS
    survival = log_survival(wait, (down_for - ready_for) * (1 + 1e-12))
    shares = -np.diff(np.exp(survival), prepend=1.0) * np.exp(evidence.log_chance(machine, need, ready_for))
    here = float(shares.sum())
    since = float(shares @ ready_for / here) if here > 0 else worked or 0.0
    if worked is not None or machine.parts_in is not None:
        return [
            (max(math.log(here) if here > 0 else -math.inf, _LEAST_LOG_CHANCE), Cause(1, mode, None, since))
        ]
    found = [(float(survival[-1]), Cause(1, mode, wait, down_for))]
    return [*found, (math.log(here), Cause(1, mode, None, since))] if here > 0 else found


def _busy_for(plant: Plant, stopped: Sequence[Stopped]) -> float:
    """Tell for how long the work in hand shows the crew to have been busy."""
    in_hand = [one for one in stopped if one.is_in_hand]
    queued = [
        one.down_for
        for one in in_hand
        if one.down_for > (one.repaired_for or 0)
        and not any(mode.parts_delay or mode.need.parts for mode in plant.groups[one.group].modes)
    ]
    return max([min((one.repaired_for or 0.0 for one in in_hand), default=0.0), *queued])


def _usual_times(plant: Plant, rates: Sequence[Floats], listed: int) -> tuple[float, float]:
    """Give the mean repair, and roughly the mean wait of a job that must wait, with so many listed."""
    flows = np.concatenate([its * group.positions for its, group in zip(rates, plant.groups, strict=True)])
    teams = np.array([mode.need.team_size for mode in plant.modes])
    held = np.array([mode.repair_time.mean_time + mode.need.mean_overhead for mode in plant.modes])
    spread = np.array([1 + mode.repair_time.squared_cv for mode in plant.modes])
    load, people = float(flows @ (teams * held)), max(plant.timetable.most_on_duty, 1)
    if not load:
        return 0.0, math.inf
    under_way = float(flows @ (teams * held**2 * spread)) / (2 * load)
    slack = max(1 - (load + sum(job.load for job in plant.backlog)) / people, _LEAST_SLACK)
    return float(flows @ held / flows.sum()), (
        under_way / slack + listed * load / float(flows.sum())
    ) / people
