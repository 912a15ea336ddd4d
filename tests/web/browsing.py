"""A person at the page, in headless Chromium. Controls are found as a person finds them: by their labels."""

import io
import os
import shutil
from contextlib import contextmanager
from functools import cache

import pypdf
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
SCREENSHOTS = os.environ.get("CALCHAIN_TEST_SCREENSHOTS")  # a folder for a picture of each view
DESK, PHONE = {"width": 1280, "height": 800}, {"width": 400, "height": 800}
PATIENCE_MS = 60_000

_UNSETTLED = "main[aria-busy], .live[aria-busy], .picture:empty"
_OUT_OF_REACH = """() => [...document.querySelectorAll("button, .button")]
    .filter((each) => each.checkVisibility() && each.getBoundingClientRect().right > innerWidth)
    .map((each) => each.textContent)"""
_PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""
_DROP = """(element, text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "readings.csv"));
    element.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""

expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])
        yield browser
        browser.close()


@cache
def _axe():
    return Axe()


class User:
    """`faults` collects each script error, and each request to anywhere but the service."""

    def __init__(self, browser, url):
        self.page = browser.new_page(base_url=url, viewport=DESK, locale="en-GB")
        self.page.set_default_timeout(PATIENCE_MS)
        self.faults = []
        self.page.on("pageerror", lambda error: self.faults.append(error))
        self.page.on("request", lambda it: url in it.url or it.url.startswith("data:") or self.faults.append(it.url))

    def open(self, path="/"):
        self.page.goto("about:blank")
        self.page.goto(f"/#{path}")
        expect(self.page.get_by_role("heading", level=1)).to_be_visible()

    def control(self, label, within=None):
        return (within or self.page).get_by_label(label, exact=True).locator("visible=true").and_(self._inputs)

    @property
    def _inputs(self):
        return self.page.locator("main:not([inert]) :is(input, select, textarea)")

    def fill(self, fields, within=None):
        """A list takes the text of an option, a tick box true or false, and a file field a path."""
        for label, value in fields.items():
            control = self.control(label, within)
            kind = control.evaluate("(element) => element.type")
            if kind == "select-one":
                control.select_option(**{"index" if isinstance(value, int) else "label": value})
            elif kind == "checkbox":
                control.set_checked(value)
            elif kind == "file":
                control.set_input_files(value)
            else:
                control.fill(value)

    def paste(self, label, rows):
        """As cells that were copied from a spreadsheet."""
        self.control(label).evaluate(_PASTE, "\n".join("\t".join(map(str, row)) for row in rows))

    def drop(self, label, file):
        self.control(label).evaluate(_DROP, file.read_text("utf-8"))

    def add(self, button, fields):
        """An entry of a list, such as a line of a budget."""
        adding = self.button(button)
        adding.click()
        self.fill(fields, within=adding.locator("xpath=../div/*[last()]"))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def confirm(self, name):
        self.page.get_by_role("dialog").get_by_role("button", name=name).click()

    def follow(self, name, within=None):
        (within or self.page.get_by_role("main")).get_by_role("link", name=name, exact=True).first.click()
        self._arrive()

    def menu(self, name):
        self.follow(name, self.page.get_by_role("navigation", name="Main"))

    def _arrive(self):
        self.page.evaluate("new Promise((done) => setTimeout(done))")  # the address changes after the click
        expect(self.page.locator("main[aria-busy]")).to_have_count(0)

    def unfold(self, title):
        self.page.locator("summary:visible", has_text=title).click()

    def search(self, text):
        self.page.get_by_role("search").get_by_role("searchbox").fill(text)
        self.page.keyboard.press("Enter")
        self.sees(f"Search for “{text}”")

    def sign_in(self, key):
        if self.button("Sign out").count():
            self.press("Sign out")
        self.fill({"Key": key})
        self.press("Sign in")
        expect(self.button("Sign out")).to_be_visible()
        self._arrive()

    def region(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def rows(self, name):
        """The texts of a table's cells, once nothing is being computed."""
        expect(self.region(name)).to_be_visible()
        self.settle()
        lines = self.region(name).locator("tbody tr").all()
        return [[text.strip() for text in line.locator("td").all_inner_texts()] for line in lines]

    def sees(self, text):
        expect(self.page.get_by_role("main").get_by_text(text).locator("visible=true").first).to_be_visible()

    @property
    def alert(self):
        return self.page.get_by_role("alert")

    def download(self, button):
        with self.page.expect_download() as download:
            self.press(button)
        return download.value.path().read_bytes()

    def pdf_text(self, button):
        pages = pypdf.PdfReader(io.BytesIO(self.download(button))).pages
        return " ".join(" ".join(page.extract_text() for page in pages).split())

    def settle(self):
        expect(self.page.locator(_UNSETTLED)).to_have_count(0)

    def look(self, name):
        """The view has no serious fault by axe-core, and on a phone nothing is out of reach."""
        self.settle()
        self.page.wait_for_function("() => !document.getAnimations().length")
        found = _axe().run(self.page, options={"resultTypes": ["violations"]}).response["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        assert not serious, (name, [(each["id"], each["nodes"][0]["html"]) for each in serious])
        for screen in (PHONE, DESK):
            self.page.set_viewport_size(screen)
            if SCREENSHOTS:
                self.page.screenshot(path=f"{SCREENSHOTS}/{name}-{screen['width']}.png", full_page=True)
            assert self.page.evaluate("document.documentElement.scrollWidth") <= screen["width"], name
            assert not self.page.evaluate(_OUT_OF_REACH), name
