"""Imported by the fork server alone, so that every child starts with the solvers and their kernels loaded."""

import os

from roundsman.jobs.processes import child, warming
from roundsman.telemetry import configure_logging

child.ignore_stop_signals()
# The worker has checked these. Importing the settings would make every fork larger, and so slower.
configure_logging(
    os.environ.get("ROUNDSMAN_LOG_LEVEL") or "info",
    "text" if os.environ.get("ROUNDSMAN_LOG_FORMAT", "").lower() == "text" else "json",
)
warming.prepare_fork_server()
