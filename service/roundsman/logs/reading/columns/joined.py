"""Put together what a log spreads over columns: a date, or a machine whose name recurs on other lines."""

from collections import Counter
from collections.abc import Iterator

from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.contents import Contents
from roundsman.logs.reading.files.table import Table

_YEAR, _MONTH, _DAY = "year|yr|yyyy|年|년", "month|mon|月|월", "day|dd|dayofmonth|tag|日|일"
_HOUR, _MINUTE = "hour|time|hh|时|時|시", "minutes?|min|mm|分|분"


def _whole_numbers(contents: Contents, position: int, lowest: int, highest: int) -> bool:
    def fits(cell: str) -> bool:
        number = cell.removesuffix(".0")
        return number.isdecimal() and len(number) <= 4 and lowest <= int(number) <= highest

    return position in contents.table.cells and contents.share(position, fits) > 0.9


def date_parts(contents: Contents, free: list[int]) -> Iterator[list[int]]:
    """Find the columns of year, month and day, and of hour and minute if any, by name or side by side."""
    names = contents.table.names
    by_name = [[p for p in free if vocabulary.is_named(names[p], part)] for part in (_YEAR, _MONTH, _DAY)]
    if all(len(found) == 1 for found in by_name):
        dates = [[found[0] for found in by_name]]
    else:
        dates = [
            parts
            for year in free
            if _whole_numbers(contents, year, 1971, 2100)
            for parts in _beside_year(contents, year, free)[:1]
        ]
    for parts in dates:
        for pattern, highest in ((_HOUR, 24), (_MINUTE, 59)):
            following = max(parts) + 1
            if following not in free or not vocabulary.is_named(names[following], pattern):
                break
            if _whole_numbers(contents, following, 0, highest):
                parts.append(following)
        yield parts


def _beside_year(contents: Contents, year: int, free: list[int]) -> list[list[int]]:
    """After the year comes the month. Before it either order is usual, so a day past the 12th must tell."""
    return [
        [year, month, day]
        for month, day in ((year + 1, year + 2), (year - 1, year - 2), (year - 2, year - 1))
        if month in free
        and day in free
        and _whole_numbers(contents, month, 1, 12)
        and _whole_numbers(contents, day, 1, 31)
        and (month > year or not _whole_numbers(contents, day, 1, 12))
    ]


def join_date(table: Table, parts: list[int]) -> int:
    """Add a column of dates from those of year, month and day, and of hour and minute if given."""

    def written(*cells: str) -> str:
        year, month, day, *clock = (cell.removesuffix(".0") for cell in cells)
        if not (year or month or day):
            return ""
        year = f"20{year}" if len(year) == 2 else year
        if clock and ":" not in clock[0]:
            clock = [f"{clock[0]}:{''.join(clock[1:2]):0>2}"]
        return " ".join([f"{year}-{month}-{day}", *clock])

    return table.add_joined(parts, list(map(written, *(table.cells[part] for part in parts))))


def filled_in_turn(table: Table, positions: list[int]) -> list[int]:
    """Return those columns that are often blank, if nearly every row fills exactly one of them."""
    partial = [p for p in positions if len(table.rows) / 20 < table.counts(p)[""] < len(table.rows)]
    filled = Counter(sum(map(bool, row)) for row in zip(*(table.cells[p] for p in partial), strict=True))
    return partial if filled[1] >= 0.9 * len(table.rows) else []


def join_machine(table: Table, parts: list[int]) -> int:
    """Add a column that names each machine from several.

    Either the last is the machine's own name and the others its place, or a row fills only one of them. Then
    a name that several of them have gets its column's name too.
    """
    rows = list(zip(*(table.cells[part] for part in parts), strict=True))
    distinct = set(rows)
    if sum(sum(map(bool, row)) > 1 for row in distinct) > len(distinct) / 10:
        names = {row: " / ".join(filter(None, row)) if row[-1] else "" for row in distinct}
    else:
        uses = Counter(name for part in parts for name in set(map(str.casefold, table.counts(part))))
        names = {
            row: " / ".join(
                f"{table.names[part]} {name}" if uses[name.casefold()] > 1 else name
                for part, name in zip(parts, row, strict=True)
                if name
            )
            for row in distinct
        }
    return table.add_joined(parts, [names[row] for row in rows])


def recurs_in_places(table: Table, machine: int, place: int) -> bool:
    """Tell whether names stand for other machines in other places, and not for one that moved or a slip."""
    rows: Counter[str] = Counter()
    counts: Counter[tuple[str, str]] = Counter()
    for (name, where), count in Counter(zip(table.cells[machine], table.cells[place], strict=True)).items():
        if name and where:
            rows[name.casefold()] += count
            counts[name.casefold(), where.casefold()] += count
    in_usual_place: Counter[str] = Counter()
    for (name, _), count in counts.items():
        in_usual_place[name] = max(in_usual_place[name], count)
    shared = [name for name in rows if in_usual_place[name] < 0.9 * rows[name]]
    places_each = len(counts) / max(len(rows), 1)
    return len(shared) >= max(len(rows) / 5, 2) or (bool(shared) and places_each >= 1.5)
