"""Headless Chromium on the console's page, and a server in a process of its own."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

PATIENCE = 60
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --disable-dev-shm-usage --no-proxy-server"
)


@contextmanager
def chromium():
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip("needs chromium and chromedriver on the PATH")
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # as which Chromium has no sandbox
    for flag in [*FLAGS.split(), *(["--no-sandbox"] if is_root else [])]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        yield running


@contextmanager
def served(*arguments, console_port=0):
    """Gives the console's URL and the gRPC address. The server must stop cleanly."""
    command = [sys.executable, "-m", "exchange", "serve", "--port", "0", "--until-stdin-closes"]
    command += ["--console-port", str(console_port), *map(str, arguments)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        banner = ""
        while "Listening on" not in banner:
            line = process.stdout.readline()
            assert line, banner
            banner += line
        yield re.search(r"Console at (\S+)", banner)[1], re.search(r"Listening on (\S+)", banner)[1]
    assert process.returncode == 0


class Page:
    def __init__(self, driver, url, width=1440, height=900):
        self.driver = driver
        self.resize(width, height)
        driver.get(url)

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def until(self, look, what=lambda: ""):
        """The page may be redrawn at any moment, so an element that has gone is looked for again."""
        from selenium.common import exceptions
        from selenium.webdriver.support.wait import WebDriverWait

        passing = (
            exceptions.StaleElementReferenceException,
            exceptions.ElementNotInteractableException,
            exceptions.ElementClickInterceptedException,
        )
        try:
            return WebDriverWait(self.driver, PATIENCE, 0.05, passing).until(lambda _: look())
        except exceptions.TimeoutException:
            raise AssertionError(f"{what()}; the page logged {self.errors()}") from None

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def find(self, selector):
        return self.until(lambda: self.all(selector), lambda: f"there is no {selector}")[0]

    def text(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((node) => node.innerText).join(' ')"
        return " ".join(self.driver.execute_script(script, selector).split())

    def see(self, selector, *texts):
        self.until(
            lambda: all(text in self.text(selector) for text in texts),
            lambda: f"{selector} has {self.text(selector)!r}, and not {texts}",
        )

    def click(self, selector, text=""):
        def attempt():
            found = next((each for each in self.all(selector) if text in each.text), None)
            return found is not None and found.click() is None

        self.until(attempt, lambda: f"cannot click {selector} {text}")

    def fill(self, form, **values):
        for name, value in values.items():
            field = self.find(f"{form} [name={name}]")
            if field.tag_name == "select":
                self.click(f"{form} [name={name}] option", value)
            else:
                field.clear()
                field.send_keys(value)

    def answer(self, **values):
        self.fill("dialog", **values)
        self.click("dialog .primary")
        self.until(lambda: not self.all("dialog[open]"), lambda: self.text("dialog"))

    def pick(self, series):
        self.click(f"[data-series={series}] .national")

    def order(self, side="buy", **values):
        self.click(f"#ticket [value=SIDE_{side.upper()}]")
        self.fill("#ticket", **values)
        self.click("#send")

    def errors(self):
        """Uncaught exceptions and breaches of the content policy. A server that is down is no fault."""
        messages = [entry["message"] for entry in self.driver.get_log("browser")]
        return [message for message in messages if "WebSocket connection to" not in message]
