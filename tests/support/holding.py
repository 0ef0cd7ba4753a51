"""The `roundsman` command, with an addition for tests: a job can be held open until the test releases it.

A job is held if its first group of machines is named `held until PATH`. Its process then reports slowly
rising progress, using no processor time, and computes as usual once that file exists. Every job's process
runs this script again under the name `__mp_main__`, which is how the addition gets there.
"""

import time
from pathlib import Path

MARK = "held until "
FAULTY = "meets a bug"
"""A job whose first group has this name raises an exception."""


def hold_marked_jobs():
    from roundsman.operations import Operation

    compute = Operation.run

    def run(operation, request, progress, *cores):
        groups = getattr(request, "machines", None)
        name = (groups and groups[0].name) or ""
        if name == FAULTY:
            raise KeyError(name)
        share = 0.02
        while name.startswith(MARK) and not Path(name.removeprefix(MARK)).exists():
            progress(share := min(share + 0.0011, 0.99))
            time.sleep(0.1)
        return compute(operation, request, progress, *cores)

    Operation.run = run


if __name__ == "__mp_main__":
    hold_marked_jobs()
elif __name__ == "__main__":
    from roundsman.cli import app

    app(prog_name="roundsman")
