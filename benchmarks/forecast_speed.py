"""The time of a week's forecast for 100 machines with modes and planned work, with two scenarios and without.

The target is an answer at once, within about a second. The second release has no scenarios, so it is timed
on the three requests that they stand for.
"""

import json
import subprocess
from pathlib import Path

from benchmarks.harness import SECOND_RELEASE, command_line, print_table, python_of, released_python, verdict
from tests.support.plants import example

TARGET_SECONDS = 1.2

TIMER = """
import json, sys, time
from roundsman.operations import OPERATIONS
operation, times = OPERATIONS["repairman/forecast"], []
documents, repeats = json.load(sys.stdin)
for _ in range(repeats):
    start = time.process_time()
    for document in documents:
        request = operation.request.model_validate(document)
        is_job = operation.needs_job(request)
        operation.run(request, lambda share: None).model_dump_json()
    times.append(time.process_time() - start)
print(json.dumps([min(times), is_job]))
"""


def week(mechanics=10, electricians=4):
    """Give the example factory with 100 machines, four of them down."""
    plant = example("repairman/evaluate/factory")
    plant["machines"][0]["count"], plant["machines"][1]["count"] = 70, 30
    plant["crews"][1]["repairmen"] = electricians
    for period in plant["crews"][0]["shifts"]["periods"]:
        period["repairmen"] = mechanics
    down = [
        {"group": 0, "down_for": 2, "repaired_for": 1},
        {"group": 0, "down_for": 5},
        {"group": 1},
        {"group": 0},
    ]
    return plant | {"now": "tue 14:30", "horizon": 168, "down": down}


def timed(python, documents, repeats):
    command, environment = python
    reply = subprocess.run(
        [*command, "-c", TIMER],
        input=json.dumps([documents, repeats]),
        env=environment,
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    )
    return json.loads(reply.stdout)


def main():
    parser = command_line()
    parser.add_argument("--released", type=Path, help=f"a checkout of {SECOND_RELEASE}; by default from git")
    options = parser.parse_args()
    ours = python_of(Path(__file__).parents[1])
    scenarios = [{"set": {"/crews/0/shifts/periods/*/repairmen": 11}}, {"set": {"/crews/1/repairmen": 5}}]
    cases = [
        ("No scenarios", week(), [week()]),
        ("Two scenarios", week() | {"scenarios": scenarios}, [week(), week(11), week(10, 5)]),
    ]
    rows = []
    for title, request, apart in cases:
        seconds, is_job = timed(ours, [request], 1 if options.quick else 4)
        theirs = None
        if not options.quick:
            released = python_of(options.released) if options.released else released_python(SECOND_RELEASE)
            theirs = timed(released, apart, 4)[0] / seconds
        rows.append(
            (
                title,
                seconds,
                theirs,
                "no" if is_job else "yes",
                verdict(seconds <= TARGET_SECONDS and not is_job),
            )
        )
    header = ["Request", "CPU seconds", f"Times as fast as {SECOND_RELEASE}", "At once", "Target"]
    print_table("A week for 100 machines", header, rows)


if __name__ == "__main__":
    main()
