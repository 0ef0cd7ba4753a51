"""The `roundsman` command, with an addition for tests: a job can be held open until the test releases it.

A job is held if its first group of machines is named `held until PATH`. Its process then reports slowly
rising progress, using no processor time, and computes as usual once that file exists. Every job's process
runs this script again under the name `__mp_main__`, which is how the addition gets there.
"""

import subprocess
import sys
import time
import traceback
from pathlib import Path

MARK = "held until "
FAULTY = "meets a bug"
"""A job whose first group has this name raises an exception."""
TELLS_CORES = "cores"
"""A held job whose path ends in this makes the file `PATH N` whenever its share of the cores is N."""
BUSY_PROGRAM = "starts a busy program"
"""A checker waits for a busy process of its own over a request whose first group has this name."""
BUSY = "busy while "
"""A request whose first group is named `busy while PATH` is checked for as long as that file exists, using a
whole core. Only a checker is kept busy, and not a job."""


def hold_marked_jobs():
    from roundsman.operations import Operation

    compute, decide = Operation.run, Operation.needs_job

    def run(operation, request, progress, *cores):
        groups = getattr(request, "machines", None)
        name = (groups and groups[0].name) or ""
        if name == FAULTY:
            raise KeyError(name)
        share = 0.02
        while name.startswith(MARK) and not Path(name.removeprefix(MARK)).exists():
            if name.endswith(TELLS_CORES):
                Path(f"{name.removeprefix(MARK)} {cores[0]()}").touch()
            progress(share := min(share + 0.0011, 0.99))
            time.sleep(0.1)
        return compute(operation, request, progress, *cores)

    def needs_job(operation, request):
        groups = getattr(request, "machines", None)
        name = (groups and groups[0].name) or ""
        if name == BUSY_PROGRAM and is_checker():
            subprocess.run([sys.executable, "-S", "-c", "import time\nwhile time.process_time() < 30: pass"])
        while name.startswith(BUSY) and Path(name.removeprefix(BUSY)).exists() and is_checker():
            pass
        return decide(operation, request)

    Operation.run, Operation.needs_job = run, needs_job


def is_checker():
    return any(frame.filename.endswith("checker.py") for frame in traceback.extract_stack())


if __name__ == "__mp_main__":
    hold_marked_jobs()
elif __name__ == "__main__":
    from roundsman.cli import app

    app(prog_name="roundsman")
