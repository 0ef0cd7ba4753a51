"""The figures of a finished run, each worked out from its definition, in the shape of a result."""

import math

from tests.support.plain_plant.things import exact, share

WAITS = ("waiting_for_crew", "waiting_for_parts", "waiting_for_equipment")
CAUSES = ("repair", *WAITS, "planned")
COSTS = ("labor", "downtime", "spares", "materials", "stock", "equipment", "backlog", "buffers")


def measures(run):
    """Give the `measures` of `repairman/evaluate`, or of `queue/evaluate`."""
    found, crews = _breakdowns(run, run.kinds), [_crew(run, crew) for crew in run.crews.all]
    cost = dict.fromkeys(COSTS, 0) | found["cost"] | {"labor": sum(crew["cost"] for crew in crews)}
    if run.streams:
        found["classes"] = [_breakdowns(run, [kind]) for kind in run.kinds]
        for one in found["classes"]:
            del one["cost"]["materials"]
    else:
        found |= _fleet(run) | (
            {"crews": crews} if "crews" in run.request else {"headcount": crews[0]["headcount"]}
        )
        cost["spares"] = sum(group["cost"]["spares"] for group in found["groups"])
        for item, listed in (("stock", "parts"), ("equipment", "equipment"), ("backlog", "backlog")):
            cost[item] = sum(one["cost"] for one in found[listed])
        cost["buffers"] = sum(map(_buffers_cost, run.lines))
    return found | {"cost": cost | {"total": sum(cost.values())}}


def ledger(run):
    """Give the `ledger` and `totals` of `queue/replay`, or of `queue/trace`."""
    done = sorted(run.done, key=lambda job: job.place[1])
    rows = [
        {"time": job.born, "repair_time": job.work, "start": job.start, "end": job.end}
        | {"wait": job.end - job.born - job.work, "priority": job.place[0]}
        | {"idle_before": job.idle_before, "queue_length": job.queue_length}
        for job in done
    ]
    span, duty, wages = max(((job.end, job.duty_at_end, job.wages_at_end) for job in done), default=(0, 0, 0))
    wait, work, queue = (sum(row[name] for row in rows) for name in ("wait", "repair_time", "queue_length"))
    downtime = sum(job.lost * _downtime_cost(run, job.kind) for job in done)
    cost = dict.fromkeys(COSTS, 0) | {"labor": wages, "downtime": downtime, "total": wages + downtime}
    totals = {
        "breakdowns": len(rows),
        "total_wait": wait,
        "total_repair_time": work,
        "total_lost_time": sum(job.lost for job in done),
        "total_idle": duty - work,
        "max_queue_length": max((row["queue_length"] for row in rows), default=0),
        "total_queue_length": queue,
        "utilization": share(work, duty),
        "repairman_idleness": share(duty - work, duty),
        "machine_idleness": share(wait, span),
        "response_share": _response_share(run, done),
        "cost": {item: share(amount, span) for item, amount in cost.items()},
    }
    if "breakdowns" in run.request:
        totals |= {"total_cost": cost, "paid_until": span}
    return {"ledger": rows, "totals": totals}


def trace(run):
    """Give the `ledger` of `repairman/trace`, without its names."""
    return [
        {name: getattr(job, name) for name in ("ready", "set_out", "start", "end", "closed", "interruptions")}
        | {"time": job.born, "duration": job.work, "crews": sorted(job.crews), "is_dropped": job.end is None}
        | {"wait": None if job.end is None else job.end - job.born - job.work}
        | ({"group": job.kind.group.index, "machine": job.machine.index} if job.position else {})
        for job in sorted(run.done + run.dropped, key=lambda job: job.place[1])
    ]


def _mean(jobs, figure):
    return share(sum(map(figure, jobs)), len(jobs))


def _response_share(run, repairs):
    limit = run.request.get("response_time")
    return None if limit is None else _mean(repairs, lambda job: job.start - job.born <= exact(limit))


def _by_cause(run, name, kinds):
    return {cause: sum(run.sums[name, cause, kind] for kind in kinds) for cause in CAUSES}


def _total(run, name, kinds):
    return sum(_by_cause(run, name, kinds).values())


