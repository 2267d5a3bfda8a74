"""Times the answer to files and requests that are under the size limits but absurd in shape.

Each runs in a process of its own that may have 1 GB of address space. Needs Linux.
"""

import argparse
import io
import logging
import os
import resource
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import Mock
from wsgiref.util import setup_testing_defaults

from tests import oversized

CAP = 1 << 30
SIZE = 48_000_000
API_SIZE = 15_000_000


def read_table(content: bytes) -> str:
    from core import tables

    return f"read {len(tables.read_table(io.BytesIO(content), known=['id', 'hads_1']).rows):,} rows"


def read_recording(content: bytes) -> str:
    from assessments.recordings.files import read_motion

    return f"read {len(read_motion(io.BytesIO(content))[0].samples):,} samples"


def read_json(content: bytes) -> str:
    from exchange.api.payload import read_rows

    return f"read {len(read_rows(content.decode(), 'json', ())):,} rows"


def post(path: str, content_type: str, content: bytes) -> str:
    """With no token and no sign-in. The cookie has the CSRF check read the form, as on any page."""
    from django.core.wsgi import get_wsgi_application

    from core import limits

    request = {"REQUEST_METHOD": "POST", "PATH_INFO": path, "HTTP_COOKIE": "csrftoken=" + "a" * 32}
    request |= {"CONTENT_TYPE": content_type, "CONTENT_LENGTH": str(len(content))}
    environ: dict[str, Any] = request | {"wsgi.input": io.BytesIO(content)}
    setup_testing_defaults(environ)
    start_response = Mock()
    answer = b"".join(limits.check_content_type(get_wsgi_application())(environ, start_response))
    return f"{start_response.call_args.args[0]} {' '.join(answer.decode().split())}"


def post_with_type(content_type: bytes) -> str:
    return post("/api/", content_type.decode(), b"")


def cases() -> Iterator[tuple[str, Callable[[], bytes], Callable[[bytes], str]]]:
    for name, make in oversized.TEXTS.items():
        yield f"CSV, {name}", partial(make, SIZE), read_table
    for name, make in oversized.WORKBOOKS.items():
        yield f"XLSX, {name}", partial(make, SIZE), read_table
    for name, make in oversized.RECORDINGS.items():
        yield f"Recording, {name}", partial(make, SIZE), read_recording
    for name, make in oversized.MULTIPARTS.items():
        yield f"API, {name}", partial(make, API_SIZE), partial(post, "/api/", oversized.MULTIPART)
        yield f"Page, {name}", partial(make, SIZE), partial(post, "/accounts/login/", oversized.MULTIPART)
    for name, make in oversized.FORMS.items():
        yield f"API, {name}", partial(make, API_SIZE), partial(post, "/api/", oversized.FORM)
    yield "API, a Content-Type of semicolons", lambda: b'a/b; c="' + b";" * 250_000, post_with_type
    for name, make in oversized.JSON.items():
        yield f"API data, {name}", partial(make, API_SIZE), read_json


def succeeds_apart(work: Callable[[], object]) -> bool:
    """In a process of its own, so that its memory counts for nothing else."""
    if not (child := os.fork()):
        try:
            work()
            os._exit(0)
        finally:
            os._exit(1)
    return not os.waitpid(child, 0)[1]


def write(file: Path, make: Callable[[], bytes]) -> None:
    file.write_bytes(make())


def measure(name: str, file: Path, read: Callable[[bytes], str], patience: int) -> None:
    from core.errors import Refused

    content = file.read_bytes()
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (patience, patience))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    began, cpu_began = time.perf_counter(), time.process_time()
    try:
        answer = read(content)
    except Refused as refusal:
        answer = str(refusal)
    except Exception as error:
        answer = f"FAILED with {error!r}"
    seconds, cpu = time.perf_counter() - began, time.process_time() - cpu_began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    print(f"{name}: {seconds:.1f} s, CPU {cpu:.1f} s, {peak} MB. {answer[:100]}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the cases with one of these in their name")
    parser.add_argument("--patience", type=int, default=20, help="seconds of CPU before a case is ended")
    asked = parser.parse_args()
    for name in list(os.environ):  # so that it cannot touch a real study
        if name.endswith("_URL") or name.startswith("MYAHA_"):
            del os.environ[name]
    with TemporaryDirectory() as home:
        os.environ |= {"MYAHA_HOME": home, "DJANGO_SETTINGS_MODULE": "myaha.settings"}
        prepare()
        for name, make, read in cases():
            if asked.words and not any(word in name for word in asked.words):
                continue
            file = Path(home, "case")
            made = succeeds_apart(partial(write, file, make))
            if not (made and succeeds_apart(partial(measure, name, file, read, asked.patience))):
                print(f"{name}: FAILED, with no answer", flush=True)


def prepare() -> None:
    import django
    from django.db import connections

    django.setup()
    from myaha import startup

    logging.disable()
    startup.migrate()
    post("/api/", oversized.FORM, b"token=none")  # loads the views
    connections.close_all()


if __name__ == "__main__":
    main()
