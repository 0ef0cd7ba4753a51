"""The tables of a plant's crews, equipment and parts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from roundsman.models.plant.form import Plant
from roundsman.simulation.crew.inputs.jobs import Work, spans
from roundsman.simulation.crew.inputs.times import LawList
from roundsman.simulation.crew.kernel.state.jobs import NONE
from roundsman.simulation.crew.kernel.state.resources import Crew, Equipment, Part
from roundsman.simulation.primitives.keyed import stream_key
from roundsman.simulation.primitives.records import Table, new_table


def resource_tables(plant: Plant, work: Sequence[Work], seed: int, laws: LawList) -> dict[str, Any]:
    """Describe what the jobs of a plant compete for."""
    users: list[list[int]] = [[] for _ in plant.equipment]
    for kind, one in enumerate(work):
        for piece in one.need.equipment if one.need.work == "breakdowns" else ():
            users[piece].append(kind)
    first_user, end_user = spans(users)
    pieces = [one.count for one in plant.equipment]
    parts = new_table(
        Part,
        len(plant.parts),
        stock=[part.stock for part in plant.parts],
        order_size=[part.order_size for part in plant.parts],
        lead_law=[laws.number(part.lead_time) for part in plant.parts],
    )
    if plant.parts:
        parts["stream"]["name"] = stream_key(seed, "part", [part.name for part in plant.parts])
    return {
        "crews": _crews(plant, seed, laws),
        "equipment": new_table(
            Equipment, len(pieces), pieces=pieces, first_user=first_user, end_user=end_user
        ),
        "users": np.array([kind for kinds in users for kind in kinds], np.uint32),
        "parts": parts,
    }


def _crews(plant: Plant, seed: int, laws: LawList) -> Table[Crew]:
    crews = new_table(
        Crew,
        len(plant.crews),
        works_overtime=[crew.works_overtime for crew in plant.crews],
        max_overtime=laws.clock.ticks(np.array([crew.max_overtime for crew in plant.crews])),
        absence=[crew.absence for crew in plant.crews],
        cover=[crew.cover for crew in plant.crews],
        day_crew=NONE,
    )
    if len(plant.timetable.turns):
        crews["stream"]["name"] = stream_key(seed, "absence", np.arange(len(crews)))
    for index, crew in enumerate(plant.crews):
        if terms := crew.call_out:
            crews["is_called"][index], crews["delay_law"][index] = True, laws.number(terms.delay)
            crews["minimum_time"][index] = laws.clock.ticks(terms.minimum_time)
            crews["rest"][index] = laws.clock.ticks(terms.rest)
            crews["day_crew"][index] = NONE if terms.members_of is None else terms.members_of
    return crews
