"""The choice of work: go through the ready jobs, the most urgent and then the oldest first."""

import math

from tests.support.plain_plant import jobs
from tests.support.plain_plant.things import exact


def choose_work(plant):
    """Start what can be started. After a start that takes people from another job, begin again at the top."""
    while _go_through_jobs(plant):
        pass
    jobs.note_readiness(plant)


def _go_through_jobs(plant):
    jobs.note_readiness(plant)
    kept = set()
    for job in plant.most_urgent_first():
        if not _can_set_out(plant, job):
            continue
        crews = [crew for crew in plant.crews.all if _can_do(plant, crew, job)]
        if sum(crew.on_duty for crew in crews) < job.team:
            continue
        people = [crew for crew in crews if crew not in kept for _ in range(plant.crews.free(crew))]
        interrupted = []
        for other in _may_yield_to(plant, job):
            able = [hand.crew for hand in other.hands if hand.crew in crews]
            if able and len(people) < job.team:
                interrupted.append(other)
                people += able
        if len(people) < job.team:
            kept.update(crews)
            continue
        for other in interrupted:
            plant.crews.free_team(other)
        plant.crews.give_team(job, sorted(people, key=lambda crew: crew.index)[: job.team])
        jobs.set_out(plant, job)
        holding = [other.pieces for other in plant.jobs]
        jobs.note_readiness(plant)
        if plant.crews.hand_over() or interrupted or holding != [other.pieces for other in plant.jobs]:
            return True
    return False


def _can_set_out(plant, job):
    if job.hands or jobs.lacks_parts(job) or jobs.waits_for_machine(job) or jobs.lacks_equipment(plant, job):
        return False
    return job.set_out is not None or plant.is_open(job.kind.window)


def _has_skill(crew, job):
    skill = job.kind.fields.get("skill")
    return skill is None or skill in crew.fields.get("skills", [skill])


def _can_do(plant, crew, job):
    """People of a day crew are not called for a job that those on duty in that crew could do."""
    terms = crew.terms
    if terms is None or not _has_skill(crew, job):
        return _has_skill(crew, job)
    return (
        job.kind.work in terms.get("called_for", ["breakdowns"])
        and job.place[0] <= terms.get("max_priority", math.inf)
        and plant.now - job.ready >= exact(terms.get("after", 0))
        and not (crew.by_day and crew.by_day.on_duty and _has_skill(crew.by_day, job))
    )


def _may_yield_to(plant, job):
    """List the jobs that this one may interrupt, the least urgent first. Overtime is never interrupted."""
    others = reversed(plant.most_urgent_first()) if plant.request.get("preemptive") else ()
    return [
        one for one in others if one.place[0] > job.place[0] and not any(hand.overtime for hand in one.hands)
    ]
