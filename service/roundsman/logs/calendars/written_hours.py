"""Read hours as people write them: `Mon-Fri 06:00-22:00, Sat 6-14`, `Sun 22:00-Fri 22:00` or `24/7`."""

import re

import numpy as np

from roundsman.logs.calendars.week import MINUTES, MINUTES_A_DAY, Week
from roundsman.logs.languages import glossary
from roundsman.logs.report import Report, quoted

_ENGLISH = {
    name[:length]: day
    for day, name in enumerate(("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"))
    for length in (2, 3, 4, 5, None)
}
_PHRASES = {
    r"\b24 ?[/x] ?7\b|\b(a?round the clock|always)\b": "mon-sun 0-24",
    r"\b24 ?[/x] ?5\b": "mon-fri 0-24",
    r"\b24 ?[/x] ?6\b": "mon-sat 0-24",
    r"\b(daily|every ?day)\b": "mon-sun",
    r"\bweekdays\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"\ball day\b|(?<![-\d:])(?<!- )\b24 ?h(ours|rs)?\b": "0-24",
    r"\bnoon\b": "12:00",
    r"\bmidnight\b": "0:00",
    r"\bt/m\b|[\u2010-\u2015\u2212~]": "-",
}
_TOKEN = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d))?(?::00)?(?!\d) ?(?:(?P<half>[ap])\.?m\b|(?:h|hrs?|uhr"
    r"|uur)\b)?"
    r"|(?P<word>[a-z]+)|(?P<mark>[^\s,;.:&+/])"
)
_UNTIL = {"-", "to", "until", "till", "through", "thru", *glossary.UNTIL}
_FILLERS = {"from", "and", "on", "von", "und", "od", "dalle", "dal", "da", *glossary.FILLERS}
_PART = re.compile(r"(?P<from>D)T-DT|(?P<days>(?:D(?:-D)?)*)(?P<times>(?:T-T)+)")
"""One part of the hours, with D for a day and T for a time of day."""


def read_hours(text: str, field_name: str, report: Report) -> Week | None:
    """Read the hours of a field of the form, in any known language, or else ask for them again."""
    spelled = glossary.folded(text).replace("-feira", "")
    for phrase, meaning in _PHRASES.items():
        spelled = re.sub(phrase, meaning, spelled)
    english = _read(spelled, _ENGLISH)
    readings = {english} if english else {_read(spelled, days) for days in glossary.WEEKDAYS} - {None}
    if len(readings) == 1:
        return readings.pop()
    report.ask(
        field_name,
        f"{quoted(text)} cannot be read as hours. Write `{field_name}` like `Mon-Fri 06:00-22:00, Sat "
        "06:00-14:00`, or `24/7`.",
    )
    return None


def _read(text: str, days: dict[str, int]) -> Week | None:
    """Read hours with one language's names of days; None if anything is left over."""
    tokens: list[tuple[str, int]] = []
    for token in _TOKEN.finditer(text):
        word = token["word"] or token["mark"]
        if word is None:
            tokens.append(_time_of_day(int(token["hour"]), int(token["minute"] or 0), token["half"]))
        elif word in days:
            tokens.append(("D", days[word]))
        elif word in _UNTIL:
            tokens.append(("-", 0))
        elif word not in _FILLERS:
            return None
    shape, numbers = "".join(kind for kind, _ in tokens), [number for _, number in tokens]
    minutes, position = np.zeros(MINUTES, dtype=bool), 0
    while position < len(shape):
        part = _PART.match(shape, position)
        if part is None:
            return None
        for start, length in _stretches(part, numbers):
            minutes[np.arange(start, start + length) % MINUTES] = True
        position = part.end()
    return Week(minutes) if minutes.any() else None


def _time_of_day(hour: int, minute: int, half: str | None) -> tuple[str, int]:
    is_valid = minute < 60 and 60 * hour + minute <= MINUTES_A_DAY and not (half and hour > 12)
    return "T" if is_valid else "?", 60 * (hour % 12 + 12 * (half == "p") if half else hour) + minute


def _stretches(part: re.Match[str], numbers: list[int]) -> list[tuple[int, int]]:
    """List the first minute of the week and the length of each stretch that one part names."""
    if part["from"]:
        day, time, _, last_day, last_time = numbers[part.start() : part.end()]
        start = day * MINUTES_A_DAY + time
        return [(start, (last_day * MINUTES_A_DAY + last_time - start) % MINUTES or MINUTES)]
    days: set[int] = set()
    for span in re.finditer("D(-D)?", part["days"]):
        first, last = numbers[part.start() + span.start()], numbers[part.start() + span.end() - 1]
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    times = numbers[part.start("times") : part.end()]
    return [
        (day * MINUTES_A_DAY + opening, (closing - opening) % MINUTES_A_DAY or MINUTES_A_DAY)
        for day in days or range(7)
        for opening, closing in zip(times[::3], times[2::3], strict=True)
    ]
