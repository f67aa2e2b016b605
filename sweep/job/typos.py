"""What a line that is not valid TOML was probably meant to be. It is only ever suggested, never assumed."""

import re
import tomllib
from contextlib import suppress

from sweep.formula.tokens import NAME, NUMBER

_STRING = r""""(?:\\.|[^"\\])*"|'[^']*'(?!\w)"""
_CURLY = str.maketrans(dict.fromkeys("“”„‟«»″", '"') | dict.fromkeys("‘’‚‛`´", "'"))
_ENTRY = re.compile(
    rf"""(?P<key>{_STRING}|[\w.-]+(?:\[[^\]]*\]|')?)\s*(?P<sign>:=|==|<-|[=:])\s*(?P<value>.*)""", re.DOTALL
)
_TRUTHS = {"true": "true", "yes": "true", "on": "true", "false": "false", "no": "false", "off": "false"}
_PART = r"\s*([^,:=]+?)\s*"
# Each gives the start, the stop and one more key, in the order of the names beside it.
_RANGES = {
    rf"(?:np\.|numpy\.)?linspace\({_PART},{_PART},(?:\s*num\s*=)?{_PART}\)": ("start", "stop", "num"),
    rf"seq\({_PART},{_PART},\s*length(?:\.out)?\s*={_PART}\)": ("start", "stop", "num"),
    rf"seq\({_PART},{_PART},(?:\s*by\s*=)?{_PART}\)": ("start", "stop", "step"),
    rf"{_PART}:{_PART}:{_PART}": ("start", "step", "stop"),
}
_LONGEST_LINE = 5000  # room for any formula; a longer line is data that a program wrote


def corrected(line: str) -> tuple[str, list[str]] | None:
    """The line as valid TOML, and what was wrong with it."""
    if len(line) > _LONGEST_LINE:
        return None
    retyper = _Retyper()
    with suppress(RecursionError):
        if (new := retyper.line(line.strip())) and retyper.causes:
            return new, list(retyper.causes)
    return None


