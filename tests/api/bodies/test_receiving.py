"""Bodies: encodings, malformed and ambiguous JSON, sizes, and the upload form."""

import asyncio
import codecs
import json
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st
from starlette.requests import Request

from roundsman.api import limits
from roundsman.api.bodies.json_body import decode_json
from roundsman.api.turns import Turns
from roundsman.examples import example_files
from roundsman.models.crew.ledger import ReplayRequest
from roundsman.models.limits import LEDGER_ROWS
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from tests.support.calls import EVALUATE, JSON_TYPE, one_machine, pointers, problem
from tests.support.plants import close_to

NAME = "Webstuhl Größe"
TEXT = json.dumps(one_machine(name=NAME), ensure_ascii=False)
FIT = "/v1/logs/fit"
LOG = example_files("logs/fit")[0].read_bytes()


def post(service, content, headers=JSON_TYPE, route=EVALUATE):
    return service.http.post(route, content=content, headers=headers)


@pytest.mark.parametrize("mark", ["", "\ufeff"], ids=["bare", "marked"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_unicode_encoding_is_read(service, encoding, mark):
    group = post(service, (mark + TEXT).encode(encoding)).json()["measures"]["groups"][0]
    assert (group["name"], group["availability"]) == (NAME, close_to(0.75))


def test_a_legacy_charset_is_read_only_if_it_is_declared(service):
    declared = {"Content-Type": "Application/JSON; charset=ISO-8859-1"}
    assert post(service, TEXT.encode("latin-1"), declared).json()["measures"]["groups"][0]["name"] == NAME
    assert "UTF-8" in problem(post(service, TEXT.encode("latin-1")), 400, "malformed-request")["detail"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8, "empty"),
        (b'{"repairmen": 1\n "machines": []}', "line 2, column 2"),
        (b"{'repairmen': 1}", "double quotes"),
        (b"{} {}", "Extra data"),
        (b"[" * 100_000, "limit is 32"),
        (b'{"a":' * 33 + b"1" + b"}" * 33, "limit is 32"),
        (b'{"a": "\xed\xa0\x80"}', "UTF-8"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_a_400(service, content, words):
    assert words in problem(post(service, content), 400, "malformed-request")["detail"]


@pytest.mark.parametrize(
    "number",
    ["NaN", "Infinity", "-Infinity", "1e999", "true", '"3"', "9" * 25, "9" * 400, "9" * 50_000],
    ids=len,
)
def test_what_is_no_usable_number_is_pointed_at(service, number):
    assert pointers(post(service, TEXT.replace('"mean": 3', f'"mean": {number}'))) == [
        "/machines/0/uptime/mean"
    ]
    assert pointers(post(service, TEXT.replace('"count": 1', f'"count": {number}'))) == ["/machines/0/count"]


def test_the_largest_seed_keeps_every_digit():
    assert decode_json(b"[9223372036854775807]") == [2**63 - 1]


def test_a_repeated_field_is_refused(service):
    reply = post(service, TEXT.replace('"mean": 3', '"mean": 3, "mean": 30'))
    assert pointers(reply) == ["/machines/0/uptime/mean"]
    assert "2 times" in reply.json()["detail"]


def test_half_a_character_is_pointed_at(service):
    assert pointers(post(service, json.dumps(one_machine(name="a\ud800")))) == ["/machines/0/name"]
    assert pointers(post(service, json.dumps({"\udc00": 1}))) == ["/\ufffd"]


@given(st.text(st.sampled_from(["\ud83d", "\ude00", "\\", "u", "d", "8", "3", '"', "[", "a"])))
def test_a_text_is_refused_exactly_if_it_has_half_a_character(text):
    content = json.dumps([text, "\\ud83d" + text]).encode()
    expected = json.loads(content)
    if any("\ud800" <= character <= "\udfff" for character in expected[0]):
        with pytest.raises(RoundsmanError):
            decode_json(content)
    else:
        assert decode_json(content) == expected


def test_an_escaped_backslash_does_not_hide_half_a_character():
    with pytest.raises(RoundsmanError):
        decode_json(json.dumps(["\\ud83d\ude00"]).encode())


def test_brackets_inside_texts_are_not_nesting():
    document = ["\\", '"' + "[{" * 100, '\\"[', [[]]]
    assert decode_json(json.dumps(document).encode()) == document


def test_nesting_up_to_the_limit_is_read():
    content = b"[" * limits.NESTING + b"]" * (limits.NESTING - 1) + b",[]]"
    assert decode_json(content) == json.loads(content)


@pytest.mark.parametrize("content", [b"null", b"[]", b"3", b'"text"'])
def test_the_body_must_be_an_object(service, content):
    assert pointers(post(service, content)) == [""]


@pytest.mark.parametrize(
    ("headers", "cure"),
    [
        ({"Content-Type": "application/x-www-form-urlencoded"}, "Content-Type: application/json"),
        ({}, "Content-Type: application/json"),
        (JSON_TYPE | {"Content-Encoding": "gzip"}, "without Content-Encoding"),
    ],
)
def test_a_wrong_type_gets_the_cure(service, headers, cure):
    assert cure in problem(post(service, TEXT, headers), 415, "unsupported-media-type")["detail"]


def test_a_declared_size_past_the_limit_is_refused_before_the_body_is_sent(service):
    head = f"POST {EVALUATE} HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nContent-Length: {2**40}"
    with socket.create_connection(("127.0.0.1", service.http.base_url.port), timeout=30) as connection:
        connection.sendall(f"{head}\r\n\r\n".encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_an_undeclared_size_is_limited_while_streaming(service):
    reply = post(service, (b" " * 2**20 for _ in range(33)))
    assert "32 MB" in problem(reply, 413, "too-large")["detail"]


@pytest.mark.parametrize(("item", "limit"), [(b"0,", limits.JSON_VALUES), (b"[],", limits.JSON_CONTAINERS)])
def test_a_body_of_countless_small_values_is_refused(service, item, limit):
    assert f"{limit:,}" in problem(post(service, b"[" + item * limit + b"0]"), 413, "too-large")["detail"]


def test_a_flood_of_unknown_fields_is_one_fault(service):
    assert pointers(service.http.post(EVALUATE, json=one_machine(**{f"x{n}": 1 for n in range(50_000)}))) == [
        "/machines/0"
    ]


def test_a_long_list_is_checked_only_up_to_its_first_bad_item(service):
    reply = service.http.post("/v1/queue/replay", json={"repairmen": 1, "breakdowns": [{"x": 1}] * 100_000})
    assert {pointer.split("/")[2] for pointer in pointers(reply)} == {"0"}


def test_a_problem_does_not_echo_a_huge_name(service):
    reply = service.http.post(EVALUATE, json=one_machine() | {"x" * 1_000_000: 1})
    assert pointers(reply)[0].startswith("/xxx")
    assert len(reply.content) < 20_000


def test_more_large_bodies_than_are_held_at_once_are_all_answered(service):
    padded = TEXT + " " * 4 * limits.LARGE_BODY_BYTES
    bodies = [padded, padded + "broken"] * 2 * limits.LARGE_BODIES_HELD
    with ThreadPoolExecutor(len(bodies)) as threads:
        statuses = list(threads.map(lambda body: post(service, body).status_code, bodies))
    assert statuses == [200, 400] * 2 * limits.LARGE_BODIES_HELD


def test_form_fields_are_read_from_text_and_blank_ones_are_absent(service):
    def mean_repair(**form):
        return service.http.post(FIT, files={"file": LOG}, data=form).json()["repair_time"]["mean"]

    assert mean_repair(time_unit="minute", day_first="false", sheet="") == close_to(60 * mean_repair())


@pytest.mark.parametrize(
    ("parts", "pointer"),
    [
        ([("file", LOG), ("timeunit", (None, "hour"))], "/timeunit"),
        ([("file", LOG), ("day_first", (None, "maybe"))], "/day_first"),
        ([("file", LOG), ("sheet", (None, b"\xff"))], "/sheet"),
        ([("file", LOG), ("file", LOG)], "/file"),
        ([("sheet", (None, "1"))], "/file"),
        ([("upload", b"x" * 20_000)], "/upload"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_form_field_is_pointed_at(service, parts, pointer):
    assert pointers(service.http.post(FIT, files=parts)) == [pointer]


def test_a_form_that_is_cut_short_is_not_fitted(service):
    whole = service.http.build_request("POST", FIT, files={"file": LOG})
    headers = {"Content-Type": whole.headers["content-type"]}
    problem(post(service, whole.read()[:-1000], headers, FIT), 400, "malformed-request")
    problem(
        post(service, whole.read(), {"Content-Type": "multipart/form-data"}, FIT), 400, "malformed-request"
    )


def test_a_form_of_countless_fields_is_refused(service):
    problem(service.http.post(FIT, files=[("sheet", (None, "1"))] * 1000), 413, "too-large")


def test_a_log_sent_bare_gets_the_cure(service):
    reply = post(service, LOG, {"Content-Type": "text/csv"}, FIT)
    assert "-F file=@" in problem(reply, 415, "unsupported-media-type")["detail"]


def test_an_option_in_the_query_is_not_silently_ignored(service):
    reply = service.http.post(FIT, files={"file": LOG}, params={"time_unit": "minute"})
    assert "in the body" in problem(reply, 400, "malformed-request")["detail"]


def test_the_stalled_uploads_of_one_key_leave_slots_for_another():
    async def upload(slots, owner, held):
        async with slots.take(Request({"type": "http", "state": {"owner": owner}})):
            held.append(owner)
            await asyncio.Event().wait()

    async def stall():
        slots, held = Turns(4, 2), []
        uploads = [asyncio.create_task(upload(slots, owner, held)) for owner in "aaaaaabbbc"]
        await asyncio.sleep(0)
        first = "".join(held)
        for task in uploads[:6]:
            task.cancel()
        await asyncio.wait(uploads[:6])
        await asyncio.sleep(0)
        return first, "".join(held)

    assert asyncio.run(stall()) == ("aabb", "aabbc")


def test_a_list_past_its_limit_is_refused_before_any_item_is_checked():
    rows = [{"time": "never checked"}] * (LEDGER_ROWS + 1)
    with pytest.raises(RoundsmanError, match="There are 250001 items; the limit is 250,000") as caught:
        validate(ReplayRequest, {"repairmen": 1, "breakdowns": rows})
    assert caught.value.pointers == ["/breakdowns"]
    with pytest.raises(RoundsmanError, match="There are 250001 items"):
        decode_json(b'{"breakdowns": [' + b"{}," * LEDGER_ROWS + b"{}]}", model=ReplayRequest)
    shifts = {"cycle": 24, "periods": [None] * 1001}
    with pytest.raises(RoundsmanError, match="/shifts/periods: There are 1001 items"):
        validate(ReplayRequest, {"shifts": shifts, "breakdowns": rows[:1]})
