"""Every request has the log's own breakdown rate and mean repair time, or a warning says that it has not."""

from datetime import timedelta

import numpy as np
import pytest

from tests.logs.synthetic import HEADER, START, fitted, plant_log
from tests.support.plants import code_set

UPTIMES = {
    "exponential": lambda rng, size: rng.exponential(1, size),
    "wear-out": lambda rng, size: rng.weibull(3, size) / 0.893,
    "heavy tail": lambda rng, size: rng.lognormal(-0.845, 1.3, size),
}
REPAIRS = {
    "lognormal": lambda rng, size: rng.lognormal(0, 0.9, size),
    "lumpy": lambda rng, size: rng.choice([0.25, 0.5, 2, 30], size, p=[0.4, 0.3, 0.27, 0.03]),
}


def simulated_log(rows, machines, uptime, repair, rng):
    """Machines that never wait and have long been running. Gives the log, and its times in hours."""
    cycles = 2 * rows // machines + 40
    repairs = np.round(60 * repair(rng, (machines, cycles)) + 1) / 60
    ends = np.cumsum(np.round(60 * 200 * uptime(rng, (machines, cycles)) + 1) / 60 + repairs, axis=1)
    failed, owners = (ends - repairs).ravel(), np.repeat(np.arange(machines), cycles)
    chosen = np.argsort(failed)[np.searchsorted(np.sort(failed), 2000) :][:rows]
    failed, repairs = failed[chosen], repairs.ravel()[chosen]
    log = [[*HEADER, "Machine type", "Failure mode"]]
    for owner, began, length in zip(owners[chosen].tolist(), failed.tolist(), repairs.tolist(), strict=True):
        times = (START + timedelta(minutes=round(60 * hour)) for hour in (began, began, began + length))
        log.append([f"M{owner}", *times, "AB"[owner % 2], "belt" if rng.random() < 0.7 else "drive"])
    return log, failed, repairs


def rate_and_repair_time(request):
    """Where nobody waits, a machine runs for the share 1 / (1 + the sum of repair time over uptime)."""
    rate = work = 0
    for group in request.machines:
        modes = [(m.uptime.mean_time, m.repair_time.mean_time) for m in group.failure_modes or [group]]
        running = group.count / (1 + sum(repair / uptime for uptime, repair in modes))
        rate += sum(running / uptime for uptime, _ in modes)
        work += sum(running * repair / uptime for uptime, repair in modes)
    return rate, work / rate


def cases():
    for seed, rows in enumerate(np.geomspace(30, 30_000, 24).round().astype(int).tolist()):
        yield pytest.param(seed, rows, marks=() if seed % 5 == 0 and rows < 10_000 else pytest.mark.long)


@pytest.mark.parametrize(("seed", "rows"), list(cases()))
def test_no_request_disagrees_with_its_log_in_silence(seed, rows):
    rng = np.random.default_rng(seed)
    machines = int(rng.choice([4, 30, rows]))
    uptime, repair = list(UPTIMES.values())[seed % 3], list(REPAIRS.values())[seed % 2]
    log, failed, repairs = simulated_log(rows, machines, uptime, repair, rng)
    result = fitted(
        log, machine_count=machines, closed_dates="none", production_hours="24/7", closed_late=False
    )
    requests, own = result.requests, ((rows - 1) / np.ptp(failed), repairs.mean())
    assert (result.observed.breakdown_rate, result.repair_time.mean) == pytest.approx(own, rel=0.005)
    size = requests.queue.batch_size.moment(1) if requests.queue.batch_size else 1
    of_queue = size / requests.queue.interarrival_time.mean_time, requests.queue.repair_time.mean_time
    assert of_queue == pytest.approx(own, rel=0.025)
    for request, warning in ((requests.repairman, "request_disagrees"), (requests.plant, "plant_disagrees")):
        allowed = 0.2 if warning in code_set(result) else 0.055
        assert rate_and_repair_time(request) == pytest.approx(own, rel=allowed)


def test_a_fleet_that_grew_within_the_log_is_said_to_disagree():
    orders = plant_log(1200)
    halfway = orders[600].failed
    result = fitted([HEADER, *(order for order in orders if order.machine > "M04" or order.failed > halfway)])
    assert {"plant_disagrees", "request_disagrees"} <= code_set(result)


def test_a_log_shorter_than_its_uptimes_gets_no_tail_that_it_cannot_show():
    log, failed, repairs = simulated_log(
        110, 150, UPTIMES["exponential"], REPAIRS["lognormal"], np.random.default_rng(1)
    )
    uptime = fitted(log, machine_count=150).uptime
    running = 150 * np.ptp(failed) - repairs.sum()
    assert (uptime.best.type, uptime.best.mean_time) == (
        "exponential",
        pytest.approx(running / 109, rel=0.02),
    )
    assert uptime.mean_margin == pytest.approx(1.96 * uptime.best.mean_time / 110**0.5, rel=0.2)


def test_incomplete_breakdowns_count_toward_the_rate_and_end_an_uptime():
    orders = plant_log(600)
    whole = fitted([HEADER, *orders])
    result = fitted([HEADER, *([*o[:3], "" if n % 5 == 2 else o.finished] for n, o in enumerate(orders))])
    assert (result.breakdowns, result.incomplete_breakdowns) == (480, 120)
    assert result.observed.breakdown_rate == whole.observed.breakdown_rate
    assert result.uptime.mean == pytest.approx(whole.uptime.mean, rel=0.05)
    assert result.observed.utilization == pytest.approx(whole.observed.utilization, rel=0.05)
    found, true = (fit.requests.plant.machines[0].uptime.mean_time for fit in (result, whole))
    assert found == pytest.approx(true, rel=0.04)
    assert ["replay" in w.detail for w in result.warnings if w.code.endswith("disagrees")] == [True]


def test_orders_closed_at_the_end_of_a_shift_do_not_inflate_the_crew():
    def shift_end(moment):
        return START + timedelta(hours=8) * -(-(moment - START) // timedelta(hours=8))

    rows = ([*o[:3], shift_end(o.finished), round(o.minutes / 60, 2)] for o in plant_log(600))
    result = fitted([[*HEADER, "Labor hours"], *rows])
    assert (result.requests.plant.repairmen, result.settled) == (2, False)
