"""One spelling for each constant, so that `0x10` is `16` and `"\\065"` is `"A"`."""

from __future__ import annotations

import re

from .... import reasons as why
from .nodes import Expr, Literal, Other, Span

MAX_INT = 2**62 - 1
_ESCAPE = re.compile(
    r"\\(?:\r?\n[ \t]*|([0-9]{3})|x([0-9a-fA-F]{2})|o([0-7]{3})|u\{([0-9a-fA-F]{1,5})\}|(.))", re.S
)
_NAMED = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "\\": "\\", '"': '"', "'": "'", " ": " "}
_SPELLED = {"\n": "\\n", "\t": "\\t", "\r": "\\r", "\\": "\\\\"}


def literal(span: Span) -> Expr:
    """A number, character, string, boolean or unit. Floats and boxed integers stay opaque."""
    text = span.text
    if text[0] in "\"'{":
        quote = "'" if text[0] == "'" else '"'
        if text[0] == "{":
            value = text[text.index("|") + 1 : text.rindex("|")]
        else:
            value = _ESCAPE.sub(_unescape, text[1:-1])
        name = _quoted(value, quote)
        return Literal(span, name, name if "\n" in text or text[0] == "{" else text)
    if text in ("true", "false"):
        return Literal(span, text, text)
    if text[0] in "(b":
        return Literal(span, "()", "()")
    digits = re.sub(r"[_\s]", "", text).lower()
    if re.fullmatch(r"[-+]?(0x[0-9a-f]+|0o[0-7]+|0b[01]+|[0-9]{1,30})", digits):
        number = int(digits, 0 if re.search("0[xob]", digits) else 10)
        if abs(number) <= MAX_INT:
            return Literal(span, str(number), str(number))
    return Other(span, why.CONSTRUCT.of("a number"), pure=True)


def _unescape(found: re.Match[str]) -> str:
    decimal, hexadecimal, octal, unicode, other = found.groups()
    if unicode:
        return chr(int(unicode, 16)).encode(errors="surrogatepass").decode("latin-1")
    for digits, base in ((decimal, 10), (hexadecimal, 16), (octal, 8)):
        if digits:
            return chr(int(digits, base) % 256)
    return _NAMED.get(other, found[0]) if other else ""


def _quoted(value: str, quote: str) -> str:
    try:
        value.encode("latin-1").decode()
        highest = 255
    except UnicodeDecodeError:
        highest = 126

    def spell(char: str) -> str:
        if char == quote:
            return "\\" + char
        plain = 32 <= ord(char) <= highest and ord(char) != 127
        return _SPELLED.get(char, char if plain else f"\\{ord(char):03}")

    return quote + "".join(map(spell, value)) + quote
