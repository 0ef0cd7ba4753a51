"""Requests for the repairman model, and a plain solver to check the real ones against."""

import mpmath

from roundsman.models.crew.repairman import RepairmanRequest
from tests.support.plants import exponential


def group(count, uptime, repair_time, **fields):
    """Describe a group; a bare number stands for an exponential time of that mean."""
    times = {"uptime": uptime, "repair_time": repair_time}
    laws = {name: time if isinstance(time, dict) else exponential(time) for name, time in times.items()}
    return {"count": count, **laws, **fields}


def mode(name, uptime, repair_time, **fields):
    """Describe a failure mode, as `group` does a group."""
    described = group(None, uptime, repair_time, name=name, **fields)
    del described["count"]
    return described


def group_of_modes(count, *modes, **fields):
    return {"count": count, "failure_modes": list(modes), **fields}


def daily(*periods, cycle=24, **fields):
    """Describe a calendar by (start, end) pairs, or shifts by (start, end, repairmen)."""
    listed = [dict(zip(("start", "end", "repairmen"), period, strict=False)) for period in periods]
    return {"cycle": cycle, "periods": listed, **fields}


def weekdays(start, end, **fields):
    """Describe a period from Monday to Friday."""
    return {"days": ["mon", "tue", "wed", "thu", "fri"], "from": start, "to": end, **fields}


def fleet(repairmen, *groups, **fields):
    return RepairmanRequest.model_validate({"repairmen": repairmen, "machines": list(groups), **fields})


def down_law(count, repairmen, uptime, repair_time, spares=0):
    """The birth-death probabilities, from the bottom up, in arithmetic that cannot overflow."""
    weights = [mpmath.mpf(1)]
    for down in range(count + spares):
        running = min(count, count + spares - down)
        weights.append(weights[-1] * running * repair_time / uptime / min(down + 1, repairmen))
    total = mpmath.fsum(weights)
    return [weight / total for weight in weights]
