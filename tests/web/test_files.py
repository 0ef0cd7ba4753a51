"""How the page's files are served."""

import pytest

from roundsman.examples import EXAMPLES_FOLDER


def test_the_page_may_load_nothing_from_elsewhere(service):
    reply = service.http.get("/")
    assert reply.headers["content-type"].startswith("text/html")
    policy = dict(rule.split(maxsplit=1) for rule in reply.headers["content-security-policy"].split(";"))
    assert (policy["default-src"], policy["script-src"], policy["connect-src"]) == (
        "'none'",
        "'self'",
        "'self'",
    )


def test_plotly_comes_compressed_and_only_once(service):
    reply = service.http.get("/static/plotly.min.js")
    assert "plotly.js" in reply.text[:200]
    assert reply.headers["content-type"].startswith("text/javascript")
    assert reply.num_bytes_downloaded < len(reply.content) / 2
    again = service.http.get("/static/plotly.min.js", headers={"If-None-Match": reply.headers["etag"]})
    assert (again.status_code, again.content) == (304, b"")


@pytest.mark.parametrize(("name", "example"), [("log", "export"), ("assets", "assets")])
def test_the_example_export_is_offered_with_its_asset_list(service, name, example):
    offered = service.http.get(f"/static/example-{name}.csv").content
    assert offered == (EXAMPLES_FOLDER / "logs" / f"year-{example}.csv").read_bytes()


@pytest.mark.parametrize("name", ["missing.js", "js", "%2e%2e/__init__.py"])
def test_nothing_else_is_served(service, name):
    assert service.http.get(f"/static/{name}").status_code == 404
