"""Drive the planning page as a user does. Playwright is imported on use: `make test` runs without it."""

import json
import shutil
import subprocess
from contextlib import contextmanager
from urllib.parse import urlencode

QUIET_FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
)
PATIENCE_MS = 120_000
WIDTH, HEIGHT = 1366, 800
UNFOLD = """(element) => {
    for (let fold = element; (fold = fold.parentElement.closest("details")); ) fold.open = true;
}"""
FORGET_ALL = """async () => {
    sessionStorage.clear();
    for (const { name } of await indexedDB.databases()) {
        await new Promise((onsuccess) => Object.assign(indexedDB.deleteDatabase(name), { onsuccess }));
    }
}"""


@contextmanager
def chromium():
    """Start the Chromium on PATH, with its own calls home switched off."""
    from playwright.sync_api import expect, sync_playwright

    path = shutil.which("chromium")
    assert path, "The browser tests need `chromium` on PATH."
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)


def expect(locator):
    from playwright.sync_api import expect

    return expect(locator)


def is_question(request):
    """Whether a call asks a question. A log's preview follows the form by itself, at any moment."""
    return request.method == "POST" and not request.url.endswith(("/preview", "/cancel"))


def upload(text, name="log.csv"):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def shell(command, folder=None):
    """Run a command that the page offered, and decode what it prints."""
    done = subprocess.run(["sh"], input=command.encode(), cwd=folder, capture_output=True, check=True)
    return json.loads(done.stdout)


class Tab:
    """One tab on the service at `home`, which notes every error and every address that it asks for.

    It has a browser's storage to itself, unless it is given the `context` of another tab.
    """

    def __init__(self, browser, home, width=WIDTH, context=None):
        self.home, self.errors, self.addresses = f"{home}/", [], []
        self.context = context or browser.new_context(viewport={"width": width, "height": HEIGHT})
        self.page = self.context.new_page()
        self.closable = self.page if context else self.context
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("request", lambda request: self.addresses.append(request.url))
        self.page.on("console", self._note)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("dialog", lambda dialog: (self.errors.append(dialog.message), dialog.dismiss()))
        self.answer = self.page.locator("#answer")
        self.sentence = self.answer.locator("h2")
        self.status = self.page.locator("#status")

    def _note(self, message):
        # Chromium looks for an icon by itself at an address that is not the page.
        if message.type == "error" and not message.location["url"].endswith("/favicon.ico"):
            self.errors.append(message.text)

    def close(self):
        self.closable.close()
        self.check()

    def check(self):
        """Fail on any error, or any request to another host, since the last check."""
        addresses, errors = self.addresses[:], self.errors[:]
        self.addresses.clear()
        self.errors.clear()
        own = (self.home, f"blob:{self.home.partition('//')[0]}//{self.home.split('/')[2]}/", "data:")
        assert [address for address in addresses if not f"{address}/".startswith(own)] == []
        assert not errors, errors

    def start_afresh(self):
        """Leave the page and forget its work. That costs a third of what a new tab does."""
        self.context.set_offline(False)
        self.page.goto(f"{self.home}static/icon.svg")
        self.page.evaluate(FORGET_ALL)
        self.page.unroute_all(behavior="ignoreErrors")
        self.page.emulate_media(media="null", color_scheme="null")
        self.page.set_viewport_size({"width": WIDTH, "height": HEIGHT})

    def excuse(self, reason):
        """Chromium logs every refused call as an error. Excuse those that a test brought about."""
        excused = [error for error in self.errors if error.startswith("Failed to load") and reason in error]
        assert excused, self.errors
        self.errors[:] = [error for error in self.errors if error not in excused]

    def visit(self, address):
        self.page.goto(address)
        self.sentence.wait_for()

    def open(self, operation, request=None):
        """Open a question, with its first example or with `request` in the form."""
        link = {"ask": operation} | ({} if request is None else {"draft": json.dumps(request)})
        self.visit(f"{self.home}#{urlencode(link)}")

    def field(self, pointer):
        return self.page.locator(f'[id="field{pointer}"]')

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def fill(self, texts):
        """Type into fields, by pointer."""
        for pointer, text in texts.items():
            self.reveal(pointer).fill(str(text))

    def unfold(self, title, index=0):
        self.page.locator("#fields summary > span").get_by_text(title, exact=True).nth(index).click()

    def ask(self, question):
        self.page.get_by_label("Question", exact=True).select_option(label=question)

    def pick_example(self, name):
        self.page.get_by_label("Start from an example").select_option(name)

    def request(self):
        """Give the request that the form would send, complete or not."""
        return self.page.evaluate("async () => (await import('./static/js/page.js')).form.read().request")

    def reveal(self, pointer):
        """Open the sections that hide a field, and return the field."""
        self.field(pointer).evaluate(UNFOLD)
        return self.field(pointer)

    def remove(self, pointer):
        """Remove the card at a pointer."""
        remover = self.page.locator(f'[data-pointer="{pointer}"] > .buttons > button').last
        remover.evaluate(UNFOLD)
        remover.click()

    def choose_log(self, file):
        """Choose a log, and wait for its first rows."""
        with self.page.expect_response(lambda reply: reply.url.endswith("/logs/preview")):
            self.field("/file").set_input_files(file)
        self.answer.get_by_role("table", name="First rows").wait_for()

    def open_file(self, name, text):
        file = {"name": name, "mimeType": "application/json", "buffer": text.encode()}
        self.page.locator("#open-file").set_input_files(file)
        expect(self.status).to_contain_text(name.removesuffix(".json"))

    def save(self, name, button="Save the request"):
        """Save the plant, and return the download."""
        self.button("Save").click()
        self.page.locator("#save-name").fill(name)
        with self.page.expect_download() as download:
            self.button(button).click()
        return download.value

    def calculate(self, button="Calculate"):
        """Press a button that asks a question, and wait for an answer. Return the call that was made."""
        with self.page.expect_request(is_question) as call:
            self.button(button).click()
        self.answer.locator(".actions, .problem").first.wait_for()
        problems = self.answer.locator(".problem").all_inner_texts()
        assert not problems, problems
        return call.value

    def chart(self, title):
        """Wait until a chart is drawn, and return it."""
        chart = self.answer.get_by_role("img", name=title)
        chart.locator(".xtick").first.wait_for(state="attached")
        return chart

    def traces(self, title):
        return {trace.get("name"): trace for trace in self.chart(title).evaluate("chart => chart.data")}

    def rows(self, title):
        rows = self.answer.get_by_role("table", name=title).locator("tbody tr")
        return [row.split("\t") for row in rows.all_inner_texts()]

    def cells(self, title):
        """Give a table's cells by the text of the first in their row."""
        rows = self.answer.get_by_role("table", name=title).locator("tbody tr")
        rows.first.wait_for()
        texts = rows.evaluate_all("rows => rows.map((row) => [...row.cells].map((cell) => cell.innerText))")
        return {label.strip(): others for label, *others in texts}

    def figures(self):
        """Give the answer's tiles, by label."""
        tiles = self.answer.locator(".figures > div").all_inner_texts()
        return dict(tile.split("\n", 1) for tile in tiles)

    def download(self, button):
        with self.page.expect_download() as download:
            button.click()
        return download.value.path().read_bytes()

    def copy(self, button_name):
        """Press a button that copies, and return the text that it offers."""
        self.button(button_name).click()
        expect(self.page.locator("#copy-outcome")).to_have_text("Copied to the clipboard.")
        text = self.page.locator("#copy-text").input_value()
        self.page.keyboard.press("Escape")
        return text
