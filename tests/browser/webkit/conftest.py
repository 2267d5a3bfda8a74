"""Real WebKit, the engine of every browser on an iPad. It has no headless mode, so it gets a display."""

import os
import subprocess

import pytest
from selenium.webdriver import WebKitGTK, WebKitGTKOptions, WebKitGTKService

from tests import services
from tests.browser.relay import Relay
from tests.browser.webkit.ipad import IPad


@pytest.fixture(scope="package")
def display():
    """Xvfb picks a free number, and writes it once it is ready."""
    services.webkit_driver()
    command = [services.program("Xvfb"), "-displayfd", "1", "-screen", "0", "820x1180x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as xvfb:
        number = xvfb.stdout.readline().strip()
        assert number, "Xvfb did not start"
        yield f":{number}"
        xvfb.terminate()


@pytest.fixture(scope="package")
def webkit(display, tmp_path_factory):
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": str(tmp_path_factory.mktemp("webkit")),
        "LANG": "C.UTF-8",
        "DISPLAY": display,
        "NO_AT_BRIDGE": "1",
        "WEBKIT_DISABLE_COMPOSITING_MODE": "1",  # there is no graphics card
    }
    # Given the driver's path, Selenium downloads nothing and reports to nobody.
    service = WebKitGTKService(services.webkit_driver(), env=environment)
    with WebKitGTK(options=WebKitGTKOptions(), service=service) as driver:
        driver.set_window_rect(0, 0, 820, 1180)
        yield driver


@pytest.fixture
def network(live_server, committing, trial):
    relay = Relay(live_server.url)
    yield relay
    relay.close()


@pytest.fixture
def ipad(webkit, network):
    """It reaches the server over plain HTTP. Each test has a port of its own, and so empty storage."""
    yield IPad(webkit, network.url)
    webkit.delete_all_cookies()
    webkit.get("about:blank")
