"""How jobs and models present themselves: a heading over named rows, as plain text or in a notebook."""

import re
from collections.abc import Iterable
from html import escape

Row = tuple[str, str, str]  # a name, a sign such as " =", and a value

# Control characters but the line feed, and what else XML forbids: they break an SVG, or steer a terminal.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """With a space for each character that cannot be shown."""
    return _UNPRINTABLE.sub(" ", text)


def as_text(heading: str, rows: Iterable[Row]) -> str:
    return printable("\n".join([heading, *(f"  {name}{sign} {value}" for name, sign, value in rows)]))


def as_html(heading: str, rows: Iterable[Row]) -> str:
    """Users' text stays text: it is escaped, and MathJax leaves `code` elements alone."""
    cell = '<td style="text-align: {}"><code style="background: none">{}</code></td>'.format
    body = "".join(
        f"<tr>{cell('right', escape(name + sign))}{cell('left', escape(value))}</tr>"
        for name, sign, value in rows
    )
    title = f'<code style="background: none; font-family: inherit"><b>{escape(heading)}</b></code>'
    return printable(f'<div>{title}<table style="margin-left: 0">{body}</table></div>')
