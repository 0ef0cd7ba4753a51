"""What the released page left behind still opens whole. `released-work.json` was recorded from that page."""

import json
from pathlib import Path

import pytest

from tests.web.driver import expect

pytestmark = pytest.mark.browser

RELEASED = json.loads(Path(__file__).with_name("released-work.json").read_text(encoding="utf-8"))
STORE = """async (work) => {
    for (const { inquiry } of work.desks) if (inquiry) inquiry.answer = new Blob([inquiry.answer]);
    const opening = indexedDB.open("roundsman:/:work");
    opening.onupgradeneeded = () => opening.result.createObjectStore("records");
    await new Promise((onsuccess) => Object.assign(opening, { onsuccess }));
    const transaction = opening.result.transaction("records", "readwrite");
    transaction.objectStore("records").put(work, "tab 1");
    transaction.objectStore("records").put("tab 1", "latest");
    await new Promise((oncomplete) => Object.assign(transaction, { oncomplete }));
    opening.result.close();
}"""
TWO_REPAIRMEN = "“two” lowers the waiting in all by 2 h."


def test_a_link_to_a_what_if_on_a_replay_opens(tab):
    tab.visit(f"{tab.home}#{RELEASED['link']}")
    expect(tab.sentence).to_have_text(TWO_REPAIRMEN)


def test_stored_work_opens_with_every_questions_own_values(tab):
    tab.page.goto(f"{tab.home}static/icon.svg")
    tab.page.evaluate(STORE, RELEASED["work"])
    tab.visit(tab.home)
    expect(tab.page.locator("#question")).to_have_value("repairman/plan")
    assert tab.request()["repairmen"] == 3

    tab.ask("What if…?")
    sent = tab.request()
    assert sent["base"]["repairmen"] == 2
    assert sent["scenarios"] == [
        {"name": "more", "set": {"/machines/1/count": 5}, "scale": {"/machines/0/uptime": 2}}
    ]

    tab.ask("What will the next hours bring?")
    tab.remove("/machines/0")
    tab.fill({"/machines/0/failure_modes/1/name": "drive"})
    sent = tab.request()
    assert (sent["horizon"], sent["down"]) == (8, [{"group": 0, "failure_mode": "drive"}])
    assert sent["machines"][0]["planned_work"][0]["renews"] == ["drive"]

    tab.page.get_by_label("A stream of breakdowns").check()
    expect(tab.sentence).to_have_text(TWO_REPAIRMEN)