def _downtime_cost(run, kind):
    """Price a stopped machine. In a line the request's price does not apply."""
    if run.streams:
        return (run.request | kind.fields).get("downtime_cost", 0)
    return (({} if kind.group.line else run.request) | kind.group.fields).get("downtime_cost", 0)


def _cost(run, kinds):
    of_machines = [kind for kind in kinds if kind.group]
    downtime = sum(_total(run, "lost", [kind]) * _downtime_cost(run, kind) for kind in of_machines)
    for line in run.lines:
        in_line = [kind for kind in of_machines if kind.group.line is line]
        downtime += _total(run, "charged", in_line) * line.fields.get("lost_output_cost", 0)
    materials = sum(job.kind.fields.get("job_cost", 0) for job in run.done if job.kind in kinds)
    return {"downtime": downtime / run.horizon, "materials": materials / run.horizon}


def _breakdowns(run, kinds):
    """Give the figures of the breakdowns among some kinds of job, and the load and cost of them all."""
    modes = [kind for kind in kinds if kind.is_mode]
    repairs = [job for job in run.done if job.kind in modes]
    on_site = [crew for crew in run.crews.all if crew.terms is None] or run.crews.all

    def mean_number(*statuses):
        return sum(run.sums[status, mode] for status in statuses for mode in modes) / run.horizon

    return {
        "breakdown_rate": len(repairs) / run.horizon,
        "machines_down": mean_number("repair", *WAITS),
        "machines_waiting": mean_number(*WAITS),
        "machines_waiting_to_start": mean_number("unstarted"),
        "mean_downtime": _mean(repairs, lambda job: job.end - job.born),
        "mean_wait": _mean(repairs, lambda job: job.end - job.born - job.work),
        "mean_wait_to_start": _mean(repairs, lambda job: job.start - job.born),
        "mean_lost_time": _mean(repairs, lambda job: job.lost),
        "wait_probability": _mean(repairs, lambda job: job.start > job.born),
        "response_share": _response_share(run, repairs),
        "utilization": share(
            sum(run.sums["at work", crew, kind] for crew in on_site for kind in kinds),
            sum(run.sums["duty", crew] for crew in on_site),
        ),
        "cost": _cost(run, kinds),
    }


def _losses(run, kinds, groups):
    possible = sum(run.sums["open", group] * len(group.positions) for group in groups)
    lost = _by_cause(run, "lost", kinds)
    return {
        "availability": share(possible - sum(lost.values()), possible),
        "lost_share": {cause: share(time, possible) for cause, time in lost.items()},
    }


def _fleet(run):
    groups, lines = [_group(run, group) for group in run.groups], [_line(run, line) for line in run.lines]
    alone = [found for found, group in zip(groups, run.groups, strict=True) if not group.line]
    machines = sum(group.fields["count"] + group.fields.get("spares", 0) for group in run.groups)
    return _losses(run, run.kinds, run.groups) | {
        "throughput": sum(one["throughput"] for one in alone + lines),
        "down_distribution": [run.sums["down", down] / run.horizon for down in range(machines + 1)],
        "groups": groups,
        "lines": lines,
        "parts": [_part(run, part) for part in run.store.parts.values()],
        "equipment": [_equipment(run, fields) for fields in run.request.get("equipment", [])],
        "backlog": [_backlog(run, *backlog.kinds) for backlog in run.backlogs],
    }


def _group(run, group):
    fields, hours = group.fields, run.sums["open", group]
    found = _breakdowns(run, group.kinds) | _losses(run, group.kinds, [group])
    found["cost"]["spares"] = fields.get("spares", 0) * fields.get("spare_cost", 0)
    made = (hours * fields["count"] - _total(run, "lost", group.kinds)) * fields.get("output_rate", 1)
    if "failure_modes" in fields:
        found["failure_modes"] = [
            _breakdowns(run, [mode]) | {"lost_share": _losses(run, [mode], [group])["lost_share"]}
            for mode in group.modes
        ]
    return found | {
        "throughput": (run.sums["flow", group.station] if group.line else made) / run.horizon,
        "full_strength_share": share(run.sums["full strength", group], hours),
        "planned_work": [_planned_work(run, kind) for kind in group.planned],
    }


