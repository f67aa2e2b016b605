"""Job files: read however an editor saved them, and written."""

import codecs
import locale
import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from sweep.errors import JobError
from sweep.job.typos import corrected
from sweep.markup import printable

MAX_BYTES = 64 * 2**20
_LONGEST_QUOTE = 100
_PLAIN_CAUSES = {
    "Cannot overwrite a value": "this key is given twice",
    "Cannot declare": "this table is given twice",
    "Unclosed array": "a comma or a ']' is missing here or in the line before",
    "Expected '=' after a key": "expected key = value, or a comment that begins with #",
    "Invalid statement": "expected key = value, a [table], or a comment that begins with #",
    "Invalid value": "a value is missing, or a list above is not closed",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_STRING_OR_PASTED = re.compile(
    r'''"""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*|(?P<pasted>[−–\xa0])''',
    re.DOTALL,
)
# What other alphabets, and UTF-8 with a stray byte, turn into when read as Windows-1252.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[ÂÃÎÏ][^\x00-\x7f]|[\ufffdƒ‚]")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise JobError(f"{path}: cannot read the job file: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise JobError(f"{path}: a job file may have {MAX_BYTES:,} bytes at most")
    try:
        text = _decode(content)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise JobError(f"{path}: line {line} is in an unknown encoding; save the file as UTF-8") from None
    try:
        return parse_toml(text)
    except (ValueError, RecursionError) as error:
        raise JobError(f"{path}: not valid TOML: {_diagnosis(_retyped(text), str(error))}") from None


def parse_toml(text: str) -> dict[str, Any]:
    """TOML, with any line ending, and with pasted minus signs and hard spaces outside of strings."""
    return tomllib.loads(_retyped(text))


def _retyped(text: str) -> str:
    def retype(match: re.Match[str]) -> str:
        return match[0] if not match["pasted"] else " " if match[0].isspace() else "-"

    return _STRING_OR_PASTED.sub(retype, re.sub(r"\r+\n?", "\n", text))


def _diagnosis(text: str, complaint: str) -> str:
    """The line that tomllib complains of, what is wrong with it, and how to write it."""
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", complaint)
    if not place:
        return complaint
    lines = text.rstrip().split("\n")
    number = min(int(place[1] or len(lines)), len(lines))
    line = lines[number - 1].strip()
    cause = complaint[: place.start()]
    cause = next((plain for start, plain in _PLAIN_CAUSES.items() if cause.startswith(start)), cause)
    if line.count("{") > line.count("}"):
        cause = "a table in braces must close on the same line"
    elif correction := corrected(line):
        cause = f"{'; '.join(correction[1])}; write: {printable(correction[0])}"
    shown = line if len(line) <= _LONGEST_QUOTE else line[: _LONGEST_QUOTE - 3] + "..."
    return f"line {number}, `{printable(shown)}`: {cause}"


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding).lstrip("\ufeff")
    if b"\0" in content[:2]:  # a job begins with an ASCII character, so this is UTF-16 without its mark
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_code_page(content)


def _decode_code_page(content: bytes) -> str:
    """A file does not say which page it uses. Take this Windows machine's, or else the Western one."""
    if (own := locale.getencoding()).lower().startswith("cp"):
        return content.decode(own)
    text = content.decode("cp1252", errors="replace")
    uncommented = _STRING_OR_PASTED.sub(
        lambda part: " " * len(part[0]) if part[0][0] == "#" else part[0], text
    )
    if foreign := _NOT_WESTERN.search(uncommented):
        raise UnicodeDecodeError("cp1252", content, foreign.start(), foreign.end(), "not Western text")
    return text


def toml_text(spec: dict[str, Any]) -> str:
    """With ranges inline, which keeps the axes in order: as sub-tables they would follow the lists."""
    blocks = [[_entry(name, value) for name, value in spec.items() if not isinstance(value, dict)]]
    for section, table in spec.items():
        if isinstance(table, dict):
            blocks.append([f"[{section}]", *(_entry(name, value) for name, value in table.items())])
    return "\n".join("\n".join(lines) + "\n" for lines in blocks if lines)


def _entry(name: str, value: object) -> str:
    if not isinstance(value, dict):
        return tomli_w.dumps({name: value}).rstrip("\n")
    inline = ", ".join(_entry(key, item) for key, item in value.items())
    return _entry(name, 0).removesuffix("0") + f"{{ {inline} }}"
