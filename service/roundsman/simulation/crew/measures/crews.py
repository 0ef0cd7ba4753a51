"""The figures of crews: how their time is used, and what they cost."""

from typing import NamedTuple

import numpy as np

from roundsman.models.base import Floats
from roundsman.simulation.crew.measures.reading import Figures, Reading, each_of, exactly


class Wages(NamedTuple):
    """What each crew costs."""

    fixed: Floats
    """Per time unit."""
    amounts: Floats
    """What comes on top, in each batch."""
    missed: Floats


def time_on_duty(reading: Reading) -> Floats:
    """Give each crew's time on duty or on call, overtime included."""
    totals = reading.totals
    return totals.rostered - totals.crews["missing"] + totals.crews["overtime"]


def duty_on_site(reading: Reading) -> Floats:
    """Give the time on duty over which the plant's `utilization` is taken, as one column."""
    duty: Floats = time_on_duty(reading) @ _counts_for_plant(reading)[:, None]
    return duty


def work_on_site(reading: Reading) -> Floats:
    """Give the time that those same people spent on each kind of job."""
    kinds = reading.totals.kinds
    at_work: Floats = kinds.in_hand * reading.kinds["team_size"]
    return at_work if _counts_for_plant(reading).all() else np.maximum(at_work - kinds.called_time, 0)


def wages_of(reading: Reading) -> Wages:
    """Work out what each crew is paid."""
    plant, timetable, crews = reading.plant, reading.plant.timetable, reading.totals.crews
    fees = np.array([crew.call_out.fee if crew.call_out else 0.0 for crew in plant.crews])
    minimums = np.array([crew.call_out.minimum_time if crew.call_out else 0.0 for crew in plant.crews])
    job, wages = (
        reading.rough.remaining_repair,
        (timetable.wages / np.maximum(timetable.on_duty, 1)).max(axis=1),
    )
    one_call = (fees + wages * np.maximum(minimums, reading.within_horizon(job))) * _is_called(reading)
    overtime_wages = np.maximum(timetable.overtime_wages, timetable.cover_wages).max(axis=1)
    return Wages(
        plant.fixed_wages @ reading.engine.hours.shares(reading.engine.options.horizon),
        crews["wages"] + crews["calls"] * fees,
        reading.unseen * one_call + _missed_overtime(reading) * overtime_wages,
    )


def crew_figures(reading: Reading) -> list[Figures]:
    """Estimate the figures of each crew."""
    plant, crews, wages = reading.plant, reading.totals.crews, wages_of(reading)
    duty, missed_work = time_on_duty(reading), reading.by_rates(reading.missed.working)
    figures = {
        "utilization": reading.ratio(crews["at_work"], duty, missed_work, 1.0),
        "wrench_share": reading.ratio(crews["hands_on"], duty, missed_work, 1.0),
        "call_out_rate": reading.rate(crews["calls"], reading.unseen * _is_called(reading)),
        "overtime": reading.rate(crews["overtime"] + crews["covering"], _missed_overtime(reading)),
        "cost": reading.rate(wages.amounts, wages.missed).scaled(1.0, wages.fixed),
        "headcount": exactly([crew.headcount for crew in plant.crews]),
    }
    return each_of(figures, (crew.name for crew in plant.crews))


def _is_called(reading: Reading) -> Floats:
    is_called: Floats = reading.engine.run.crews["is_called"]
    return is_called


def _counts_for_plant(reading: Reading) -> Floats:
    """The plant's `utilization` leaves the crews on call out, unless nobody else is ever on duty."""
    is_on_site = ~_is_called(reading).astype(np.bool_)
    has_people = reading.plant.timetable.on_duty[is_on_site].any()
    return np.where(is_on_site | ~has_people, 1.0, 0.0)


def _missed_overtime(reading: Reading) -> Floats:
    """Give the overtime that each crew may have escaped by chance: a job's end, or a shift's replacement."""
    plant = reading.plant
    shift = reading.within_horizon(plant.timetable.cycle / len(plant.timetable.shares))
    job = reading.within_horizon(reading.rough.remaining_repair)
    lengths = [
        max(job * crew.works_overtime, shift * bool(crew.cover and crew.absence)) for crew in plant.crews
    ]
    return np.array([reading.unseen * length for length in lengths])
