"""Finding PostgreSQL, Redis and browsers. A test without its service skips, and fails where CI is set."""

import os
import shutil
from functools import cache
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def unavailable(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} was not found")


@cache
def find_postgres():
    """The URL of a database from which the tests may create their own."""
    import psycopg

    given = os.environ.get("MYAHA_TEST_POSTGRES_URL")
    for url in [given] if given else ["postgresql:///postgres", "postgresql://postgres@127.0.0.1/postgres"]:
        try:
            with psycopg.connect(url, connect_timeout=2) as connection:
                rights = "SELECT rolcreatedb OR rolsuper FROM pg_roles WHERE rolname = current_user"
                if connection.execute(rights).fetchone()[0]:
                    return url
        except psycopg.OperationalError:
            continue
    return None


def postgres():
    return find_postgres() or unavailable("A PostgreSQL server that lets this user create databases")


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or unavailable(f"The program {names[0]}")


def postgres_programs():
    """The folder of `initdb` and `pg_ctl`, which Debian keeps off the PATH."""
    on_debian = map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return Path(program("initdb", *on_debian)).resolve().parent


def chromium():
    return program("chromium", "chromium-browser", "google-chrome")


def webkit_driver():
    return program("WebKitWebDriver")


def shared(path):
    """Worked cases and public data, which are not part of the project."""
    if not (SHARED / path).exists():
        pytest.skip(f"../shared/{path} is not beside this checkout")
    return SHARED / path
