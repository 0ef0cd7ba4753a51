"""Run the kernel once, with a row of its ledger for each job."""

import numpy as np

from roundsman.models.base import Progress
from roundsman.models.problems import Obstacle, RoundsmanError
from roundsman.simulation.crew.driver import Driver
from roundsman.simulation.crew.kernel.state.jobs import LedgerRow
from roundsman.simulation.primitives.records import Table

IMMEDIATE_ROWS = 20_000
"""A ledger of up to this many rows is answered at once."""
MOST_STEPS = 2_000_000_000
"""The most shift changes and empty arrivals in one ledger."""
HORIZON = "/simulation/horizon"

_IMMEDIATE_STEPS = 5_000_000
_STEPS_PER_REPORT = 5_000_000


def is_long(rows: float, steps: float) -> bool:
    """Tell whether a ledger of so many rows and steps is too long to answer at once."""
    return bool(rows > IMMEDIATE_ROWS or steps > _IMMEDIATE_STEPS)


def run_ledger(driver: Driver, most_jobs: int, blamed: str, progress: Progress) -> bool:
    """Run until the jobs of the ledger have ended (True), or until `most_jobs` have arisen (False).

    `blamed` is the field that an error points at, if the run takes too many steps.
    """
    state, done = driver.state, 0.0
    horizon = state.horizon
    state.runs_left, state.most_rows, state.most_jobs, state.most_set_up = (
        1,
        len(driver.run.ledger),
        most_jobs,
        1,
    )
    while True:
        state.most_steps = state.steps + _STEPS_PER_REPORT
        if (is_complete := driver.run_on()) or state.steps < state.most_steps:
            return is_complete
        if state.steps >= MOST_STEPS:
            detail = (
                f"The run takes more than {MOST_STEPS:,} shift changes and empty arrivals, which is the "
                "limit. Shorten it, or check that all times are in the same unit."
            )
            raise RoundsmanError.of("invalid-request", detail, blamed)
        reached = min((state.origin + state.now) / max(horizon, 1), 1)
        done = float(max(done, reached * (1 - state.awaited / max(state.rows, 1)), state.steps / MOST_STEPS))
        progress(done)


def rows_of(driver: Driver) -> Table[LedgerRow]:
    """Give the rows that a run has filled."""
    return np.asarray(driver.run.ledger)[: driver.state.rows]


def refuse(obstacle: Obstacle | None) -> None:
    """Raise the error for an obstacle, if there is one."""
    if obstacle:
        raise RoundsmanError.of("invalid-request", f"The ledger needs {obstacle.need}.", obstacle.pointer)
