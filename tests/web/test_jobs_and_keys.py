"""Jobs on the page, a service with keys under a root path, and the API reference."""

import json
import os
import re
import subprocess
from urllib.parse import urlencode

import pytest

from tests.support.calls import AS_JOB, EVALUATE, endless, one_machine
from tests.support.service import Service
from tests.web.driver import expect

pytestmark = pytest.mark.browser

SECRET = "page-secret-0123456789"


def job_id_of(tab):
    tab.page.wait_for_url(re.compile("job="))
    return re.search(r"job=([^&]+)", tab.page.url)[1]


def status_of(service, job_id):
    return service.http.get(f"/v1/jobs/{job_id}").json()["status"]


def test_a_job_shows_progress_outlives_a_reload_and_an_outage_and_is_canceled(tab, service):
    request = endless()
    request["simulation"]["max_breakdowns"] = 2_000_000_000
    tab.open("repairman/evaluate", request)
    tab.button("Calculate").click()
    job_id = job_id_of(tab)
    tab.page.reload()
    expect(tab.answer.get_by_role("progressbar")).to_have_attribute("value", re.compile(r"[1-9]"))
    assert job_id_of(tab) == job_id

    tab.page.context.set_offline(True)
    expect(tab.answer).to_contain_text("keeps asking")
    tab.page.context.set_offline(False)
    expect(tab.answer).to_contain_text("% done")
    tab.excuse("ERR_INTERNET_DISCONNECTED")

    tab.button("Cancel").click()
    expect(tab.sentence).to_have_text("The job was canceled")
    assert status_of(service, job_id) == "canceled"


def test_asking_again_cancels_the_job_that_nobody_will_see(tab, service):
    tab.open("repairman/evaluate", endless())
    tab.button("Calculate").click()
    job_id = job_id_of(tab)
    tab.field("/machines/0/name").fill("not held")
    tab.field("/method").select_option("Automatic", force=True)
    with tab.page.expect_response(re.compile("/cancel")):
        tab.calculate()
    assert status_of(service, job_id) == "canceled"


@pytest.mark.parametrize("typo", ["1o", "-1"])
def test_a_typo_does_not_cancel_the_running_job(tab, service, typo):
    tab.open("repairman/evaluate", endless())
    tab.button("Calculate").click()
    job_id = job_id_of(tab)
    tab.field("/repairmen").fill(typo)
    tab.button("Calculate").click()
    expect(tab.status).to_contain_text("The earlier job goes on")
    expect(tab.page.locator('[data-pointer="/repairmen"] .fault')).to_be_visible()
    for _ in range(2):
        with tab.page.expect_response(re.compile(job_id)):
            pass
    assert status_of(service, job_id) in ("queued", "running")
    tab.button("Cancel").click()
    expect(tab.sentence).to_have_text("The job was canceled")
    if typo == "-1":
        tab.excuse("422")


def test_a_running_jobs_link_in_a_second_tab_does_not_cancel_it(tab, new_tab, service):
    tab.open("repairman/evaluate", endless())
    tab.button("Calculate").click()
    job_id = job_id_of(tab)
    second = new_tab(service.url, context=tab.context)
    second.visit(tab.page.url)
    for _ in range(3):
        with second.page.expect_response(re.compile(job_id)):
            pass
    assert not [address for address in second.addresses if "/cancel" in address]
    second.button("Cancel").click()
    expect(tab.sentence).to_have_text("The job was canceled")


def test_a_link_brings_a_job_to_a_colleague(tab, new_tab, service):
    tab.open("repairman/evaluate", one_machine(count=3, name="mill") | {"method": "simulation"})
    tab.calculate()
    colleague = new_tab(service.url)
    colleague.visit(tab.copy("Copy link"))
    expect(colleague.sentence).to_have_text(tab.sentence.inner_text())
    expect(colleague.field("/machines/0/name")).to_have_value("mill")
    assert colleague.download(colleague.button("Download CSV")) == tab.download(tab.button("Download CSV"))
    assert not [address for address in colleague.addresses if EVALUATE in address]


def test_a_job_made_by_a_program_is_shown_with_its_inputs(tab, service):
    job = service.http.post(EVALUATE, json=one_machine(name="mill"), headers=AS_JOB).json()
    tab.visit(f"{tab.home}#ask=repairman/evaluate&job={job['id']}")
    expect(tab.sentence).to_contain_text("Machines produce 75% of the time")
    expect(tab.field("/machines/0/name")).to_have_value("mill")
    expect(tab.page.locator(".kept")).to_have_count(0)


