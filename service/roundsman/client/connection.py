"""Send one HTTP request, again if the failure may pass, and raise the service's problems as errors."""

import math
import random
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar, cast

import httpx
import tenacity
from pydantic import BaseModel

from roundsman.client.transport import proxy_for
from roundsman.models.problems import Problem, RoundsmanError

_Model = TypeVar("_Model", bound=BaseModel)

_PASSING_STATUSES = (429, 502, 503, 504)
_PASSING_ERRORS = (httpx.NetworkError, httpx.TimeoutException, httpx.RemoteProtocolError)
_BACK_OFF = tenacity.wait_exponential(multiplier=0.25, max=5)
_FIRST_CONTACT_SECONDS = 3.0
"""A service that has never answered more likely has another address than a restart, so give up sooner."""


class _MayPass(RoundsmanError):
    """A failure after which the request is worth repeating."""

    def __init__(self, problem: Problem, least_pause: float = 0.0, patience: float = math.inf) -> None:
        super().__init__(problem)
        self.least_pause, self.patience = least_pause, patience


class Connection:
    """The way to one service. Whatever is sent through it must be safe to repeat."""

    def __init__(self, http: httpx.Client, retry_seconds: float) -> None:
        self.http = http
        self._retry_seconds = retry_seconds
        self._has_answered = False

    def send(self, method: str, path: str, *, stream: bool = False, **content: Any) -> httpx.Response:
        """Return a successful reply. Retries stop `retry_seconds` after the first failure."""
        first_failure = math.inf

        def pause(state: tenacity.RetryCallState) -> float:
            return max(_failure_of(state).least_pause, _BACK_OFF(state) * random.uniform(0.5, 1))

        def is_too_late(state: tenacity.RetryCallState) -> bool:
            nonlocal first_failure
            first_failure = min(first_failure, time.monotonic())
            patience = min(self._retry_seconds, _failure_of(state).patience)
            return time.monotonic() - first_failure + state.upcoming_sleep > patience

        retrying = tenacity.Retrying(
            sleep=time.sleep, retry=tenacity.retry_if_exception_type(_MayPass), wait=pause, stop=is_too_late
        )
        try:
            return retrying(self._send_once, method, path, stream, content)
        except tenacity.RetryError as error:
            last = cast(_MayPass, error.last_attempt.exception())
            raise RoundsmanError(last.problem) from last.__cause__

    def _send_once(self, method: str, path: str, stream: bool, content: dict[str, Any]) -> httpx.Response:
        try:
            reply = self.http.send(self.http.build_request(method, path, **content), stream=stream)
            if not reply.is_success:
                reply.read()
        except _PASSING_ERRORS as failure:
            is_unknown = (
                isinstance(failure, httpx.ConnectError | httpx.ConnectTimeout) and not self._has_answered
            )
            patience = _FIRST_CONTACT_SECONDS if is_unknown else math.inf
            raise _MayPass(self._unreachable(failure), patience=patience) from failure
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as failure:
            raise RoundsmanError(self._unreachable(failure)) from failure
        self._has_answered = True
        if reply.is_success:
            return reply
        if reply.status_code in _PASSING_STATUSES:
            raise _MayPass(_problem_of(reply), least_pause=retry_after(reply))
        raise RoundsmanError(_problem_of(reply))

    def _unreachable(self, failure: Exception) -> Problem:
        address = self.http.base_url.copy_with(userinfo=b"")
        detail = f"No answer from {address}: {str(failure).rstrip('.') or type(failure).__name__}."
        if proxy_for(address):
            detail += f" The environment names a proxy; to go round it, add {address.host} to no_proxy."
        return RoundsmanError.of("unavailable", detail).problem


def _failure_of(state: tenacity.RetryCallState) -> _MayPass:
    return cast(_MayPass, state.outcome and state.outcome.exception())


def retry_after(reply: httpx.Response) -> float:
    """Read Retry-After, as seconds or as a date; 0 if there is none."""
    value = reply.headers.get("retry-after", "").strip()
    if value.isdecimal():
        return float(value)
    with suppress(ValueError):
        return max(parsedate_to_datetime(value).timestamp() - time.time(), 0.0)
    return 0.0


def decoded(reply: httpx.Response) -> dict[str, Any]:
    """Read a reply as a JSON object. A sign-in page or another program's answer is an error."""
    with suppress(ValueError):
        if isinstance(document := reply.json(), dict):
            return document
    raise RoundsmanError(foreign_problem(reply))


def parsed(model: type[_Model], reply: httpx.Response) -> _Model:
    """Read a reply as a model. Another program's answer is an error."""
    try:
        return model.model_validate_json(reply.content)
    except ValueError:
        raise RoundsmanError(foreign_problem(reply)) from None


def _problem_of(reply: httpx.Response) -> Problem:
    try:
        return Problem.model_validate_json(reply.content)
    except ValueError:
        return foreign_problem(reply)


def foreign_problem(reply: httpx.Response) -> Problem:
    """Describe a reply that cannot be the service's."""
    detail = (
        f"{reply.url.copy_with(userinfo=b'')} answered {reply.status_code} {reply.reason_phrase}, and not as "
        "Roundsman does. Check the address, and any proxy on the way."
    )
    if reply.has_redirect_location:
        detail += f" It redirects to {reply.headers['location']}."
    return Problem(type="about:blank", title="Unexpected answer", status=reply.status_code, detail=detail)