class _Retyper:
    def __init__(self) -> None:
        self.causes: dict[str, None] = {}

    def note(self, cause: str, new: str) -> str:
        self.causes[cause] = None
        return new

    def line(self, text: str) -> str | None:
        if text.startswith(("//", "%", ";")):
            return self.note("a comment begins with #", "# " + text.lstrip("/%; "))
        if (bare := _outside_strings(text).partition("#")[0]) != bare.translate(_CURLY):
            text = self.note("quotes must be straight, not curly", text.translate(_CURLY))
        code = re.split("#|//", _outside_strings(text))[0].rstrip()
        text, comment = text[: len(code)], text[len(code) :]
        if comment.lstrip().startswith("//"):
            comment = self.note("a comment begins with #", comment.replace("//", "#", 1))
        if header := re.fullmatch(r"\[?\s*([a-z.]+)\s*[\]:]?", text):
            if text == header[1] or _is_toml(text):
                return None
            return self.note("a table's name stands in [ ]", f"[{header[1]}]{comment}")
        if _ENTRY.fullmatch(text):
            if text.endswith((";", ",")) and _depths(text)[-1] == 0:
                text = self.note(f"a line does not end in {text[-1]!r}", text[:-1].rstrip())
            new = self.entry(text)
            return new + comment if _is_toml(new) or _is_toml(new + "]") else None
        items = self.items(text.removesuffix("]"))  # within a list of several lines
        new = ", ".join(items) + "," * text.endswith(",") + "]" * text.endswith("]")
        return new + comment if code.endswith((",", "]")) or re.fullmatch(NUMBER, code) else None

    def entry(self, text: str) -> str:
        if not (entry := _ENTRY.fullmatch(text)):
            return text
        key = entry["key"]
        if key.endswith("'") and key[0] != "'":
            key = self.note("a variable's key has no prime", key[:-1])
        if not _is_toml(f"{key} = 0"):
            key = self.note("a key needs quotes unless it has only A-Z, a-z, 0-9 and _", f'"{key}"')
        if entry["sign"] != "=":
            self.causes[f"a value follows '=', not {entry['sign']!r}"] = None
        return f"{key} = {self.value(entry['value'].strip())}"

    def items(self, text: str) -> list[str]:
        if re.fullmatch(rf"\s*-?{NUMBER}(?:[\s;]+-?{NUMBER})+\s*", text):
            text = self.note("commas separate a list's values", ",".join(text.replace(";", " ").split()))
        return [self.value(part) for part in _split(text) if part]

    def value(self, text: str) -> str:
        if not text or _is_toml(f"value = {text}"):
            return text
        if text[0] == "[" and _depths(text)[-1] == 1:  # the list goes on in the next line
            return "[" + ", ".join(self.items(text[1:])) + "," * text.endswith(",")
        if text[0] == "{":
            return self.table(text)
        if text[0] in "\"'" and len(_split(text)) == 1:
            return self.string(text)
        return self.number(text) or self.sequence(text) or self.words(text)

    def table(self, text: str) -> str:
        if not text.endswith("}"):
            return text
        parts = _split(text[1:-1])
        if not parts[-1]:
            self.causes["a table in braces has no comma at its end"] = None
        return "{ " + ", ".join(self.entry(part) for part in parts if part) + " }"

    def string(self, text: str) -> str:
        inside = text[1:].removesuffix(text[-1] if text[-1] in "\"'" else "")
        if len(text) < 2 or text[-1] != text[0]:
            self.causes["the quotes are not closed"] = None
        elif "\\" in inside:
            self.causes["text with backslashes needs single quotes"] = None
        return _quoted(inside)

    def number(self, text: str) -> str | None:
        if re.fullmatch(rf"[-+]?{NUMBER}", text):
            cause = "a number needs a digit on each side of its point, and no spare 0 in front"
            return self.note(cause, str(int(text)) if text.lstrip("+-").isdecimal() else repr(float(text)))
        comma = "a number has no comma: decimals take a point, thousands nothing, and a list needs [ ]"
        if re.fullmatch(r"[1-9][0-9]{0,2}([, ][0-9]{3})+", text):
            return self.note(comma, re.sub("[, ]", "", text))
        if re.fullmatch(r"[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?", text):
            return self.note(comma, text.replace(",", "."))
        if share := re.fullmatch(rf"({NUMBER}) ?%", text):
            return self.note("a share is a number, not a percentage", f"{float(share[1]) / 100:.15g}")
        return None

    def sequence(self, text: str) -> str | None:
        for pattern, keys in _RANGES.items():
            if match := re.fullmatch(pattern, text):
                self.causes["a range is a table"] = None
                given = dict(zip(keys, map(self.value, match.groups()), strict=True))
                order = sorted(given, key=["start", "stop", "num", "step"].index)
                return "{ " + ", ".join(f"{key} = {given[key]}" for key in order) + " }"
        inside = re.fullmatch(r"(?:c?\(|\[)(.*)[\])]", text)
        is_whole = inside and min(_depths(inside[1])) >= 0
        if inside and is_whole and text[0] == "[":
            return f"[{', '.join(self.items(inside[1]))}]"
        if len(_split(bare := inside[1] if inside and is_whole else text)) > 1:
            return self.note("a list stands in [ ]", f"[{', '.join(self.items(bare))}]")
        return None

    def words(self, text: str) -> str:
        if text.lower() in _TRUTHS:
            return self.note("a switch is true or false, in lower case", _TRUTHS[text.lower()])
        kind = "a name" if re.fullmatch(NAME, text) else "a formula or a text"
        return self.note(f"{kind} needs quotes", _quoted(text))


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except ValueError:
        return False
    return True


def _quoted(text: str) -> str:
    return f"'{text}'" if "\\" in text or '"' in text else f'"{text}"'


def _outside_strings(text: str) -> str:
    """The text with what is in quotes blanked out."""
    return re.sub(_STRING, lambda match: "_" * len(match[0]), text)


def _depths(text: str) -> list[int]:
    """The number of open brackets before each character, and at the end."""
    depths = [0]
    for character in _outside_strings(text):
        depths.append(depths[-1] + (character in "([{") - (character in ")]}"))
    return depths


def _split(text: str) -> list[str]:
    """At the commas that are in no brackets and no quotes."""
    places = zip(_outside_strings(text), _depths(text), strict=False)
    commas = [place for place, (character, depth) in enumerate(places) if character == "," and depth == 0]
    return [text[a + 1 : b].strip() for a, b in zip([-1, *commas], [*commas, len(text)], strict=True)]
