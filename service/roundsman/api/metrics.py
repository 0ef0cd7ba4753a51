"""Prometheus metrics: this process's requests, and the jobs of the whole service."""

import math
from collections.abc import Iterator
from itertools import product

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from roundsman.jobs.store import JobStore
from roundsman.models.problems import RoundsmanError
from roundsman.operations import OPERATIONS

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_METHODS = ("GET", "HEAD", "POST", "DELETE", "PUT", "PATCH", "OPTIONS")
_ENDINGS = ("succeeded", "failed", "canceled")
_REQUEST_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)


class Metrics:
    """The registry of one process. No label takes its value from a caller's text."""

    def __init__(self, store: JobStore) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        self._registry.register(_JobMetrics(store))
        self._requests = Counter(
            "roundsman_http_requests",
            "Requests answered.",
            ["method", "route", "status"],
            registry=self._registry,
        )
        self._seconds = Histogram(
            "roundsman_http_request_duration_seconds",
            "Time from a request's headers to the end of its reply.",
            ["method", "route"],
            buckets=_REQUEST_SECONDS,
            registry=self._registry,
        )

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        """Record one answered request under its route's template."""
        method = method if method in _METHODS else "other"
        self._requests.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)

    def render(self) -> bytes:
        """Write every metric as Prometheus text. This asks the database."""
        return generate_latest(self._registry)


class _JobMetrics(Collector):
    """Figures from the database, and so the same from every API process that shares it."""

    def __init__(self, store: JobStore) -> None:
        self._store = store

    def collect(self) -> Iterator[Metric]:
        try:
            statistics = self._store.statistics()
        except RoundsmanError:
            statistics = None
        yield GaugeMetricFamily("roundsman_database_up", "1 if the database answers.", statistics is not None)
        if statistics is None:
            return
        depth = GaugeMetricFamily("roundsman_jobs", "Jobs that are queued or running.", labels=["status"])
        for status, count in statistics.depth.items():
            depth.add_metric([status], count)
        labels = ["operation", "status"]
        finished = CounterMetricFamily("roundsman_jobs_finished", "Jobs that have ended.", labels=labels)
        seconds = HistogramMetricFamily("roundsman_job_duration_seconds", "Run time of jobs.", labels=labels)
        # A series that begins at 1 shows no increase, so an alert would miss the first failure.
        counts = dict.fromkeys(product(OPERATIONS, _ENDINGS), 0)
        for outcome in statistics.outcomes:
            buckets = [
                ("+Inf" if math.isinf(bound) else str(bound), count) for bound, count in outcome.buckets
            ]
            counts[outcome.operation, outcome.status] = outcome.count
            seconds.add_metric([outcome.operation, outcome.status], buckets, outcome.seconds)
        for series, count in counts.items():
            finished.add_metric(series, count)
        yield GaugeMetricFamily("roundsman_workers", "Workers with a fresh heartbeat.", statistics.workers)
        yield from (depth, finished, seconds)
