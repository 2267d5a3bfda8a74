"""Digits, signs and separators as other keyboards type them. static/js/digits.js does the same."""

import unicodedata

# Full-width and Arabic forms, and what a Japanese keyboard gives for the same keys.
_TYPED_FOR = {
    ".": "．。｡٫",
    ",": "，、､،",
    "'": "＇٬",
    "+": "＋",
    "-": "−－ー‐‑–",
    "/": "／",
    ":": "：",
    " ": "\u3000",
}
_DIRECTION_MARKS = "\u061c\u200e\u200f"  # invisible, and put around numbers in right-to-left text
_SIGNS = {typed: plain for plain, forms in _TYPED_FOR.items() for typed in forms}
_SIGNS |= dict.fromkeys(_DIRECTION_MARKS, "")


def plain_digits(text: str) -> str:
    """`１６０．５` and `١٦٠٫٥` become `160.5`. `²`, `½` and `①` are no digits, and stay."""
    if text.isascii():
        return text
    return "".join(map(_plain, text))


def _plain(character: str) -> str:
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    return _SIGNS.get(character, character)
