"""GET /metrics, for Prometheus. No label takes its value from a caller, so the number of series is bounded."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest
from starlette.responses import Response

from loewner.service.http.admission import Admission

_MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120)  # seconds, up to the default deadline


class Metrics:
    def __init__(self, admission: Admission) -> None:
        registry = self._registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "loewner_requests", "Requests that have ended.", ["route", "status", "code"], registry=registry
        )
        self._seconds = Histogram(
            "loewner_request_seconds", "From arrival to answer.", ["route"], buckets=_BUCKETS, registry=registry
        )
        for name, meaning, read in (
            ("loewner_jobs", "Jobs running or queued.", lambda: admission.jobs),
            ("loewner_jobs_limit", "The most jobs that may be running or queued.", lambda: admission.most_jobs),
            ("loewner_held_bytes", "Bodies and answers in memory.", lambda: admission.bytes),
        ):
            Gauge(name, meaning, registry=registry).set_function(read)

    def record(self, route: str, status: int, code: str, seconds: float) -> None:
        self._requests.labels(route, status, code).inc()
        self._seconds.labels(route).observe(seconds)

    def report(self) -> Response:
        return Response(generate_latest(self._registry), media_type=_MEDIA_TYPE)
