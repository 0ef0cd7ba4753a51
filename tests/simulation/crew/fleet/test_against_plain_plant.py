"""The compiled engine against the plain simulator, on the same random times: every figure must agree."""

from collections import Counter

import pytest
from numba import njit
from pydantic import TypeAdapter

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.distributions import Distribution
from roundsman.simulation.crew import repairman
from roundsman.simulation.crew.fleet import inputs
from roundsman.simulation.primitives import laws
from roundsman.simulation.primitives.keyed import random_bits, stream_key
from roundsman.simulation.primitives.ticks import Clock
from tests.simulation.crew.fleet.random_plants import random_plant
from tests.support.plain_plant import PlainPlant
from tests.support.plants import close_to, figures

CAUSES = ("repair", "waiting_for_crew", "waiting_for_parts", "planned")
LAW = TypeAdapter(Distribution)
CLOCK = Clock(1.0, 2.0**36)


@njit
def _draw(tables, key, number, age):
    bits = random_bits(random_bits(key, 0), number)
    return laws.draw_remaining(tables, 0, bits, age) if age else laws.draw(tables, 0, bits)


def engines_draws(seed):
    """Look up the times that the engine will draw: a stream for each group, machine, kind and purpose."""
    counts, streams = Counter(), {}

    def draw(law, purpose, unit, kind, age):
        group = kind.group
        label = (
            ("mode", f"0 {kind.fields.get('name', '')}")
            if kind.is_mode
            else ("planned", f"{group.planned.index(kind)} ")
        )
        counts[purpose, unit, kind] += 1
        number = 4 * counts[purpose, unit, kind] + {"life": -4, "work": 1, "parts": 2}[purpose]
        if (purpose, unit, kind) not in streams:
            tables = laws.law_tables([LAW.validate_python(law)], CLOCK)
            streams[purpose, unit, kind] = tables, stream_key(seed, group.index, *label, unit.index)[0]
        tables, key = streams[purpose, unit, kind]
        return _draw(tables, key, number, age * CLOCK.ticks_per_unit) / CLOCK.ticks_per_unit

    return draw


def share(amount, whole):
    return amount / whole if whole else None


def measures_of(run, kinds, groups):
    """Work out, from their definitions, the measures of some modes and planned jobs of some groups."""
    modes = [kind for kind in kinds if kind.is_mode]
    repairs, fields = [job for job in run.done if job.kind in modes], run.request["machines"]

    def total(*names, of=modes):
        return sum(run.sums[name, one] for name in names for one in of)

    def mean(figure):
        return share(sum(map(figure, repairs)), len(repairs))

    def lost(group):
        return total(
            *(f"lost {cause}" for cause in CAUSES), of=[kind for kind in kinds if kind.group is group]
        )

    possible, horizon = total("possible", of=groups), run.horizon
    return {
        "breakdown_rate": len(repairs) / horizon,
        "machines_down": total(*CAUSES) / horizon,
        "machines_waiting": total("waiting_for_crew", "waiting_for_parts") / horizon,
        "machines_waiting_to_start": total("unstarted") / horizon,
        "mean_downtime": mean(lambda job: job.end - job.born),
        "mean_wait": mean(lambda job: job.end - job.born - job.work),
        "mean_wait_to_start": mean(lambda job: job.start - job.born),
        "mean_lost_time": mean(lambda job: job.lost),
        "wait_probability": mean(lambda job: job.start > job.born),
        "response_share": mean(lambda job: job.start - job.born <= run.request["response_time"]),
        "utilization": share(total("at work", of=kinds), total("duty", of=run.crews)),
        "availability": share(possible - sum(map(lost, groups)), possible),
        "throughput": sum(
            (run.sums["possible", one] - lost(one)) * fields[one.index].get("output_rate", 1)
            for one in groups
        )
        / horizon,
        "lost_share": {cause: share(total(f"lost {cause}", of=kinds), possible) for cause in CAUSES},
        "cost": {
            "downtime": sum(lost(one) * (run.request | fields[one.index])["downtime_cost"] for one in groups)
            / horizon,
            "materials": sum(job.kind.fields.get("job_cost", 0) for job in run.done if job.kind in kinds)
            / horizon,
        },
    }


def planned_measures(run, kind):
    done = [job for job in run.done if job.kind is kind]
    return {
        "done_share": share(len(done), len(done) + run.missed[kind]),
        "mean_wait_to_start": share(sum(job.start - job.born for job in done), len(done)),
        "cost": measures_of(run, [kind], [kind.group])["cost"],
    }


def plant_measures(run):
    sums, horizon, groups = run.sums, run.horizon, []
    for group, fields in zip(run.groups, run.request["machines"], strict=True):
        groups.append(measures_of(run, group.modes + group.planned, [group]))
        groups[-1]["cost"]["spares"] = fields.get("spares", 0) * fields.get("spare_cost", 0)
        groups[-1]["planned_work"] = [planned_measures(run, kind) for kind in group.planned]
        if "failure_modes" in fields:
            of_group_only = {"availability": None, "throughput": None}
            groups[-1]["failure_modes"] = [
                measures_of(run, [mode], [group]) | of_group_only for mode in group.modes
            ]
    plant = measures_of(run, [kind for one in run.groups for kind in one.modes + one.planned], run.groups)
    crews = [
        {"utilization": share(sums["at work", one], sums["duty", one]), "cost": sums["wages", one] / horizon}
        for one in run.crews
    ]
    plant["cost"] |= {
        "labor": sum(one["cost"] for one in crews),
        "spares": sum(one["cost"]["spares"] for one in groups),
    }
    plant["cost"]["total"] = sum(plant["cost"].values())
    machines = sum(fields["count"] + fields.get("spares", 0) for fields in run.request["machines"])
    plant["down_distribution"] = [sums["down", down] / horizon for down in range(machines + 1)]
    return plant | {"groups": groups, "crews": crews if "crews" in run.request else None}


def check(request):
    options = request["simulation"]
    expected = figures(
        plant_measures(PlainPlant(request, engines_draws(options["seed"]), options["horizon"]).run())
    )
    found = figures(repairman.solve(RepairmanRequest.model_validate(request)).measures)
    found = {name: value for name, value in found.items() if "quantiles" not in name and "bounds" not in name}
    assert found == close_to(expected, absolute=1e-9)


@pytest.mark.parametrize("seed", range(100))
def test_every_figure_of_a_random_plant_is_the_plain_simulators(seed):
    check(random_plant(seed))


@pytest.mark.long
def test_the_same_on_many_more_plants():
    for seed in range(100, 600):
        check(random_plant(seed))


@pytest.mark.parametrize("seed", range(20))
def test_the_same_while_the_clock_is_set_back_again_and_again(seed, monkeypatch):
    """With ticks this fine the clock passes its limit after 64 time units."""
    monkeypatch.setattr(inputs.Times, "clock", lambda times: Clock(1.0, 2.0**45))
    request = random_plant(seed)
    request["simulation"]["horizon"] = 400
    check(request)
