"""/docs in a real browser, on a service with keys under a root path."""

import pytest

from roundsman.examples import example_files
from tests.support.service import Service
from tests.web.driver import chromium

pytestmark = pytest.mark.browser

SECRET = "docs-secret-0123456789"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs")
    with Service(folder, "--no-worker", api_keys=f"docs:{SECRET}", root_path="/tools") as running:
        yield running


@pytest.fixture
def page(guarded):
    """The open page. Afterwards, check that it asked no other host and met no error."""
    addresses, errors = [], []
    with chromium() as browser:
        page = browser.new_page()
        page.on("request", lambda request: addresses.append(request.url))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.goto(f"{guarded.url}/tools/docs")
        yield page
    assert [address for address in addresses if not address.startswith(f"{guarded.url}/tools/")] == []
    assert errors == []


def authorize(page, field):
    page.locator(".auth-wrapper button.authorize").click()
    page.locator(field).fill(SECRET)
    page.locator(field).press("Enter")
    page.get_by_role("button", name="Close").last.click()


def execute(page):
    with page.expect_response(lambda reply: "/v1/" in reply.url) as caught:
        page.get_by_role("button", name="Execute").click()
    return caught.value


def test_an_example_runs_with_a_bearer_key(page):
    authorize(page, "#auth-bearer-value")
    page.locator("#operations-repairman-repairman_evaluate .opblock-summary-path").click()
    assert execute(page).json()["method"] == "analytic"


def test_a_log_is_uploaded_with_a_header_key_and_the_form_left_as_it_is(page):
    authorize(page, "#api_key_value")
    page.locator("#operations-logs-logs_fit .opblock-summary-path").click()
    page.locator("input[type=file]").first.set_input_files(example_files("logs/fit")[0])
    reply = execute(page)
    assert reply.status == 200, reply.text()
