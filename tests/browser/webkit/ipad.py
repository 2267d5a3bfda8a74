"""Using the app in WebKit. Selenium waits for little by itself, so each step here waits for a condition."""

from contextlib import contextmanager

from django.test import Client
from selenium.common import JavascriptException, NoSuchElementException, StaleElementReferenceException
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from tests.trial import PASSWORD

WHILE_A_PAGE_CHANGES = [JavascriptException, NoSuchElementException, StaleElementReferenceException]
IS_SETTLED = """return document.readyState === "complete"
    && !window.isLeft && !document.documentElement.hidden
    && !document.querySelector("#entry:not([data-ready], [data-read-only])")"""
# A page that the cache brings back, and that stays, has arrived too.
MARK_AS_LEFT = """window.isLeft = true;
    addEventListener("pageshow", () => (window.isLeft = false));"""


class IPad:
    def __init__(self, driver, address):
        self.driver, self.address = driver, address

    def until(self, condition, what=""):
        wait = WebDriverWait(self.driver, 30, poll_frequency=0.05, ignored_exceptions=WHILE_A_PAGE_CHANGES)
        return wait.until(lambda _driver: condition(), what)

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    @contextmanager
    def changing_page(self):
        self.run(MARK_AS_LEFT)
        yield
        self.until(lambda: self.run(IS_SETTLED), "the next page")

    def open(self, path):
        with self.changing_page():
            self.driver.get(self.address + path)

    def back(self):
        with self.changing_page():
            self.run("history.back()")

    def forward(self):
        with self.changing_page():
            self.run("history.forward()")

    def find(self, selector, by=By.CSS_SELECTOR):
        return self.until(lambda: self.driver.find_element(by, selector), selector)

    def control(self, name):
        path = f"//*[self::button or self::a][normalize-space()='{name}']"

        def shown():
            return next(
                (one for one in self.driver.find_elements(By.XPATH, path) if one.is_displayed()), None
            )

        return self.until(shown, name)

    def _bring_into_view(self, element):
        self.run("arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})", element)

    def tap(self, element):
        self._bring_into_view(element)
        ActionChains(self.driver, duration=0).click(element).perform()

    def go(self, name):
        """Tap a button or link that leads to another page."""
        with self.changing_page():
            self.tap(self.control(name))

    def type(self, name, text):
        self.find(f"[name={name}]").send_keys(text)

    def choose(self, name, value):
        option = self.find(f"[name={name}][value='{value}']")
        self.tap(option)
        self.until(option.is_selected, f"{name} = {value}")

    def draw(self, pad, places):
        """Places are fractions of the pad's width and height."""
        self._bring_into_view(pad)
        size, pen = pad.size, ActionChains(self.driver, duration=0)
        for step, (x, y) in enumerate(places):
            pen.move_to_element_with_offset(pad, (x - 0.5) * size["width"], (y - 0.5) * size["height"])
            if step == 0:
                pen.click_and_hold()
        pen.release().perform()

    def text(self, within="main"):
        return self.run("return document.querySelector(arguments[0])?.innerText ?? ''", within)

    def shows(self, text, within="main"):
        self.until(lambda: text in self.text(within), f"“{text}” in {within}")

    def sign_in(self, username):
        """By its cookie, which saves each test two pages."""
        client = Client()
        client.post("/accounts/login/", {"username": username, "password": PASSWORD})
        self.driver.get(f"{self.address}/static/icon.svg")
        self.driver.add_cookie({"name": "sessionid", "value": client.cookies["sessionid"].value, "path": "/"})
        return self

    def answers(self, prefix):
        """What the form would send now, as [name, value] pairs."""
        pairs = self.run("return [...new FormData(document.querySelector('main form[method=post]'))]")
        return [(name, value) for name, value in pairs if name.startswith(prefix) and value]
