"""Settings and logs."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from psycopg.conninfo import conninfo_to_dict
from pydantic import ValidationError
from sqlalchemy import make_url
from sqlalchemy.dialects.postgresql.psycopg import PGDialect_psycopg

from roundsman.settings import Settings, parse_database_url
from tests.support.service import Process

LOG_EVERYTHING = """
import logging, sys, warnings, structlog
from roundsman.telemetry import configure_logging
configure_logging("info", sys.argv[1])
structlog.get_logger().info("ours", path="a\\nb")
structlog.get_logger().debug("hidden")
logging.getLogger("uvicorn.error").warning("from %s", "uvicorn\\nforged")
logging.getLogger("dbos").info("hidden")
logging.getLogger("dbos").error("from dbos")
"""


def test_a_name_may_have_two_secrets_and_a_secret_a_colon():
    assert Settings(api_keys="erp:old, erp:a:b=").key_names == {"old": "erp", "a:b=": "erp"}


@pytest.mark.parametrize(
    "keys", ["hush", ":hush", "erp:", "erp:hush,", "a:hush,b:hush", "erp:hush hush", " ", ","]
)
def test_bad_keys_are_refused_without_being_shown(keys):
    with pytest.raises(ValidationError, match="Entry") as refusal:
        Settings(api_keys=keys)
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize(
    "url",
    [
        "hunter2",
        "sqlite://",
        "sqlite:///:memory:",
        "mysql://user:hunter2@127.0.0.1/jobs",
        "postgresql://user:hunter2@h1:5432,h2:port/jobs",
        "postgresql:///jobs?password=hunter2&host=h1,h2&port=1,2,3",
        "host=db password=hunter2 colour=blue",
        "postgresql://user:hunter2@127.0.0.1:port/jobs",
        "postgresql://user:a@hunter2@127.0.0.1/jobs",
    ],
)
def test_a_wrong_url_is_refused_without_being_quoted(url):
    with pytest.raises(ValidationError, match="database_url") as caught:
        Settings(database_url=url)
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "postgresql://u@h1:5432,h2:5433/db",
        "postgres://u:p%2Cw@h1,h2:5433/db?target_session_attrs=any&sslmode=require",
        "postgresql://u@[::1]:5432,[fd00::2]:5433/db",
        "postgresql://%2Frun%2Fpostgresql/db",
        "postgresql:///db?host=/run/postgresql",
        "postgresql://u:pw@h1",
        "postgresql://u:a+b@h1/db",
        "postgresql://h1/db?user=u&password=a+b%20c",
        "postgresql://h1:5432/db?user=me@plant",
        "postgresql://u@h1/two%20words?options=-c%20search_path%3Djobs",
        "postgresql://?service=plant",
        "host=h1 dbname=db user=u password='two words'",
    ],
)
def test_a_connection_string_means_what_it_means_to_libpq(text):
    assert options_of(text) == conninfo_to_dict(text)


def options_of(text):
    """What reaches libpq, by way of the text in which DBOS is given the URL."""
    url = parse_database_url(Settings(database_url=text).database_url)
    _, options = PGDialect_psycopg().create_connect_args(make_url(url.render_as_string(hide_password=False)))
    return {name: str(value) for name, value in options.items()}


@pytest.mark.parametrize("query", ["host=h1,h2&port=5432", "host=h1:5432&host=h2:5432"])
def test_several_hosts_in_the_query_each_get_the_port(query):
    assert options_of(f"postgresql:///jobs?{query}") == {
        "dbname": "jobs",
        "host": "h1,h2",
        "port": "5432,5432",
    }


@pytest.mark.parametrize("password", ["100%/?,", "12/ab", "a/b", "50%"])
def test_a_password_that_libpq_wants_escaped_is_still_taken_as_it_stands(password):
    assert options_of(f"postgresql://u:{password}@h1:5432/db")["password"] == password


def test_the_port_variable_of_a_kubernetes_service_is_ignored(monkeypatch):
    monkeypatch.setenv("ROUNDSMAN_PORT", "tcp://10.0.0.11:80")
    assert (Settings().port, Settings(port=9000).port) == (8000, 9000)
    monkeypatch.setenv("ROUNDSMAN_PORT", "eighty")
    with pytest.raises(ValidationError, match="port"):
        Settings()


def test_secrets_are_not_printed():
    assert "hush" not in repr(Settings(api_keys="erp:hush", database_url="postgresql://me:hush@db/jobs"))


@pytest.mark.parametrize(("given", "kept"), [("/", ""), ("tools/roundsman/", "/tools/roundsman")])
def test_a_root_path_gets_one_leading_slash(given, kept):
    assert Settings(root_path=given).root_path == kept


@pytest.mark.parametrize(
    ("name", "value"),
    [("database_url", "mysql://me:hush@db"), ("root_path", "https://plant/x"), ("max_body_mb", "inf")],
)
def test_a_bad_setting_stops_the_command_with_one_plain_line(tmp_path, name, value):
    with Process(tmp_path, "serve", **{name: value}) as command:
        assert command.process.wait(60) != 0
    (line,) = command.log.read_text().splitlines()
    assert f"ROUNDSMAN_{name.upper()}" in line
    assert "hush" not in line


def test_every_setting_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "guides" / "deployment.md").read_text(encoding="utf-8")
    assert not [name for name in Settings.model_fields if f"`ROUNDSMAN_{name.upper()}`" not in page]


def log_lines(log_format):
    command = [sys.executable, "-c", LOG_EVERYTHING, log_format]
    return subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()


def test_libraries_log_in_our_format():
    events = [json.loads(line) for line in log_lines("json")]
    assert [(event["event"], event["level"]) for event in events] == [
        ("ours", "info"),
        ("from uvicorn\nforged", "warning"),
        ("from dbos", "error"),
    ]


def test_a_text_log_keeps_one_line_for_each_event():
    assert len(log_lines("text")) == 3
