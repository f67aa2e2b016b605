"""The [labels] table: what figures call an axis or a variable. It is no part of a store's identity."""

import re
from collections.abc import Collection

from sweep.errors import JobError
from sweep.job import fields


def read_labels(value: object, names: Collection[str]) -> dict[str, str]:
    return {
        name: checked_label(text, fields.child("labels", name))
        for name, text in fields.table(value, "labels", names).items()
    }


def checked_label(value: object, key: str) -> str:
    """Text that Matplotlib can draw, so that a long run does not end in a failed figure."""
    text = fields.text(value, key)
    if not text.replace("\n", "").isprintable():
        # In double quotes, TOML reads the \b of \beta and the \t of \theta as control characters.
        raise JobError(f"{key}: has a control character; put a label with backslashes in 'single quotes'")
    for line in text.split("\n"):
        if (dollars := len(re.findall(r"(?<!\\)\$", line))) % 2:
            raise JobError(f"{key}: a $ is not closed; for a plain dollar sign, write \\$")
        if dollars:
            from matplotlib.mathtext import MathTextParser

            try:
                MathTextParser("path").parse(line)
            except (ValueError, RecursionError) as error:
                cause = str(error).strip().splitlines()[-1].split("Exception: ")[-1].split("  (at char")[0]
                raise JobError(f"{key}: {fields.shown(text)} is not valid mathtext: {cause}") from None
    return text
