"""After the warm-up, no request may wait for Numba."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import json, sys
from numba.core.dispatcher import Dispatcher
from roundsman.examples import EXAMPLES_FOLDER
from roundsman.models.base import no_progress
from roundsman.operations import OPERATIONS, warm_up

def loaded():
    return {
        f"{name}.{kernel.__name__}{signature}"
        for name, module in list(sys.modules.items()) if name.startswith("roundsman")
        for kernel in vars(module).values() if isinstance(kernel, Dispatcher)
        for signature in kernel.signatures
    }

warm_up()
before = loaded()
assert before
for file in sorted(EXAMPLES_FOLDER.glob("*/*/*.json")):
    operation = OPERATIONS[file.parent.relative_to(EXAMPLES_FOLDER).as_posix()]
    for method in () if operation.takes_upload else ("auto", "simulation"):
        fields = json.loads(file.read_text())
        plant = fields.get("base", fields)
        plant |= {"method": method, "tolerance": 1e-3}
        plant["simulation"] = plant.get("simulation", {}) | {"seed": 1}
        plant["simulation"] |= {"replications": 20} if "horizon" in plant else {"max_breakdowns": 100_000}
        operation.run(operation.request.model_validate(fields), no_progress)
print(*sorted(loaded() - before), sep="\\n", end="")
"""


@pytest.mark.long
def test_no_example_loads_a_kernel_that_the_warm_up_left_out():
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=Path(__file__).parent, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout == ""
