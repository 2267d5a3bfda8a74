"""Digits, signs and separators as other keyboards type them. static/js/digits.js does the same."""

import unicodedata

_FULL_WIDTH = {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # signs and Latin letters
# Arabic and typographic forms, and what a Japanese keyboard gives for the same keys.
_TYPED_FOR = {
    ".": "。｡٫",
    ",": "、､،",
    "'": "٬",
    "-": "−ー‐‑–",
    " ": "\u3000",
}
_DIRECTION_MARKS = "\u061c\u200e\u200f"  # invisible, and put around numbers in right-to-left text
_SIGNS = {typed: plain for plain, forms in _TYPED_FOR.items() for typed in forms}
_SIGNS |= _FULL_WIDTH | dict.fromkeys(_DIRECTION_MARKS, "")


def plain_digits(text: str) -> str:
    """`１６０．５` and `١٦٠٫٥` become `160.5`. `²`, `½` and `①` are no digits, and stay."""
    if text.isascii():
        return text
    return "".join(map(_plain, text))


def _plain(character: str) -> str:
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    return _SIGNS.get(character, character)
