"""Drive Firefox over WebDriver BiDi (https://www.w3.org/TR/webdriver-bidi/), which it speaks by itself."""

import itertools
import json
import re
import shutil
import subprocess
from contextlib import contextmanager

from websockets.sync.client import connect

from tests.support.service import wait_until

PATIENCE_S = 120

QUIET_PREFERENCES = {
    # The service is reached by its loopback address, so no name need be looked up.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.update.disabledForTesting": True,
    "app.normandy.enabled": False,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "browser.safebrowsing.update.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
}


@contextmanager
def firefox(folder):
    """Start the Firefox on PATH with a new profile in `folder`, and with its own calls home switched off."""
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    assert path, "This test needs `firefox-esr` or `firefox` on PATH."
    lines = (
        f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in QUIET_PREFERENCES.items()
    )
    (folder / "user.js").write_text("\n".join(lines))
    log = folder / "firefox.log"
    command = [path, "--headless", "--no-remote", "--profile", folder, "--remote-debugging-port", "0"]
    with log.open("wb") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            address = wait_until(lambda: re.search(r"ws://127\.0\.0\.1:\d+", log.read_text()), PATIENCE_S)[0]
            with connect(f"{address}/session", proxy=None, max_size=None, open_timeout=PATIENCE_S) as socket:
                yield FirefoxTab(socket)
        finally:
            process.terminate()


class FirefoxTab:
    """One tab, with real clicks and keys. `errors` holds what its scripts threw or logged as an error."""

    def __init__(self, socket):
        self.socket, self.ids, self.errors = socket, itertools.count(1), []
        self.send("session.new", capabilities={})
        self.context = self.send("browsingContext.create", type="tab")["context"]
        self.send("session.subscribe", events=["log.entryAdded"], contexts=[self.context])

    def send(self, method, **params):
        number = next(self.ids)
        self.socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self.socket.recv(PATIENCE_S))).get("id") != number:
            if message["params"]["level"] == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def visit(self, address):
        self.send("browsingContext.navigate", context=self.context, url=address, wait="complete")

    def reload(self):
        self.send("browsingContext.reload", context=self.context, wait="complete")

    def evaluate(self, expression):
        target = {"context": self.context}
        reply = self.send("script.evaluate", expression=expression, target=target, awaitPromise=False)
        assert reply["type"] == "success", reply
        return reply["result"]

    def find(self, selector, text=""):
        """Wait for an element that holds `text`, scroll to it, and return a reference to it."""
        script = f"""(() => {{
            const all = [...document.querySelectorAll({json.dumps(selector)})];
            const found = all.find((element) => element.textContent.includes({json.dumps(text)}));
            found?.scrollIntoView({{ block: "center" }});
            return found;
        }})()"""
        return {"sharedId": wait_until(lambda: self.evaluate(script).get("sharedId"), PATIENCE_S, every=0.2)}

    def value_of(self, selector):
        self.find(selector)
        return self.evaluate(f"document.querySelector({json.dumps(selector)}).value")["value"]

    def click(self, selector, text=""):
        origin = {"type": "element", "element": self.find(selector, text)}
        move = {"type": "pointerMove", "x": 0, "y": 0, "origin": origin}
        self._perform(
            "pointer", [move, *({"type": step, "button": 0} for step in ("pointerDown", "pointerUp"))]
        )

    def type(self, text):
        self._perform("key", [{"type": step, "value": key} for key in text for step in ("keyDown", "keyUp")])

    def choose_file(self, selector, path):
        self.send("input.setFiles", context=self.context, element=self.find(selector), files=[str(path)])

    def _perform(self, device, actions):
        source = {"type": device, "id": device, "actions": actions}
        self.send("input.performActions", context=self.context, actions=[source])
