"""Tell an outage, which passes, from a fault of the database's set-up, which an operator must cure."""

import re
import sqlite3

import sqlalchemy as sa

from roundsman.models.problems import RoundsmanError

OLDEST_SQLITE = (3, 35)
"""The first with RETURNING, which DBOS and our own statements use."""

_WHOLE_TEXT_ENCODINGS = ("UTF8", "SQL_ASCII")
"""SQL_ASCII converts nothing, and so keeps UTF-8 as it is sent."""

_RIGHTS = (
    "Its role lacks rights. Make the role the owner of the database and of its tables: "
    "ALTER DATABASE name OWNER TO role, and REASSIGN OWNED BY the earlier owner TO role."
)
_READ_ONLY = "The server takes no writes. Name the primary in ROUNDSMAN_DATABASE_URL."
_FILE_RIGHTS = "Let this user write the SQLite file and its folder, or change ROUNDSMAN_DATABASE_URL."
_DAMAGED = "The file is damaged, or is no SQLite file. Restore a backup, or change ROUNDSMAN_DATABASE_URL."

_CURES_BY_CODE = {
    "42501": _RIGHTS,
    "25006": _READ_ONLY,
    "SQLITE_CANTOPEN": _FILE_RIGHTS,
    "SQLITE_PERM": _FILE_RIGHTS,
    "SQLITE_READONLY": _FILE_RIGHTS,
    "SQLITE_READONLY_DIRECTORY": _FILE_RIGHTS,
    "SQLITE_CORRUPT": _DAMAGED,
    "SQLITE_NOTADB": _DAMAGED,
}
_CURES_BY_MESSAGE = {
    r'authentication failed|no password supplied|role ".*" (does not exist|is not permitted to log in)': (
        "The server refuses the user or the password. Correct them in ROUNDSMAN_DATABASE_URL or PGPASSWORD."
    ),
    r"pg_hba\.conf": "The server refuses this host. Add it to the server's pg_hba.conf.",
    r'database ".*" does not exist|no such database': (
        "It does not exist, and its role cannot create it. Run CREATE DATABASE name OWNER role."
    ),
    r"permission denied for database": _RIGHTS,
    r"invalid connection option|invalid \w+ value": "Correct the options in ROUNDSMAN_DATABASE_URL.",
}
"""libpq gives no code for a refused connection. A refusal in another language passes for an outage."""

_TABLES_WITHOUT_RIGHTS = sa.text("""
    SELECT relname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relkind = 'r'
    AND (nspname = 'dbos' OR relname LIKE 'roundsman%' AND pg_table_is_visible(pg_class.oid))
    AND NOT (SELECT bool_and(has_table_privilege(pg_class.oid, needed))
             FROM unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE']) AS needed)
    ORDER BY relname
""")


class Unavailable(RoundsmanError):
    """The database cannot be used just now."""


class Unusable(Unavailable, ValueError):
    """The database cannot be used until its set-up is changed. This stops a process that is starting."""


class DiskFault(Unavailable):
    """The database's disk takes no more. Waiting helps once somebody has made room."""


def disk_fault() -> DiskFault:
    """Make the error of a disk that is full."""
    detail = (
        "The disk of the job database is full or failing. Have space freed on it. Finished jobs keep their "
        "results until those can be stored."
    )
    return DiskFault.of("unavailable", detail)


def is_disk_fault(error: BaseException) -> bool:
    """Tell whether a driver's error blames the disk. To SQLite, a quota that is used up is an I/O error."""
    return (_code_of(error) or "").startswith(("SQLITE_FULL", "SQLITE_IOERR", "53100", "58030"))


def unusable(cure: str) -> Unusable:
    """Make the error of a lasting fault."""
    return Unusable.of("unavailable", f"The job database cannot be used. {cure}")


def cure_for(error: BaseException) -> str | None:
    """Name the cure for a driver's error, or None if waiting may be enough."""
    if code := _code_of(error):
        return _CURES_BY_CODE.get(code)
    return next((cure for words, cure in _CURES_BY_MESSAGE.items() if re.search(words, str(error))), None)


def is_too_large(error: BaseException) -> bool:
    """Tell whether a driver's error refuses a value for its size."""
    return _code_of(error) in ("SQLITE_TOOBIG", "54000")


def check_sqlite_version() -> None:
    """Refuse a SQLite library that would take our statements for syntax errors."""
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        found, needed = (".".join(map(str, parts)) for parts in (sqlite3.sqlite_version_info, OLDEST_SQLITE))
        raise unusable(
            f"This Python has SQLite {found}, and {needed} or later is needed. Install a newer Python or "
            "SQLite library, or name a PostgreSQL database in ROUNDSMAN_DATABASE_URL."
        )


def check_postgresql(connection: sa.Connection) -> None:
    """Refuse a database in which some jobs could never be stored, run or deleted."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
    if encoding not in _WHOLE_TEXT_ENCODINGS:
        raise unusable(
            f"Its encoding is {encoding}, which cannot hold every name. Make another with CREATE DATABASE "
            "name OWNER role ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0, and move any jobs with pg_dump."
        )
    if connection.exec_driver_sql("SHOW transaction_read_only").scalar_one() == "on":
        raise unusable(_READ_ONLY)
    if table := connection.scalar(_TABLES_WITHOUT_RIGHTS):
        raise unusable(f"The table {table} cannot be read and written. {_RIGHTS}")


def _code_of(error: BaseException) -> str | None:
    return getattr(error, "sqlstate", None) or getattr(error, "sqlite_errorname", None)
