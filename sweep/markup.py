"""How jobs and models present themselves: a heading over named rows, as plain text or in a notebook."""

from collections.abc import Iterable
from html import escape

Row = tuple[str, str, str]  # a name, a sign such as " =", and a value


def as_text(heading: str, rows: Iterable[Row]) -> str:
    return "\n".join([heading, *(f"  {name}{sign} {value}" for name, sign, value in rows)])


def as_html(heading: str, rows: Iterable[Row]) -> str:
    """Users' text stays text: it is escaped, and MathJax leaves `code` elements alone."""
    cell = '<td style="text-align: {}"><code style="background: none">{}</code></td>'.format
    body = "".join(
        f"<tr>{cell('right', escape(name + sign))}{cell('left', escape(value))}</tr>"
        for name, sign, value in rows
    )
    title = f'<code style="background: none; font-family: inherit"><b>{escape(heading)}</b></code>'
    return f'<div>{title}<table style="margin-left: 0">{body}</table></div>'
