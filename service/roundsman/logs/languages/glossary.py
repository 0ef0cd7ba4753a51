"""Put the words of a log into English, one by one, so that one set of rules serves every language."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from importlib import resources
from itertools import islice, product
from typing import Any, TypeAlias

from roundsman.models.base import TimeUnit

Meanings: TypeAlias = tuple[str, ...]

_PLAIN_LETTERS = str.maketrans({"\u0142": "l", "\u0131": "i", "\u00f8": "o", "\u0111": "d"})
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_BORROWED = "id no nr code start status time date type machine min h s m d hh mm ss utc"
"""English words that turn up in the headers of any language."""
_LONGEST_PHRASE = 4
_MOST_WORDS = 5
_MOST_READINGS = 4


def folded(text: str) -> str:
    """Write a text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_PLAIN_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words_of(text: str) -> list[str]:
    """Split a text into folded words, at punctuation and within names such as `repairStart`."""
    return re.findall(r"[^\W_]+", folded(re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", text)))


def _entries(text: str) -> list[str]:
    """List the folded entries of a line, with both spellings of an umlaut and without spaces."""
    spellings = f"{text},{text.translate(_SPELLED_OUT)}".split(",")
    return list(dict.fromkeys(filter(None, (re.sub(r"[^\w*]", "", folded(entry)) for entry in spellings))))


class _Dictionary:
    """Gives the English words for a word, a phrase written without spaces, or a word with a listed stem."""

    def __init__(self, tables: Sequence[Mapping[str, str]]) -> None:
        found: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for table in tables:
            for english, line in table.items():
                for entry in _entries(line):
                    found[entry][english] = None
        self.whole = {entry: tuple(meanings) for entry, meanings in found.items()}

    def by_stem(self, word: str) -> Meanings:
        """Look a word up by its longest listed beginning, or else by its longest listed ending."""
        lengths = range(min(len(word), 20), 3, -1)
        stems = (*(f"{word[:n]}*" for n in lengths), *(f"*{word[-n:]}" for n in lengths))
        return next((self.whole[stem] for stem in stems if stem in self.whole), ())

    def split(self, words: list[str]) -> list[Meanings] | None:
        """Cut a name into listed words, longest first, so that compounds come apart. None if that fails."""
        text, ends = "".join(words), dict[int, int]()
        for word in words:
            start = max(ends.values(), default=0)
            ends[start] = start + len(word)

        @cache
        def rest_from(start: int) -> list[Meanings] | None:
            if start == len(text):
                return []
            cuts = [(end, self.whole.get(text[start:end])) for end in range(len(text), start, -1)]
            if start in ends:
                cuts.append((ends[start], self.by_stem(text[start : ends[start]])))
            for end, meanings in sorted((cut for cut in cuts if cut[1]), key=lambda cut: -cut[0]):
                if meanings and (rest := rest_from(end)) is not None:
                    return [meanings, *rest]
            return None

        return rest_from(0)


_LANGUAGES: list[dict[str, Any]] = [
    tomllib.loads(file.read_text(encoding="utf-8"))
    for file in sorted(resources.files(__package__).iterdir(), key=lambda file: file.name)
    if file.name.endswith(".toml")
]
_HEADERS = [
    _Dictionary(
        [
            language["headers"],
            language["words"],
            {f"{unit}s": line for unit, line in language["units"].items()},
            {"": language["fillers"]},
            {word: word for word in _BORROWED.split()},
        ]
    )
    for language in _LANGUAGES
    if "headers" in language
]
_VALUES = _Dictionary([language.get(part, {}) for part in ("values", "words") for language in _LANGUAGES])


def _numbered(key: str) -> list[dict[str, int]]:
    return [
        {entry: number for number, line in enumerate(language[key]) for entry in _entries(line)}
        for language in _LANGUAGES
        if key in language
    ]


UNITS: dict[str, TimeUnit] = {
    entry: unit
    for language in _LANGUAGES
    for unit, line in language["units"].items()
    for entry in _entries(line)
}
MONTHS = _numbered("months")
WEEKDAYS = _numbered("weekdays")
"""Like `MONTHS`: for each language, the number from 0 of each name."""
FILLERS, UNTIL = (
    frozenset(entry for language in _LANGUAGES for entry in _entries(language.get(key, "")))
    for key in ("fillers", "until")
)


@lru_cache(maxsize=4096)
def header_readings(name: str) -> list[tuple[str, ...]]:
    """List what a column's name could say in English words. All its words must be of one language."""
    words, readings = words_of(name), list[tuple[str, ...]]()
    for dictionary in _HEADERS if words else ():
        parts = [meanings for meanings in dictionary.split(words) or () if meanings != ("",)]
        if 0 < len(parts) <= _MOST_WORDS:
            readings += islice(product(*parts), _MOST_READINGS)
    return list(dict.fromkeys(readings))


def in_english(label: str) -> str:
    """Translate the known words and phrases of a cell, and leave the rest as folded words."""
    words = words_of(label)
    english = list(_translated(words))
    if english != words:
        english = [word for word in english if word not in FILLERS]
    return " ".join(english)


def _translated(words: list[str]) -> Iterator[str]:
    start = 0
    while start < len(words):
        for end in range(min(start + _LONGEST_PHRASE, len(words)), start, -1):
            if meanings := _VALUES.whole.get("".join(words[start:end])):
                break
        yield (meanings or _VALUES.by_stem(words[start]) or (words[start],))[0]
        start = end


def is_listed(word: str) -> bool:
    """Tell whether any language has this word."""
    return word in UNITS or bool(header_readings(word)) or in_english(word) != folded(word)
