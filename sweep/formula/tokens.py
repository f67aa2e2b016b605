"""Split a formula into tokens, each in the one spelling that the parser knows."""

import re
import unicodedata
from typing import NamedTuple

KEYWORDS = frozenset({"and", "or", "not", "if", "else"})
NAME = r"[^\W\d]\w*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"

# What word processors and PDF files make of the operators.
_PASTED = str.maketrans(
    dict.fromkeys("−–‐‑‒﹣－", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("\u200b\u2060\ufeff", "")
    | {"÷": "/", "≤": "<=", "≥": ">=", "≠": "!=", "²": "^2", "³": "^3"}
)
_SPELLINGS = {
    **{"**": "^", "&&": "and", "&": "and", "||": "or", "|": "or", "~=": "!=", "~": "!", "√": "sqrt"},
    **{f".{operator}": operator for operator in "*/^+-("},  # elementwise, in MATLAB and Julia
}
_MODULE = r"(?:(?:np|numpy)\.random|np|numpy|jnp|math|Math|scipy\.special)\."
_TOKEN = re.compile(
    rf"{NUMBER}|(?P<module>{_MODULE})?(?P<name>{NAME})|\*\*|%%|&&|\|\||[<>=!~]=|\.[-+*/^(]|\S"
)


class Token(NamedTuple):
    text: str
    start: int
    end: int
    is_qualified: bool = False  # by a module, as in np.e, so that it cannot be one of the job's own names

    @property
    def is_operand(self) -> bool:
        return is_name(self.text) or re.fullmatch(NUMBER, self.text) is not None


def clean(text: str) -> str:
    """The text as it would be typed on a keyboard, on one line."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_PASTED).split())


def is_name(token: str) -> bool:
    return re.fullmatch(NAME, token) is not None and token not in KEYWORDS


def tokenize(cleaned: str) -> list[Token]:
    return [
        Token(match["name"] or _SPELLINGS.get(match[0], match[0]), *match.span(), bool(match["module"]))
        for match in _TOKEN.finditer(cleaned)
    ]
