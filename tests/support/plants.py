"""Short ways to write requests and to compare figures."""

import json
import re

import pytest

from roundsman.examples import EXAMPLES_FOLDER, example_files

QUANTILES = "wait_to_start_quantiles"
WAIT_LAW = f"{QUANTILES} response_share"
"""For `may_be_null`: the measures that need the whole law of the wait, and not just its mean."""
PLANT_MEASURES = "mean_lost_time response_share lost_share crews failure_modes cost.spares cost.materials"
"""For `may_be_null`: the measures of working hours, modes and crews, which the first release did not have."""


def exponential(mean):
    return {"type": "exponential", "mean": mean}


def constant(value):
    return {"type": "constant", "value": value}


def smallest_example(operation):
    """The file of an operation that is likely to be the quickest."""
    return min(example_files(operation), key=lambda path: path.stat().st_size)


def example(name):
    """Load an example request by its path, such as `queue/evaluate/zhang`."""
    return json.loads((EXAMPLES_FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def seeds(quick, long):
    """List seeds for a random cross-check: some for every run, and more that are marked `long`."""
    return [*range(quick), *(pytest.param(quick + index, marks=pytest.mark.long) for index in range(long))]


def codes(result):
    """List the codes of a result's warnings, in order."""
    return [warning.code for warning in result.warnings]


def code_set(result):
    return set(codes(result))


def close_to(expected, relative=1e-9, absolute=0.0):
    """Like `pytest.approx`, without its hidden absolute tolerance."""
    return pytest.approx(expected, rel=relative, abs=absolute)


def figures(measures, path=""):
    """Flatten measures, or margins, to {dotted path: number}, leaving out what is null."""
    node = measures.model_dump() if hasattr(measures, "model_dump") else measures
    if isinstance(node, dict | list):
        children = node.items() if isinstance(node, dict) else enumerate(node)
        return {
            key: value for name, child in children for key, value in figures(child, f"{path}{name}.").items()
        }
    return {path.rstrip("."): node} if isinstance(node, int | float) else {}


def figures_of_both(first, second, may_be_null=""):
    """Pair two evaluations' figures by path. One that only one of them gives must be named in `may_be_null`.

    Names are separated by spaces, and each covers its figure wherever it stands and all below it: `crews`,
    `cost.spares`, `p99`. List indices may be left out, so `groups.mean_wait` is that of every group and
    `groups.1.mean_wait` that of the second.
    """
    ones, others = figures(first.measures), figures(second.measures)
    unexpected = sorted(path for path in ones.keys() ^ others.keys() if not _is_named(path, may_be_null))
    assert not unexpected, f"Null in one evaluation only: {unexpected}"
    assert "mean_wait" in ones.keys() & others.keys()
    return {path: (ones[path], others[path]) for path in ones if path in others}


def _is_named(path, names):
    spellings = (f".{path}.", re.sub(r"\.\d+(?=\.)", "", f".{path}."))
    return any(f".{name}." in spelling for name in names.split() for spelling in spellings)


def assert_within_margins(simulated, exact, times=2.5, may_be_null=""):
    """Check each simulated figure against an analytic one. `figures_of_both` explains `may_be_null`."""
    margins = figures(simulated.margins)
    misses = {
        path: (found, margins[path], truth)
        for path, (found, truth) in figures_of_both(simulated, exact, may_be_null).items()
        if abs(found - truth) > times * margins[path] + 1e-9 * abs(truth)
    }
    assert not misses
