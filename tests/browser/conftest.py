import threading

import pytest
from django.contrib.staticfiles.handlers import StaticFilesHandler
from django.core.signals import request_finished, request_started
from playwright.sync_api import sync_playwright

from tests import services
from tests.browser.tablet import Tablet

# Chromium builds its address bar's pop-ups for each new tablet, which takes over a second.
ADDRESS_BAR = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,PreloadTopChromeWebUI"
)
# Our list replaces Playwright's, so it repeats those that its taps and navigations rely on, or that call out.
FOR_PLAYWRIGHT = (
    "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,PaintHolding,HttpsUpgrades,"
    "HttpsFirstBalancedModeAutoEnable,ThirdPartyStoragePartitioning,AvoidCorsURLLoaderRestartOnRedirect,"
    "SuppressFullscreenFromUnfocusedView,LensOverlay,MediaRouter,OptimizationHints,AimEnabled,"
    "NetworkTimeServiceQuerying,PreconnectToSearch"
)
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    f"--disable-features={ADDRESS_BAR},{FOR_PLAYWRIGHT}",
]


@pytest.fixture(scope="package")
def browser():
    path = services.chromium()
    # Playwright's event loop makes Django think that it is called from asynchronous code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        launched = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture
def committing(committing):
    """A closed page may leave a request running. It must end before the tables are emptied."""
    running, changed = set(), threading.Condition()

    def started(**_):
        if threading.current_thread() is not threading.main_thread():
            with changed:
                running.add(threading.get_ident())

    def finished(**_):
        with changed:
            running.discard(threading.get_ident())
            changed.notify()

    request_started.connect(started)
    request_finished.connect(finished)
    yield
    with changed:
        all_ended = changed.wait_for(lambda: not running, timeout=60)
    request_started.disconnect(started)
    request_finished.disconnect(finished)
    assert all_ended, "The server is still answering a request."


@pytest.fixture
def tablets(browser):
    """Opens tablets at 820x1180. A script error or a breach of the security policy fails the test."""
    opened = []

    def open_tablet(address):
        size = {"width": 820, "height": 1180}
        # Only the tests of offline use wait for a service worker to install.
        context = browser.new_context(
            viewport=size, has_touch=True, base_url=address, service_workers="block"
        )
        opened.append(Tablet(context))
        return opened[-1]

    yield open_tablet
    for tablet in opened:
        tablet.context.close()
    assert [fault for tablet in opened for fault in tablet.faults] == []


@pytest.fixture
def _cached_files(monkeypatch):
    """The live server lets a browser keep scripts and styles for a minute, as the real one does."""
    serve = StaticFilesHandler.serve

    def serve_to_keep(handler, request):
        response = serve(handler, request)
        response["Cache-Control"] = "max-age=60"
        return response

    monkeypatch.setattr(StaticFilesHandler, "serve", serve_to_keep)


@pytest.fixture
def tablet(browser, live_server, committing, trial, tablets, _cached_files):
    return tablets(live_server.url)
