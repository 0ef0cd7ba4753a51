"""What the tests of the tensor train share."""

from roundsman.models.patrol.line import PatrolRequest
from tests.support.plants import figures


def request_for(fields, tolerance):
    return PatrolRequest(**fields, tolerance=tolerance, downtime_cost=3, repairman_cost=2)


def assert_margins_cover(result, reference, rounding=1e-13):
    found, margins, truth = figures(result.measures), figures(result.margins), figures(reference.measures)
    assert margins.keys() == found.keys()
    misses = {
        path: (figure, margins[path], truth[path])
        for path, figure in found.items()
        if abs(figure - truth[path]) > margins[path] + rounding * truth[path]
    }
    assert not misses
