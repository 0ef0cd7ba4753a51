"""What a stretch of time in which nothing changes adds to the sums of a run."""

from collections import Counter

from tests.support.plain_plant import jobs


def add_time(plant, step):
    """Past the horizon only each job's own lost time, and the crew's hours and wages so far, go on."""
    rates = Counter()
    _people(plant, rates)
    _jobs(plant, rates, step)
    for line in plant.lines:
        _line(plant, line, rates, step)
    for part in plant.store.parts.values():
        rates["on hand", part] = part.on_shelf
    for group in plant.groups:
        rates["open", group] = group.is_producing
        rates["full strength", group] = group.is_producing and not group.empty
    plant.duty_so_far += step * sum(rates["duty", crew] for crew in plant.crews.all)
    plant.wages_so_far += step * sum(rates["wages", crew] for crew in plant.crews.all)
    if plant.now < plant.horizon:
        for key, rate in rates.items():
            plant.sums[key] += step * rate


def count_queue(plant):
    """Note, for each breakdown of a queue at this instant, how many wait once work has been chosen."""
    for job in plant.jobs + plant.done if plant.streams else ():
        if job.queue_length is None:
            job.queue_length = sum(not other.hands for other in plant.jobs)


def _people(plant, rates):
    for crew in plant.crews.all:
        roster = crew.roster
        rates["duty", crew], rates["overtime", crew] = crew.on_duty, roster.covering
        rates["wages", crew] = roster.covering * roster.cover_wage()
        if crew.terms is not None:
            rates["wages", crew] += roster.rostered * crew.terms.get("retainer", 0)
        elif "salary" not in crew.fields:
            rates["wages", crew] += roster.wages
    for job in plant.jobs + plant.wrapping:
        for hand in job.hands:
            crew, call, overtime = hand.crew, hand.call, hand.overtime
            rates["at work", crew] += 1
            rates["at work", crew, job.kind] += 1
            rates["hands on", crew] += job.on_the_way is None and job.end is None
            rates["duty", crew] += bool(overtime)
            rates["overtime", crew] += bool(overtime)
            rates["wages", crew] += overtime.wage if overtime else call.wage if call else 0
            rates["wages", crew] -= call.wage if call and call.prepaid else 0


def _jobs(plant, rates, step):
    rates["down", sum(job.kind.is_mode for job in plant.jobs)] = 1
    for job in plant.jobs:
        rates[jobs.status(plant, job), job.kind] += 1
        rates["unstarted", job.kind] += job.start is None
        for piece in job.pieces:
            rates["held", piece] += 1
    for producer in plant.producers:
        stopped = _stopping(plant, producer)
        for job in stopped:
            lost = producer.is_producing * (len(producer.empty) / len(stopped) if job.position else 1)
            rates["lost", _cause(plant, job), job.kind] += lost
            job.lost += step * lost


def _line(plant, line, rates, step):
    rates["delivered", line] = line.stations[-1].flow
    loss = line.full_rate * line.is_producing - line.pacing.flow
    rates["lost output", line] = loss
    charged = line.holding_down() if loss else []
    for station in charged:
        stopped = _stopping(plant, station.group)
        for job in stopped:
            rates["charged", _cause(plant, job), job.kind] += loss / len(charged) / len(stopped)
    for station in line.listed:
        rates["flow", station] = station.flow
        rates["level", station] = station.level + station.filling * step / 2
        rates["down", station] = station.full * line.is_producing - station.capacity
        rates["starved", station] = station.capacity - station.supply
        rates["blocked", station] = station.supply - station.flow


def _stopping(plant, group):
    """List the jobs that have a machine of this group stopped."""
    own = [job for job in plant.jobs if job.kind.group is group and job.stops]
    return [job for job in own if job.kind.is_mode or job.start is not None]


def _cause(plant, job):
    return jobs.status(plant, job) if job.kind.is_mode else "planned"