def test_a_link_without_a_job_shows_the_answer_on_a_phone(tab, new_tab, service):
    tab.open("repairman/evaluate", one_machine())
    tab.calculate()
    link = tab.copy("Copy link")
    assert "job=" not in link
    phone = new_tab(service.url, width=360)
    phone.visit(link)
    expect(phone.sentence).to_contain_text("Machines produce 75% of the time")
    expect(phone.sentence).to_be_in_viewport()


def test_an_answer_whose_request_is_too_long_for_a_link_is_kept_as_a_job(tab, new_tab, service):
    breakdowns = [{"time": time, "repair_time": 0.5} for time in range(400)]
    tab.open("queue/replay", {"repairmen": 1, "breakdowns": breakdowns})
    tab.calculate()
    link = tab.copy("Copy link")
    assert len(link) < 200
    colleague = new_tab(service.url)
    colleague.visit(link)
    expect(colleague.sentence).to_have_text("400 breakdowns, and no waiting.")
    expect(colleague.field("/breakdowns/3/time")).to_have_value("3")


def test_a_link_alone_leaves_no_job_running(tab, service):
    with tab.page.expect_response(re.compile(EVALUATE)) as reply:
        tab.visit(f"{tab.home}#{urlencode({'ask': 'repairman/evaluate', 'request': json.dumps(endless())})}")
    expect(tab.sentence).to_have_text("This question takes a while")
    assert status_of(service, reply.value.json()["id"]) == "canceled"


def test_a_link_to_a_job_that_is_gone_says_so(tab):
    tab.visit(f"{tab.home}#ask=queue/staffing&job=gone")
    expect(tab.sentence).to_have_text("The service no longer has this job")
    tab.excuse("404")


def test_a_link_whose_job_has_expired_asks_its_request_again(tab):
    link = {"ask": "repairman/evaluate", "job": "gone", "request": json.dumps(one_machine())}
    tab.visit(f"{tab.home}#{urlencode(link)}")
    expect(tab.sentence).to_contain_text("Machines produce 75% of the time")
    tab.excuse("404")


def test_a_link_that_was_cut_short_never_shows_the_readers_own_answer(tab):
    tab.open("repairman/evaluate", one_machine())
    tab.calculate()
    whole = "#" + urlencode({"ask": "repairman/evaluate", "request": json.dumps(one_machine(count=9))})
    for length in (12, whole.index("&"), whole.index("&") + 4, len(whole) - 9):
        tab.page.goto(f"{tab.home}static/icon.svg")
        tab.visit(tab.home + whole[:length])
        expect(tab.answer).to_contain_text("cut short")
        expect(tab.answer).not_to_contain_text("75%")
    tab.button("Show my own last answer").click()
    expect(tab.sentence).to_contain_text("75%")


def test_a_key_is_asked_for_under_a_root_path(new_tab, tmp_path):
    with Service(tmp_path, api_keys=f"page:{SECRET}", root_path="/tools/roundsman") as guarded:
        tab = new_tab(f"{guarded.url}/tools/roundsman")
        tab.visit(tab.home.removesuffix("/"))
        tab.button("Calculate").click()
        tab.page.locator("#key-dialog").get_by_role("button", name="Close").click()
        expect(tab.answer.locator(".problem")).to_have_text(re.compile("^The service needs a key"))
        tab.button("Calculate").click()
        for key, reason in (("wrong", "can give you one"), (SECRET, "not accepted")):
            expect(tab.page.locator("#key-reason")).to_contain_text(reason)
            expect(tab.page.get_by_label("Key", exact=True)).to_be_focused()
            tab.page.keyboard.type(key)
            tab.page.keyboard.press("Enter")
        tab.chart("Cost against crew size")
        tab.excuse("401")

        command = tab.copy("Copy as curl")
        assert SECRET not in command + tab.page.url
        printed = subprocess.check_output(["sh", "-c", command], env=os.environ | {"ROUNDSMAN_KEY": SECRET})
        assert json.loads(printed)["best_repairmen"] == 12

        tab.page.reload()
        tab.chart("Cost against crew size")
        tab.page.get_by_label("A patrolled line").check()
        tab.calculate()
        assert job_id_of(tab)
        assert b"zones" in tab.download(tab.button("Download CSV"))


def test_the_api_reference_runs_an_example(tab):
    tab.visit(tab.home)
    tab.page.get_by_role("link", name="API reference").click()
    tab.page.locator("#operations-repairman-repairman_staffing .opblock-summary-path").click()
    with tab.page.expect_response(re.compile("/v1/")) as reply:
        tab.button("Execute").click()
    assert reply.value.json()["best_repairmen"] == 12
    expect(tab.page.locator(".live-responses-table")).to_contain_text("best_repairmen")
