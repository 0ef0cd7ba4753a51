"""`roundsman run logs/fit` asks its questions with the options that answer them, and remembers the form."""

import json
import shlex

from tests.cli.test_run import run
from tests.logs.year import ASSETS, EXPORT


def test_the_printed_options_answer_the_questions():
    report = run("logs/fit", EXPORT, "--assets", ASSETS).stdout
    lines = report.splitlines()
    taken = [lines[number + 1] for number, line in enumerate(lines) if line.endswith("(taken)")]
    assert (len(taken), "working_time" in report, "use_plant" in report) == (2, False, False)
    again = run("logs/fit", EXPORT, "--assets", ASSETS, "--strict", *shlex.split(" ".join(taken)))
    assert (again.exit_code, "Settled" in again.stdout, "Question" in again.stdout) == (0, True, False)


def test_a_strict_run_is_refused_with_the_options_and_a_saved_form_settles_it(tmp_path):
    form, plant = tmp_path / "form.json", tmp_path / "plant.json"
    refused = run("logs/fit", EXPORT, "--strict")
    assert (refused.exit_code, "--field closed_dates=none" in refused.stderr) == (1, True)
    fit = json.loads(run("logs/fit", EXPORT, "--save-form", form, "--json").stdout)
    plant.write_text(json.dumps(fit["requests"]["plant"] | {"downtime_cost": 77}))
    again = json.loads(run("logs/fit", EXPORT, "--form", form, "--plant", plant, "--strict", "--json").stdout)
    assert again["requests"]["plant"] == fit["requests"]["plant"] | {"downtime_cost": 77}


def test_only_a_log_takes_these_options():
    outcome = run("queue/evaluate", "-", "--assets", ASSETS, request={})
    assert (outcome.exit_code, "--assets" in outcome.stderr) == (2, True)
