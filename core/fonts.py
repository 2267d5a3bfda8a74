"""Roboto, the app's typeface. It comes from a Python package, so that no machine needs to have it."""

from base64 import b64encode
from functools import cache
from pathlib import Path

from xstatic.pkg import roboto_fontface

FOLDER = Path(roboto_fontface.BASE_DIR) / "fonts" / "roboto"  # served as static/fonts/
PAGE_FILES = ["fonts/Roboto-Regular.woff2", "fonts/Roboto-Medium.woff2", "fonts/Roboto-Bold.woff2"]


@cache
def _face(name: str, weight: int, style: str = "normal") -> str:
    # WOFF, since a PDF's renderer unpacks it far sooner than WOFF2.
    font = b64encode((FOLDER / f"Roboto-{name}.woff").read_bytes()).decode()
    return (
        f"@font-face {{ font-family: Roboto; font-weight: {weight}; font-style: {style}; "
        f"src: url(data:font/woff;base64,{font}); }}"
    )


def for_pdf() -> str:
    """CSS that holds the font itself, since a PDF's renderer fetches nothing."""
    return _face("Regular", 400) + _face("Bold", 700) + _face("RegularItalic", 400, "italic")


def embedded_in(svg: str) -> str:
    """The drawing with the font inside it, so that its labels fit wherever the file is opened."""
    style = f"<style>{_face('Regular', 400)}{_face('Bold', 700)}</style>"
    return f"{svg.removesuffix('</svg>')}{style}</svg>"
