"""Real processes for tests: commands in a home of their own, a private Redis, throw-away databases."""

import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, HTTPSHandler, ProxyHandler, Request, build_opener

from tests import services

PATIENCE = 180  # seconds; only so that a broken test ends
SET_UP = {
    "username": "first",
    "full_name": "Test Administrator",
    "password": "a synthetic passphrase",
    "password_again": "a synthetic passphrase",
    "code": "TST",
    "name": "Test site",
    "time_zone": "Europe/Rome",
}


def environment(home, **variables):
    """tests.settings has already removed the variables that point at a real study."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    own = {"MYAHA_HOME": str(home), "PATH": path, "no_proxy": "*"}
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return inherited | own | variables


def run(command, *, home, **variables):
    """Run a command, such as ["myaha", "verify"], to its end."""
    return subprocess.run(
        command,
        env=environment(home, **variables),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )


def until(condition, *processes):
    """Wait for something to become true. If it never does, show what the processes printed."""
    deadline = time.monotonic() + PATIENCE / 2
    while not (result := condition()):
        assert time.monotonic() < deadline, "\n".join(["It never happened.", *(p.output for p in processes)])
        time.sleep(0.05)
    return result


class Running:
    def __init__(self, process, log):
        self.process, self.log = process, log

    @property
    def output(self):
        return self.log.read_text()

    def kill(self):
        """As in a power cut: it and its children, with no chance to tidy up."""
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def wait_for(self, pattern):
        """The match of a regular expression in what the process has printed."""
        deadline = time.monotonic() + PATIENCE
        while True:
            over = self.process.poll() is not None or time.monotonic() > deadline
            if found := re.search(pattern, self.output):
                return found
            assert not over, f"{self.process.args} never printed {pattern}:\n{self.output}"
            time.sleep(0.05)


@contextmanager
def started(command, *, home, **variables):
    """A command in the background. It and its children end with the block."""
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "output").open("w") as log:
        process = subprocess.Popen(
            command,
            env=environment(home, **variables),
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            yield Running(process, Path(log.name))
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(30)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@contextmanager
def serving(command, *options, home, **variables):
    """`myaha serve` or `myaha demo` on a free port. What it yields has the address as `url`."""
    with started(["myaha", command, "--port", "0", *options], home=home, **variables) as server:
        server.url = server.wait_for(r"(http://127\.0\.0\.1:\d+)/")[1]
        yield server


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def redis(port=None):
    """Yields the variable that points the app at it. It keeps nothing on disk."""
    port = port or free_port()
    command = [services.program("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with started(command, home="") as server:
        server.wait_for("Ready to accept connections")
        yield {"REDIS_URL": f"redis://127.0.0.1:{port}/0"}


@contextmanager
def postgres():
    """Two empty databases. Yields the variables that point the app at them."""
    import psycopg

    url, prefix = services.postgres(), f"myaha_test_{secrets.token_hex(4)}"
    names = {"DATABASE_URL": f"{prefix}_study", "IDENTITY_DATABASE_URL": f"{prefix}_identity"}
    server = urlsplit(url)
    with psycopg.connect(url, autocommit=True) as connection:
        try:
            for name in names.values():
                connection.execute(f"CREATE DATABASE {name}")
            yield {
                variable: f"postgresql://{server.netloc}/{name}?{server.query}".removesuffix("?")
                for variable, name in names.items()
            }
        finally:
            for name in names.values():
                connection.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


class Cluster:
    def __init__(self, folder, socket=False):
        self.socket_folder = folder if socket else ""
        self.folder, self.port, self.programs = folder, free_port(), services.postgres_programs()
        self.user = "postgres" if os.geteuid() == 0 else None  # the server does not run as root
        if self.user:
            shutil.chown(folder, self.user)
        address = f"postgresql://test@127.0.0.1:{self.port}"
        self.variables = {
            "DATABASE_URL": f"{address}/postgres",
            "IDENTITY_DATABASE_URL": f"{address}/template1",
        }

    def run(self, program, *arguments, check=True):
        command = [self.programs / program, "--pgdata", self.folder, *arguments]
        subprocess.run(command, user=self.user, cwd="/", check=check, capture_output=True, timeout=PATIENCE)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k '{self.socket_folder}'"
        self.run("pg_ctl", "start", "--wait", "--log", f"{self.folder}/log", "--options", options)

    def stop(self, mode, **more):
        self.run("pg_ctl", "stop", "--wait", "--mode", mode, **more)


@contextmanager
def own_postgres(superuser="test", socket=False):
    """A server that the test may stop."""
    with tempfile.TemporaryDirectory() as folder:
        cluster = Cluster(folder, socket)
        cluster.run("initdb", "--username", superuser, "--auth", "trust", "--encoding", "UTF8", "--no-sync")
        try:
            cluster.start()
            yield cluster
        finally:
            cluster.stop("immediate", check=False)


def set_up_study(link, trust=None):
    """Fill in the page behind the one-time link, as a browser would. Returns the page that follows."""
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(), HTTPSHandler(context=trust))
    browser.addheaders = [("Referer", link)]
    with browser.open(link, timeout=PATIENCE) as page:
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.read().decode())[1]
    fields = {"csrfmiddlewaretoken": token, **SET_UP}
    with browser.open(link, urlencode(fields).encode(), timeout=PATIENCE) as page:
        return page.read().decode()


def fetch(url, **headers):
    """The headers and text of a page, past any proxy. Raises unless it answers with success."""
    with build_opener(ProxyHandler({})).open(Request(url, headers=headers), timeout=PATIENCE) as page:
        return page.headers, page.read().decode()