def _planned_work(run, kind):
    done = [job for job in run.done if job.kind is kind]
    return {
        "done_share": share(len(done), len(done) + run.missed[kind]),
        "mean_wait_to_start": _mean(done, lambda job: job.start - job.born),
        "cost": _cost(run, [kind]),
    }


def _crew(run, crew):
    sums, headcount = run.sums, _headcount(run, crew)
    year = 168 * run.request.get("weeks_per_year", 52.18)
    return {
        "utilization": share(sums["at work", crew], sums["duty", crew]),
        "wrench_share": share(sums["hands on", crew], sums["duty", crew]),
        "call_out_rate": sums["calls", crew] / run.horizon,
        "overtime": sums["overtime", crew] / run.horizon,
        "headcount": headcount,
        "cost": sums["wages", crew] / run.horizon + crew.fields.get("salary", 0) * (headcount or 0) / year,
    }


def _headcount(run, crew):
    """Go through all weeks of the calendars' common cycle, hour by hour; periods must be whole hours."""
    if "hours_per_person" not in crew.fields:
        return None
    shifts, calendars = crew.roster.shifts, [one.calendar for one in run.producers]
    hours = math.lcm(168, *(one.cycle for one in [shifts, *calendars] if one))
    rostered = [
        sum(period["repairmen"] for period in shifts.periods_at(hour))
        if shifts
        else crew.fields["repairmen"] * any(not one or one.periods_at(hour) for one in calendars)
        for hour in range(hours)
    ]
    return max(-(-168 * sum(rostered) // (hours * exact(crew.fields["hours_per_person"]))), *rostered)


def _part(run, part):
    fields, sums = part.fields, run.sums
    paid = sums["on hand", part] * fields.get("holding_cost", 0) + sums["orders", part] * fields.get(
        "order_cost", 0
    )
    return {
        "demand_rate": sums["claimed", part] / run.horizon,
        "fill_rate": share(sums["filled", part], sums["claimed", part]),
        "mean_on_hand": sums["on hand", part] / run.horizon,
        "cost": paid / run.horizon + fields["stock"] * fields.get("owning_cost", 0),
    }


def _equipment(run, fields):
    held = run.sums["held", fields["name"]] / run.horizon
    return {"utilization": held / fields["count"], "cost": fields["count"] * fields.get("cost", 0)}


def _backlog(run, kind):
    done, due = [job for job in run.done if job.kind is kind], kind.fields.get("due_within")
    open_jobs = sum(run.sums[status, kind] for status in ("repair", *WAITS)) / run.horizon
    return {
        "open_jobs": open_jobs,
        "mean_wait_to_start": _mean(done, lambda job: job.start - job.born),
        "on_time_share": None if due is None else _mean(done, lambda job: job.end - job.born <= exact(due)),
        "cost": open_jobs * kind.fields.get("waiting_cost", 0),
    }


def _buffers_cost(line):
    return sum(station.room * station.fields.get("buffer_cost", 0) for station in line.listed)


def _line(run, line):
    sums, horizon, hours = run.sums, run.horizon, run.sums["open", line.listed[0].group]
    kinds, lost = (
        [kind for one in line.listed for kind in one.group.kinds],
        sums["lost output", line] / horizon,
    )
    stations = [
        {f"{name}_share": share(sums[name, one], one.full * hours) for name in ("down", "starved", "blocked")}
        | {"lost_output": _total(run, "charged", one.group.kinds) / horizon}
        | {"mean_level": sums["level", one] / horizon}
        for one in line.listed
    ]
    return {
        "full_rate": float(line.full_rate),
        "throughput": sums["delivered", line] / horizon,
        "lost_output": lost,
        "efficiency": share(sums["delivered", line], line.full_rate * hours),
        "lost_output_by": {cause: loss / horizon for cause, loss in _by_cause(run, "charged", kinds).items()},
        "cost": lost * line.fields.get("lost_output_cost", 0) + _buffers_cost(line),
        "stations": stations,
    }
