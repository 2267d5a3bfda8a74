"""The commands and health checks in docker-compose.yml, run as plain processes. No container is started."""

import json
import re
import ssl
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

from tests import processes, services
from tests.processes import run, started

ROOT = Path(__file__).resolve().parents[2]
COMPOSE = (ROOT / "docker-compose.yml").read_text()


def listed(service, key, port):
    """A service's `command` or `test`, moved to loopback and the given port."""
    block = re.search(rf"^  {service}:\n((?:    .*\n)+)", COMPOSE, re.MULTILINE)[1]
    words = json.loads(re.search(rf"{key}: (\[.*\])", block)[1])
    return [w.replace("0.0.0.0", "127.0.0.1").replace("8000", str(port)) for w in words if w != "CMD"]


def wait_in_unit(port):
    """The command with which systemd holds the workers back."""
    unit = (ROOT / "deploy/systemd/myaha-web.service").read_text()
    program, *words = re.search(r"ExecStartPost=(.*)", unit)[1].replace("8000", str(port)).split()
    return [services.program(program), *words]


def proxy(folder, url, port):
    """Caddy with the project's file, kept to loopback, and with a certificate that nothing else trusts."""
    options = ["admin off", "skip_install_trust", "default_bind 127.0.0.1", "auto_https disable_redirects"]
    (file := folder / "Caddyfile").write_text(
        "\n".join(["{", *options, "}", f"import {ROOT}/deploy/Caddyfile"])
    )
    own = {"XDG_DATA_HOME": str(folder), "XDG_CONFIG_HOME": str(folder), "MYAHA_WEB": f"127.0.0.1:{port}"}
    return started([services.program("caddy"), "run", "--config", file], home="", MYAHA_URL=url, **own)


def test_the_services_run_together_behind_tls_and_pass_their_health_checks(tmp_path):
    port, url = processes.free_port(), f"https://localhost:{processes.free_port()}"
    with processes.postgres() as databases, processes.redis() as broker:
        given = {"home": tmp_path, "MYAHA_URL": url, **databases, **broker}
        deploy = ["myaha", "check", "--deploy", "--database", "default", "--fail-level", "WARNING"]
        assert "no issues" in run(deploy, **given).stdout
        assert set(given) - {"home"} <= set(re.findall(r"^    (\w+_URL): ", COMPOSE, re.MULTILINE))

        def healthy(service):
            return run(listed(service, "test", port), **given).returncode == 0

        assert not healthy("web")
        with started(listed("web", "command", port), **given) as web, proxy(tmp_path, url, port) as caddy:
            assert run(wait_in_unit(port), **given).returncode == 0
            assert "My-AHA is running" in web.output  # so it has migrated
            link = web.wait_for(rf"{url}/setup/\w+/")[0]
            assert healthy("web"), web.output
            caddy.wait_for("certificate obtained successfully")
            trust = ssl.create_default_context(cafile=tmp_path / "caddy/pki/authorities/local/root.crt")
            assert "The study is set up." in processes.set_up_study(link, trust)
            with closing(HTTPConnection("127.0.0.1", port)) as plain:
                plain.request("GET", "/accounts/login/")
                assert plain.getresponse().headers["Location"] == f"{url}/accounts/login/"
            with closing(HTTPConnection("127.0.0.1", port)) as plain:
                plain.request("POST", "/api/", headers={"Content-Type": 'a/b; c="' + ";" * 2000})
                assert b"Content-Type cannot be read" in plain.getresponse().read()
            health = f"http://127.0.0.1:{port}/healthz"
            before = processes.fetch(health)[1]
            with (
                started(listed("alerts", "command", port), **given) as alerts,
                started(listed("worker", "command", port), **given) as worker,
                started(listed("beat", "command", port), **given) as beat,
            ):
                processes.until(lambda: processes.fetch(health)[1] != before, alerts)  # it has swept
                processes.until(lambda: healthy("alerts") and healthy("worker"), alerts, worker)
                assert beat.process.poll() is None, beat.output


def test_both_workers_have_the_home_and_the_keys():
    assert re.search(r"volumes: &study.*\n +- home:.*\n +- keys:", COMPOSE)
    assert len(re.findall(r'"worker", "--queues".*\n +volumes: \*study', COMPOSE)) == 2


def test_only_the_proxy_is_published():
    assert re.findall(r"^  (\w+):\n(?:    .*\n)*?    ports:", COMPOSE, re.MULTILINE) == ["proxy"]


def test_the_database_password_has_no_default():
    assert set(re.findall(r"\$\{\w*PASSWORD(..)", COMPOSE)) == {":?"}


def test_every_service_rotates_its_logs():
    assert re.search(r"x-logging: &logging\n.*\n +options: \{ max-size: \w+, max-file: ", COMPOSE)
    assert re.search(r"x-app: &app\n(  .*\n)*?  logging: \*logging", COMPOSE)
    for block in re.split(r"\n  (?=\w+:\n)", re.search(r"\nservices:(.*)\nvolumes:", COMPOSE, re.S)[1])[1:]:
        assert "<<: *app" in block or "logging: *logging" in block, block


def test_the_image_makes_each_folder_that_a_volume_is_mounted_on():
    image = (ROOT / "Dockerfile").read_text()
    for name, value in re.findall(r"(MYAHA_\w+)=(\S+)", image):
        image = image.replace(f'"${name}"', value)
    made = re.search(r"install --directory .* --mode 700 (.*?)\nUSER", image, re.S)[1].split()
    mounted = re.findall(r"- \w+:(/var/lib/myaha/\w+)", COMPOSE)
    assert re.search(r"MYAHA_BACKUP_DIR: (\S+)", COMPOSE)[1] in mounted
    assert set(mounted) <= set(made)
