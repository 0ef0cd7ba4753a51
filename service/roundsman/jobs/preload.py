"""Imported by the fork server alone, so that every child starts with the solvers loaded and compiled."""

import gc
import os
import threading

from roundsman.jobs import child
from roundsman.telemetry import configure_logging


def _preload() -> None:
    """Warm up. That can take minutes, during which the fork server does not itself watch the worker."""
    worker, done = os.getppid(), threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            if os.getppid() != worker:
                os._exit(1)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        child.ignore_stop_signals()
        # The worker has checked these. Importing the settings would make every fork larger, and so slower.
        is_text = os.environ.get("ROUNDSMAN_LOG_FORMAT", "").lower() == "text"
        configure_logging(os.environ.get("ROUNDSMAN_LOG_LEVEL") or "info", "text" if is_text else "json")
        child.warm_up()
    finally:
        done.set()
        watcher.join()
    gc.freeze()


_preload()
