"""Atoms, numbers and strings. Each has one spelling here, so equal text means equal terms."""

from __future__ import annotations

import math
import re

SYMBOLIC = r"[-+*/\\^<>=~:.?@#&$]"
ESCAPE = r"\\(?:x[0-9a-fA-F]+\\?|[0-7]+\\?|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|c\s*|\r\n|[\s\S])"

_BARE = re.compile(rf"[a-z][a-zA-Z0-9_]*|!|;|\{{\}}|(?!/\*|\.\Z){SYMBOLIC}+")
_NAMED = dict(zip("abfnrtves\\'\"`", "\a\b\f\n\r\t\v\x1b \\'\"`", strict=True))
_WRITTEN = {"\\": "\\\\", "\n": "\\n", "\t": "\\t", "\r": "\\r"}


def atom(name: str) -> str:
    return name if _BARE.fullmatch(name) else _quoted(name, "'")


def string(text: str) -> str:
    return _quoted(text, '"')


def _quoted(text: str, quote: str) -> str:
    def written(char: str) -> str:
        if char == quote:
            return "\\" + char
        return _WRITTEN.get(char) or (char if char.isprintable() else f"\\x{ord(char):x}\\")

    return quote + "".join(map(written, text)) + quote


def unquote(token: str) -> str:
    """The characters between a token's quotes. Raises `ValueError` on a bad escape."""

    def meaning(found: re.Match[str]) -> str:
        if found[0][0] != "\\":
            return token[0]
        code = found[0][1:]
        if code in _NAMED:
            return _NAMED[code]
        if code[0] in "c\r\n":
            return ""
        if code[0] in "01234567":
            return _character(int(code.rstrip("\\"), 8))
        if code[0] in "xuU" and len(code) > 1:
            return _character(int(code[1:].rstrip("\\"), 16))
        raise ValueError(f"\\{code} is not an escape")

    return re.sub(f"{ESCAPE}|{token[0] * 2}", meaning, token[1:-1])


def _character(code: int) -> str:
    if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
        raise ValueError("this escape is not a Unicode character")
    return chr(code)


def number(token: str, negative: bool = False) -> str:
    """Raises `ValueError` if it has no value that we can write."""
    sign = -1 if negative else 1
    if token.startswith("0'"):
        char = unquote(f"'{token[2:]}'")
        if len(char) != 1:
            raise ValueError("0' needs one character after it")
        return str(sign * ord(char))
    if token.endswith(("Inf", "NaN")) and "'" not in token:
        return _special(token, negative)
    base, _, digits = token.rpartition("'")
    if token[:2] in ("0x", "0o", "0b"):
        base, digits = {"x": "16", "o": "8", "b": "2"}[token[1]], token[2:]
    try:
        if base or re.fullmatch(r"[0-9_]+", digits):
            return str(sign * int(digits, int(base or "10")))
    except ValueError:
        raise ValueError("this number is too long, or has a digit outside its base") from None
    value = sign * float(token)
    if math.isinf(value):
        raise ValueError("this number is too large for a float")
    mantissa, mark, exponent = repr(value).partition("e")
    return mantissa + ("" if "." in mantissa else ".0") + mark + exponent


def _special(token: str, negative: bool) -> str:
    """An infinity or a NaN. SWI-Prolog reads all NaNs as one."""
    digits, kind = float(token[:-3]), token[-3:]
    if not (digits == 1 if kind == "Inf" else 1 < digits < 2):
        raise ValueError("an infinity is written 1.0Inf, and a NaN as in 1.5NaN")
    return f"{'-' * negative}1.0Inf" if kind == "Inf" else "1.5NaN"
