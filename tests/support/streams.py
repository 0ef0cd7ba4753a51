"""Requests of the queue model: short ways to write them, the papers' plants, and seeded random ones."""

import numpy as np

from roundsman.models.crew.queue import QueueRequest
from tests.support.plants import constant, exponential, figures, figures_of_both

ZHANG_CLASSES = [
    {"share": 0.089, "priority": 1},
    {"share": 0.832, "priority": 2},
    {"share": 0.079, "priority": 3},
]


def erlang(mean, phases):
    return {"type": "erlang", "mean": mean, "phases": phases}


def hyperexponential(probabilities, means):
    return {"type": "hyperexponential", "probabilities": probabilities, "means": means}


def discrete(values, probabilities):
    return {"type": "discrete", "values": values, "probabilities": probabilities}


def batches(values, probabilities):
    return {"values": values, "probabilities": probabilities}


def stream(repairmen, interval, repair_time, **fields):
    """A queue request; a bare number is the mean of an exponential time."""
    interval, repair_time = (t if isinstance(t, dict) else exponential(t) for t in (interval, repair_time))
    return QueueRequest.model_validate(
        {"repairmen": repairmen, "interarrival_time": interval, "repair_time": repair_time} | fields
    )


def zhang(repairmen, **fields):
    """The plant of Zhang, Kuo and Tamashunas, in hours, without its classes."""
    return stream(
        repairmen,
        {"type": "hyperexponential", "probabilities": [0.15, 0.54, 0.31], "rates": [0.2553, 0.907, 0.5395]},
        {"type": "hyperexponential", "probabilities": [0.155, 0.69, 0.155], "rates": [0.613, 2.73, 0.613]},
        **fields,
    )


def elshafei(repairmen, **fields):
    """The shop of Elshafei's memo, in hours."""
    repair_time = discrete([1, 2, 3, 4, 5], [0.491, 0.217, 0.194, 0.062, 0.036])
    batch_size = batches([0, 1, 2], [0.613, 0.281, 0.106])
    return stream(repairmen, constant(1), repair_time, batch_size=batch_size, **fields)


def random_phase_type(rng, mean):
    kind = rng.integers(3)
    if kind == 0:
        return exponential(mean)
    if kind == 1:
        return erlang(mean, int(rng.integers(2, 4)))
    rare, ratio = float(rng.uniform(0.05, 0.5)), float(rng.uniform(2, 8))
    short = mean / (1 - rare + rare * ratio)
    return hyperexponential([1 - rare, rare], [short, short * ratio])


def random_classes(rng, count, priorities, repair_time):
    """Classes that use each of `priorities`, in any order; `repair_time()` draws a time for most of them."""
    ranks = rng.permutation(np.arange(count) % priorities).tolist()
    return [
        {"share": share, "priority": 1 + 3 * rank, "downtime_cost": float(rng.uniform(1, 9))}
        | ({"repair_time": repair_time()} if rng.random() < 0.7 else {})
        for share, rank in zip(rng.dirichlet(np.full(count, 2)).tolist(), ranks, strict=True)
    ]


def random_stream(
    rng, repairmen, priorities, load, interval=random_phase_type, repair=random_phase_type, **fields
):
    """A plant on a random scale of time. `interval` and `repair` draw a time, given `rng` and its mean."""
    scale = 10.0 ** int(rng.choice([-9, 0, 0, 9]))

    def repair_time():
        return repair(rng, scale * float(rng.uniform(0.4, 2)))

    fields = {
        "classes": random_classes(rng, priorities + int(rng.integers(2)), priorities, repair_time),
        "preemptive": bool(rng.integers(2)),
        "repairman_cost": 3,
    } | fields
    if rng.random() < 0.3:
        fields.setdefault("batch_size", batches([0, 1], [0.4, 0.6]))
    default = repair_time()
    gap = stream(repairmen, 1, default, **fields).offered_load / repairmen / load
    return stream(repairmen, interval(rng, gap), default, **fields)


def assert_agree(first, second, relative=1e-9, may_be_null=""):
    """Check that two analytic evaluations agree, within `relative` and their margins."""
    margins = [figures(evaluation.margins) for evaluation in (first, second)]
    misses = {
        path: (one, other)
        for path, (one, other) in figures_of_both(first, second, may_be_null).items()
        if abs(one - other) > relative * abs(other) + sum(margin.get(path, 0) for margin in margins)
    }
    assert not misses
