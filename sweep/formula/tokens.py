"""Split a formula into the tokens of the language, and refuse everything else."""

import re
import unicodedata

from sweep.errors import JobError

MAX_CHARACTERS = 4000
KEYWORDS = frozenset({"and", "or", "not", "if", "else"})

# What word processors and PDF files make of the operators.
_PASTED = str.maketrans(
    dict.fromkeys("−–‐‑‒﹣－", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("\u200b\u2060\ufeff", "")
    | {"÷": "/", "≤": "<=", "≥": ">=", "≠": "!=", "²": "^2", "³": "^3"}
)
_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{_NAME}|\*\*|[<>=!]=|[-+*/^()<>,;=]|(?P<stray>\S)"
)


def clean(text: str) -> str:
    """The text as it would be typed on a keyboard, on one line."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_PASTED).split())


def is_name(token: str) -> bool:
    return re.fullmatch(_NAME, token) is not None and token not in KEYWORDS


def tokenize(text: str, key: str) -> list[str]:
    if len(text) > MAX_CHARACTERS:
        raise JobError(f"{key}: the formula has {len(text)} characters; the limit is {MAX_CHARACTERS}")
    tokens = []
    for match in _TOKEN.finditer(clean(text)):
        if stray := match["stray"]:
            hint = "; write mod(a, b)" if stray == "%" else ""
            raise JobError(f"{key}: {stray!r} is not part of the formula language{hint}")
        tokens.append(match[0])
    return tokens
