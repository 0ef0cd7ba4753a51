"""A new job, whatever its source: a repair, a piece of planned work or a backlog job."""

import math
from collections import Counter

from tests.support.plain_plant.things import Thing


def open_job(plant, kind, unit, position=None, work=None):
    """Open a job of the machine, position or stream `unit`, and claim its parts.

    Its `number` counts the jobs of that unit and kind from 1; a stream counts all its kinds together.
    """
    fields, counted = kind.fields, (unit, position and kind)
    plant.opened[counted] += 1
    job = Thing(
        kind=kind,
        unit=unit,
        number=plant.opened[counted],
        position=position,
        machine=position and position.machine,
        place=(fields.get("priority", math.inf), plant.opened.total()),
        team=fields.get("team_size", 1),
        stops=kind.work != "backlog" and fields.get("stops_machine", True),
        born=plant.now,
        ready=None,
        set_out=None,
        start=None,
        end=None,
        closed=None,
        interruptions=0,
        crews=set(),
        set_outs=0,
        lost=0,
        queue_length=None,
        lacks=Counter(),
        pieces=[],
        hands=[],
        on_the_way=None,
    )
    law = fields.get("repair_time" if kind.is_mode else "duration")
    job.work = job.left = plant.draw(law, "work", job, kind, 0) if work is None else work
    job.delay = plant.draw(fields["parts_delay"], "parts", job, kind, 0) if "parts_delay" in fields else 0
    plant.jobs.append(job)
    plant.store.claim(job)
