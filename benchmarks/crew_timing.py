"""Time an evaluation on the processor's clock. It uses only what the second release has too.

Run as a module, it takes a JSON list of [model, request], and prints the breakdowns a second and the mean
wait of each. That is how `plant_speed` times two checkouts in the same way.
"""

import json
import sys
import time
from functools import cache

from roundsman.models.base import no_progress
from roundsman.operations import OPERATIONS


@cache
def _loaded(model):
    """Give a model's `evaluate`, after one short run that loads its kernel."""
    operation, time_taken = OPERATIONS[f"{model}/evaluate"], {"type": "exponential", "mean": 1}
    machines = {"machines": [{"count": 2, "uptime": time_taken, "repair_time": time_taken}]}
    plant = {"interarrival_time": time_taken, "repair_time": time_taken} if model == "queue" else machines
    short = plant | {"repairmen": 2, "simulation": {"horizon": 100, "replications": 2}}
    operation.run(operation.request.model_validate(short), no_progress)
    return operation


def timed(model, fields):
    """Return the result, and the seconds that it took."""
    operation = _loaded(model)
    request, start = operation.request.model_validate(fields), time.process_time()
    return operation.run(request, no_progress), time.process_time() - start


if __name__ == "__main__":
    runs = [timed(*run) for run in json.loads(sys.argv[1])]
    print(
        json.dumps([(one.simulation.breakdowns / seconds, one.measures.mean_wait) for one, seconds in runs])
    )
