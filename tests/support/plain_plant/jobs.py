"""The stages of a job: waiting for parts, ready, with people on their way, worked on, and wrapped up.

`on_the_way` is the time until its team arrives, or None. `left` is what remains of the work, and after that
of the wrap-up. `pieces` is the equipment that it holds.
"""

from tests.support.plain_plant import machines
from tests.support.plain_plant.things import exact


def next_event(plant):
    """Let one job move on that is due now, and tell whether there was one. The oldest goes first."""
    with_teams = sorted(
        (job for job in plant.jobs + plant.wrapping if job.hands), key=lambda job: job.place[1]
    )
    for job in with_teams:
        if job.on_the_way is None and job.left == 0:
            if job in plant.wrapping:
                plant.crews.free_team(job)
            else:
                _end_work(plant, job)
            return True
    for job in with_teams:
        if job.on_the_way == 0:
            _arrive(plant, job)
            return True
    for job in with_teams:
        if any(hand.overtime and hand.overtime.left == 0 for hand in job.hands):
            plant.crews.free_team(job)
            return True
    return False


def note_readiness(plant):
    """Date the jobs that have just got their parts, and take equipment from those that would block it.

    Planned work cannot start while its machine is stopped, and the repair may need the very bay that it
    holds.
    """
    for job in plant.jobs:
        if job.ready is None and not lacks_parts(job):
            job.ready = plant.now
        if not job.hands and waits_for_machine(job):
            job.pieces = []


def lacks_parts(job):
    return bool(job.delay or job.lacks.total())


def lacks_equipment(plant, job):
    held = [piece for other in plant.jobs for piece in other.pieces]
    taken = [
        one["name"] for one in plant.request.get("equipment", []) if held.count(one["name"]) >= one["count"]
    ]
    return not job.pieces and any(name in taken for name in job.kind.fields.get("needs", ()))


def waits_for_machine(job):
    is_unstarted_stop = job.kind.work == "planned_work" and job.stops and job.start is None
    return is_unstarted_stop and job.position in job.kind.group.empty


def status(plant, job):
    """Name what an open job is doing, as `lost_share` does."""
    if job.hands:
        return "repair" if job.on_the_way is None else "waiting_for_crew"
    if lacks_parts(job):
        return "waiting_for_parts"
    return "waiting_for_equipment" if lacks_equipment(plant, job) else "waiting_for_crew"


def set_out(plant, job):
    """Send off the team that a job has just been given. It waits for its last member, and then travels."""
    fields = job.kind.fields
    travel = plant.draw(fields["travel_time"], "travel", job, job.kind, 0) if "travel_time" in fields else 0
    job.on_the_way = max(hand.call.delay if hand.call else 0 for hand in job.hands) + travel
    job.pieces, job.set_outs = fields.get("needs", []), job.set_outs + 1
    if job.set_out is None:
        job.set_out = plant.now
    if job.on_the_way == 0:
        _arrive(plant, job)


def countdowns(plant):
    steps = [job.delay for job in plant.jobs if job.delay]
    steps += [job.on_the_way or job.left for job in plant.jobs + plant.wrapping if job.hands]
    waits = [exact(crew.terms.get("after", 0)) for crew in plant.crews.on_call]
    ready = [job.ready for job in plant.jobs if job.ready is not None]
    return steps + [time + wait - plant.now for time in ready for wait in waits if time + wait > plant.now]


def pass_time(plant, step):
    for job in plant.jobs + plant.wrapping:
        job.delay = max(job.delay - step, 0)
        if job.on_the_way is not None:
            job.on_the_way -= step
        elif job.hands:
            job.left -= step


def _arrive(plant, job):
    job.on_the_way = None
    if waits_for_machine(job):
        plant.crews.free_team(job)
        job.pieces = []
    elif job.start is None:
        job.start = plant.now
        if job.kind.work == "planned_work":
            job.machine = job.position.machine
            if job.stops:
                machines.stop(job.position)


def _end_work(plant, job):
    job.end, job.duty_at_end, job.wages_at_end = plant.now, plant.duty_so_far, plant.wages_so_far
    plant.jobs.remove(job)
    plant.done.append(job)
    plant.wrapping.append(job)
    if law := job.kind.fields.get("wrap_up_time"):
        job.left = plant.draw(law, "wrap_up", job, job.kind, 0)
    if job.left == 0:
        plant.crews.free_team(job)
    for dropped in machines.after_work(plant, job) if job.position else ():
        plant.jobs.remove(dropped)
        plant.dropped.append(dropped)
        plant.crews.free_team(dropped)
        plant.store.take_back(dropped)
        plant.missed[dropped.kind] += 1
