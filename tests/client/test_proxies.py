"""The proxy variables of the environment, with proxies on loopback that the tests start."""

import os
import socketserver
import sys
import threading

import httpx
import pytest

from roundsman import Client, RoundsmanError
from roundsman.client.transport import proxy_for

PROXY = "socks5://127.0.0.1:1080"
"""Never contacted."""


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setitem(sys.modules, "socksio", None)
    return monkeypatch


@pytest.mark.parametrize(
    ("no_proxy", "address", "is_direct"),
    [
        ("*", "http://plant.example", True),
        ("[::1], fe80::/10, .example", "http://plant.example:8000", True),
        ("ant.example,,", "http://plant.example", False),
        ("PLANT.example:8000", "http://plant.example:8000", True),
        ("plant.example:80", "http://plant.example", True),
        ("plant.example:8000", "http://plant.example:8001", False),
        ("https://plant.example", "http://plant.example", False),
        ("10.0.0.0/8", "http://10.1.2.3", True),
        ("10.0.0.0/8", "http://10.0.0.0.example", False),
        ("fd00::/8", "http://[fd00::5]:8000", True),
        ("[::1]:8000", "http://[::1]:8000", True),
        ("::1", "http://[::2]", False),
    ],
)
def test_no_proxy_takes_domains_ports_and_ranges(environment, no_proxy, address, is_direct):
    environment.setenv("all_proxy", PROXY)
    environment.setenv("no_proxy", no_proxy)
    assert proxy_for(httpx.URL(address)) == (None if is_direct else PROXY)


def test_variables_that_do_not_bear_on_the_service_do_no_harm(environment, service):
    environment.setenv("all_proxy", PROXY)
    environment.setenv("no_proxy", "[::1],fe80::/10,127.0.0.1")
    with Client(service.url) as client:
        assert client.jobs(label="no job has this label").jobs == []


@pytest.mark.parametrize(
    ("name", "value", "cure"),
    [
        ("all_proxy", PROXY, "pip install socksio"),
        ("http_proxy", "gopher://me:hunter2@127.0.0.1", "Correct http_proxy"),
        ("http_proxy", "http://me:hunter2@127.0.0.1:port", "Correct http_proxy"),
        ("SSL_CERT_FILE", "/no/such/file", "SSL_CERT_FILE"),
    ],
)
def test_a_variable_that_cannot_be_used_names_its_cure(environment, name, value, cure):
    environment.setenv(name, value)
    with pytest.raises(RoundsmanError, match=cure) as caught:
        Client()
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_that_refuses_is_named_as_a_cause(environment, scheme):
    class Refuses(socketserver.BaseRequestHandler):
        def handle(self):
            self.request.recv(65536)
            self.request.sendall(b"HTTP/1.1 407 Proxy Authentication Required\r\nContent-Length: 0\r\n\r\n")

    with socketserver.TCPServer(("127.0.0.1", 0), Refuses) as proxy:
        threading.Thread(target=proxy.handle_request, daemon=True).start()
        environment.setenv(f"{scheme}_proxy", f"127.0.0.1:{proxy.server_address[1]}")
        with (
            Client(f"{scheme}://127.0.0.1:8000") as client,
            pytest.raises(RoundsmanError, match=r"407.*proxy"),
        ):
            client.jobs()
