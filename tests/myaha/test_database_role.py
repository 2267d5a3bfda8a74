"""The app's role under Compose, on a server that is set up as the postgres image sets up its volume."""

import re
import shlex
import subprocess
from pathlib import Path

import psycopg
import pytest

from tests import processes
from tests.myaha.test_compose import COMPOSE, ROOT

PASSWORD = "a synthetic 'passphrase'"
RELEASED = ROOT / "tests/myaha/stored/0.1.0.zip"
SCRIPTS = dict(
    sorted(
        (inside, ROOT / source)
        for source, inside in re.findall(r"- (\S+):(/docker-entrypoint-initdb\.d/\S+):ro", COMPOSE)
    )
)


class Volume:
    """As in the image, its own socket needs no password, and the network does."""

    def __init__(self, cluster, home):
        self.cluster, self.home = cluster, home
        self.variables = {"PGPASSWORD": PASSWORD}
        for name, url in re.findall(r"^    (\w*DATABASE_URL): (\S+)", COMPOSE, re.MULTILINE):
            self.variables[name] = url.replace("@postgres/", f"@127.0.0.1:{cluster.port}/")

    def psql(self, *words, script=None):
        place = ["--no-psqlrc", "--host", self.cluster.folder, "--port", str(self.cluster.port)]
        command = [self.cluster.programs / "psql", *place, "--set", "ON_ERROR_STOP=1", *words]
        return subprocess.run(command, input=script, capture_output=True, text=True, check=True).stdout

    def first_start(self, *scripts):
        for script in scripts:
            self.psql("--username", "myaha", "--dbname", "study", "--file", script)

    def myaha(self, *words):
        done = processes.run(["myaha", *words], home=self.home, **self.variables)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def connect(self, variable="DATABASE_URL", **more):
        return psycopg.connect(self.variables[variable], password=PASSWORD, autocommit=True, **more)


@pytest.fixture
def volume(tmp_path):
    with processes.own_postgres(superuser="myaha", socket=True) as cluster:
        volume = Volume(cluster, tmp_path / "home")
        first = f"CREATE DATABASE study; ALTER ROLE myaha PASSWORD $${PASSWORD}$$;"
        volume.psql("--username", "myaha", "--dbname", "postgres", script=first)
        Path(cluster.folder, "pg_hba.conf").write_text(
            "local all all trust\nhost all all all scram-sha-256\n"
        )
        cluster.stop("fast")
        cluster.start()
        yield volume


def upgrade_step():
    """The manual's own command."""
    manual = (ROOT / "docs/deployment.md").read_text()
    words = shlex.split(re.search(r"^docker compose exec postgres psql (.*roles\.sql)$", manual, re.M)[1])
    return [SCRIPTS.get(word, word) for word in words]


def assert_the_app_has_only_its_databases(volume):
    with volume.connect() as study:
        rights = "rolsuper OR rolcreaterole OR rolcreatedb OR rolreplication OR rolbypassrls"
        assert study.execute(f"SELECT rolname FROM pg_roles WHERE {rights}").fetchall() == [("postgres",)]
        for statement in ("SET ROLE postgres", "SET session_replication_role = replica"):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                study.execute(statement)
        with pytest.raises(psycopg.IntegrityError, match="append-only"):
            study.execute("DELETE FROM core_auditentry")
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        volume.connect(user="postgres")
    for variable in ("DATABASE_URL", "IDENTITY_DATABASE_URL"):
        with volume.connect(variable) as database:
            owners = database.execute(
                "SELECT relowner::regrole::text FROM pg_class WHERE relnamespace = 'public'::regnamespace "
                "UNION SELECT proowner::regrole::text FROM pg_proc WHERE proname = 'refuse_change'"
            )
            assert owners.fetchall() == [("myaha",)]


def test_on_a_new_volume_the_app_restores_migrates_and_backs_up_as_a_plain_role(volume, tmp_path):
    volume.first_start(*SCRIPTS.values())
    assert "No fault found" in volume.myaha("restore", RELEASED)
    volume.myaha("backup", tmp_path / "study.zip")
    assert_the_app_has_only_its_databases(volume)


def test_a_volume_of_the_release_works_before_and_after_the_upgrade_step(volume):
    volume.first_start(ROOT / "deploy/identity.sql")
    assert "No fault found" in volume.myaha("restore", RELEASED)
    until_interrupted = (ROOT / "deploy/roles.sql").read_text().partition("\\connect study")[0]
    volume.psql("--username", "myaha", "--dbname", "study", script=until_interrupted)

    assert "no longer a superuser" in volume.psql(*upgrade_step())
    assert "Nothing was changed" in volume.psql(*upgrade_step())

    assert_the_app_has_only_its_databases(volume)
    reinstall = "from core import triggers; triggers.install()"  # as after a later release's migration
    volume.myaha("shell", "--command", reinstall)
    assert "No fault found" in volume.myaha("verify")
