"""Read the headers with which a caller shapes the answer: Prefer, Accept, Idempotency-Key and Job-Label."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from starlette.datastructures import Headers

from roundsman.api import limits
from roundsman.models.job import LABEL_RULE, is_label
from roundsman.models.problems import RoundsmanError

_SECONDS = re.compile(r'"?([0-9]+(?:\.[0-9]+)?)"?')
_QUALITY = re.compile(r";\s*q\s*=\s*([01](?:\.[0-9]*)?|\.[0-9]+)")


class Preferences(NamedTuple):
    """What a caller prefers, by RFC 7240."""

    respond_async: bool
    wait: float | None
    """Seconds to wait for a job, already cut to the limit."""

    def applied(self, *, answered_with_job: bool) -> str:
        """Write the Preference-Applied header of a request that made a job."""
        applied = ["respond-async"] if self.respond_async and answered_with_job else []
        return ", ".join(applied if self.wait is None else [*applied, f"wait={self.wait:g}"])


def preferences_of(headers: Headers) -> Preferences:
    """Read Prefer. The first of a repeated preference counts, and unknown ones are ignored."""
    values: dict[str, str] = {}
    for preference in _items(headers, "prefer"):
        name, _, value = preference.partition(";")[0].partition("=")
        values.setdefault(name.strip(), value.strip())
    seconds = _SECONDS.fullmatch(values.get("wait", ""))
    return Preferences(
        "respond-async" in values, min(float(seconds[1]), limits.WAIT_SECONDS) if seconds else None
    )


def choose_media_type(headers: Headers, offered: Sequence[str]) -> str:
    """Pick the offered type that Accept rates highest; among equals the one it names, then the first."""
    qualities = {
        item.partition(";")[0].strip(): float(quality[1]) if (quality := _QUALITY.search(item)) else 1.0
        for item in _items(headers, "accept")
    }

    def rating(media_type: str) -> tuple[float, bool]:
        patterns = (media_type, media_type.partition("/")[0] + "/*", "*/*")
        return next((qualities[name] for name in patterns if name in qualities), 0), media_type in qualities

    best = max(offered, key=rating)
    if qualities and rating(best)[0] == 0:
        raise RoundsmanError.of("not-acceptable", f"Set Accept to {' or '.join(offered)}, or leave it out.")
    return best


def idempotency_key_of(headers: Headers) -> str | None:
    """Read Idempotency-Key, with or without the quotes of a structured header."""
    key = headers.get("idempotency-key", "")
    if len(key) > 1 and key[0] == key[-1] == '"':
        key = key[1:-1]
    if len(key) > limits.IDEMPOTENCY_KEY_LENGTH:
        detail = f"Shorten Idempotency-Key to at most {limits.IDEMPOTENCY_KEY_LENGTH} characters, the limit."
        raise RoundsmanError.of("malformed-request", detail)
    return key or None


def label_of(headers: Headers) -> str | None:
    """Read Job-Label."""
    labels = {header_text(sent.encode("latin-1")) for sent in headers.getlist("job-label")}
    if len(labels) > 1:
        raise RoundsmanError.of("malformed-request", "Job-Label is given twice. Give it once.")
    label = labels.pop() if labels else ""
    if not is_label(label):
        raise RoundsmanError.of("malformed-request", f"Correct Job-Label. {LABEL_RULE}")
    return label or None


def header_text(sent: bytes) -> str:
    """Decode a header as UTF-8, or else as Windows-1252, which takes in the Latin-1 that browsers send."""
    try:
        return sent.decode()
    except UnicodeDecodeError:
        return sent.decode("cp1252", errors="replace")


def _items(headers: Headers, name: str) -> list[str]:
    return [item for line in headers.getlist(name) for item in line.lower().split(",") if item.strip()]
