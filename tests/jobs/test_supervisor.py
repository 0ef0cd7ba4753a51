"""Which jobs leave their process to the next."""

import json
import subprocess
import sys

import pytest

from tests.support.jobs import expected_result, simulated
from tests.support.plants import exponential

SCRIPT = """
import json, sys

if __name__ == "__main__":
    from roundsman.jobs.processes import supervisor
    from roundsman.settings import Settings

    for supervisor.QUICK_SECONDS, request in json.load(sys.stdin):
        outcome = supervisor.Run(Settings()).compute("repairman/evaluate", json.dumps(request))
        kept = [child.process.pid for child in supervisor._spares]
        print(json.dumps([kept, json.loads(outcome) if isinstance(outcome, str) else outcome.kind]))
"""


@pytest.mark.long
def test_only_a_quick_success_leaves_its_process_and_that_changes_no_result(tmp_path):
    plant = simulated(1000)
    plant["simulation"]["seed"] = 3
    other = plant | {"machines": [{"count": 9, "uptime": exponential(7), "repair_time": exponential(1)}]}
    refused = plant | {"method": "analytic", "simulation": {"horizon": 10}}
    jobs = [(600, other), (600, plant), (600, refused), (600, plant), (0, plant)]
    (tmp_path / "probe.py").write_text(SCRIPT)
    printed = subprocess.check_output(
        [sys.executable, tmp_path / "probe.py"], input=json.dumps(jobs), text=True
    )
    kept, outcomes = zip(*map(json.loads, printed.splitlines()), strict=True)
    (first,), (fresh,) = kept[0], kept[3]
    assert kept == ([first], [first], [], [fresh], [])
    assert first != fresh
    expected = expected_result(plant, seed=3)
    assert outcomes[1:] == (expected, "no-solver", expected, expected)
