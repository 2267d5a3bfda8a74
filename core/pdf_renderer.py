"""The child process behind `core.pdf`, and the only place that imports WeasyPrint.

It reads one JSON object on standard input and answers in lines of JSON, so that no page touches the disk.
"""

import gc
import json
import logging
import os
import re
import sys
from base64 import b64encode


def say(**message: object) -> None:
    print(json.dumps(message), file=sys.__stdout__, flush=True)  # fails, and so ends us, if the parent died


class Listener(logging.Handler):
    """WeasyPrint tells of its progress, and of characters that no font has, only in its log."""

    def __init__(self) -> None:
        super().__init__()
        self.missing: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if page := re.search(r"Creating layout - Page (\d+)$", message):
            say(page=int(page[1]))
        elif glyph := re.search(r"(?s)^\.notdef glyph.*\(U\+([0-9A-F]+)\)$", message):
            self.missing.add(chr(int(glyph[1], 16)))


def main() -> None:
    order = json.load(sys.stdin)
    sys.stdout = sys.stderr  # WeasyPrint prints advice when a library is absent
    if hasattr(os, "nice"):
        os.nice(5)  # pages and alerts come first
    gc.set_threshold(200_000)  # layout makes millions of objects and frees few
    try:
        from weasyprint import CSS, HTML
        from weasyprint.text.fonts import FontConfiguration
        from weasyprint.urls import FatalURLFetchingError, URLFetcher
    except OSError:
        say(problem="pango")
        return

    listener, log = Listener(), logging.getLogger("weasyprint")
    log.addHandler(listener)
    log.setLevel(logging.INFO)
    fetcher = URLFetcher(allowed_protocols=["data"], fail_on_errors=True)
    try:
        fonts = FontConfiguration()
        style = CSS(string=order["css"], url_fetcher=fetcher, font_config=fonts)
        html = HTML(string=order["html"], url_fetcher=fetcher)
        document = html.render(stylesheets=[style], font_config=fonts)
        pdf = document.write_pdf()
    except FatalURLFetchingError:
        say(problem="outside")
        return
    say(pdf=b64encode(pdf).decode(), pages=len(document.pages), missing="".join(sorted(listener.missing)))


if __name__ == "__main__":
    try:
        main()
    except Exception as error:
        say(problem=type(error).__name__)  # its message could quote the page
    os._exit(0)  # freeing the layout object by object would only keep the parent waiting
