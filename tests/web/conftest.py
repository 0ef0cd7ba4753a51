"""A browser, and tabs that fail their test on a console error or a request to another host."""

from contextlib import ExitStack, closing

import pytest

from tests.web.driver import Tab, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def new_tab(browser):
    with ExitStack() as tabs:
        yield lambda home, **options: tabs.enter_context(closing(Tab(browser, home, **options)))


@pytest.fixture(scope="module")
def shared_tab(browser, service):
    with closing(Tab(browser, service.url)) as tab:
        yield tab


@pytest.fixture
def tab(shared_tab):
    yield shared_tab
    shared_tab.start_afresh()
    shared_tab.check()
