"""HTML to PDF. WeasyPrint is slow and holds the interpreter's lock, so it runs in a child process."""

import json
import os
import subprocess
import sys
import threading
from base64 import b64decode
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from django.contrib.staticfiles import finders
from django.utils.html import format_html
from django.utils.translation import gettext as _

from core import fonts
from core.errors import Refused
from core.jobs import OnProgress

TIME_LIMIT_S = 180
RENDERER = [sys.executable, "-P", str(Path(__file__).with_name("pdf_renderer.py"))]
_TAGS_A_PAGE = 450  # only to guess how far along the work is


class Typeset(NamedTuple):
    pdf: bytes
    pages: int
    missing: str  # characters that no font has; each is printed as its code


def render(html: str) -> bytes:
    """The page on A4, styled by print.css. It may embed `data:` addresses, and refer to nothing else."""
    return typeset(html).pdf


def typeset(html: str, progress: OnProgress = lambda done, total: None) -> Typeset:
    answer = _run(html, progress)
    if missing := answer["missing"]:
        # An empty box would lose the character, and a refusal would hold up a report for one symbol.
        note = format_html('<p class="notice">{}</p></body>', missing_fonts_note())
        spelled = html.translate({ord(one): f"[U+{ord(one):04X}]" for one in missing})
        answer = _run(spelled.replace("</body>", note) if "</body>" in html else spelled + note, progress)
    return Typeset(b64decode(answer["pdf"]), answer["pages"], missing)


def missing_fonts_note() -> str:
    return _(
        "The server has no font for some characters, so each is printed as its Unicode number in square "
        "brackets. Ask the administrator to install one that covers them, such as Noto."
    )


def _run(html: str, progress: OnProgress) -> dict[str, Any]:
    styles = Path(str(finders.find("css/print.css"))).read_text("utf-8")
    order = {"html": html, "css": fonts.for_pdf() + styles}
    expected, answer, late = html.count("<") // _TAGS_A_PAGE + 1, dict[str, Any](), threading.Event()
    pipes: dict[str, Any] = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL,
    }
    # WeasyPrint unpacks the font into a temporary folder, which a child that is killed would leave behind.
    with (
        TemporaryDirectory(prefix="myaha-fonts-", ignore_cleanup_errors=True) as folder,
        subprocess.Popen(RENDERER, env=os.environ | {"TMPDIR": folder}, **pipes) as child,
    ):
        assert child.stdin and child.stdout

        def give_up() -> None:
            late.set()
            child.kill()

        timer = threading.Timer(TIME_LIMIT_S, give_up)
        timer.daemon = True
        timer.start()
        try:
            with suppress(BrokenPipeError), child.stdin:
                child.stdin.write(json.dumps(order).encode())
            for line in child.stdout:
                answer = json.loads(line) if line.endswith(b"\n") else {}
                if page := answer.get("page"):
                    progress(page, max(expected, page) * 5 // 4 + 1)  # drawing the pages takes a fifth
        finally:
            timer.cancel()
            child.kill()
    if "pdf" in answer:
        return answer
    if late.is_set():
        raise Refused(_("The PDF was given up after %(limit)s seconds.") % {"limit": TIME_LIMIT_S})
    raise Refused(_explained(answer.get("problem") or f"exit status {child.returncode}"))


def _explained(problem: str) -> str:
    if problem == "pango":
        return _(
            "PDFs need the Pango library, which the server lacks. On Debian or Ubuntu: apt install "
            "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core. "
            "On macOS: brew install pango. No restart is needed."
        )
    if problem == "outside":
        return _("The PDF refers to a file or an address outside itself, and nothing is ever fetched.")
    return _("The PDF renderer stopped (%(problem)s).") % {"problem": problem}
