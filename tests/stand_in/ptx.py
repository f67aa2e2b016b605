"""Runs PTX on the host, by translating it to C++, so that what NVRTC really emits is tested without a GPU.

It refuses unknown instructions and directives, and any access outside of the array that its address came
from. Threads run one after another, so it sees no races. It says nothing of ptxas, the driver or timing.
"""

import ctypes
import re
from pathlib import Path

import numpy as np

from sweep.backends import cache
from sweep.backends.compiler import Compiler
from tests.stand_in.instructions import Unsupported, statement

ARRAYS, LOCAL, OFFSET_BITS = 256, 1, 40  # as in ptx.h
SPECIAL = {"%ctaid.x": "block", "%tid.x": "index", "%ntid.x": "threads", "%nctaid.x": "blocks"}
ENTRY = re.compile(r"^\.visible \.entry (\w+)\((.*?)\)(.*?)^\{(.*?)^\}", re.M | re.S)
TABLE = re.compile(r"^\.(?:global|const) \.align \d+ \.[busf](\d+) ([\w$]+)(?:\[(\d+)\])?(?: = (.*))?;", re.M)
HEADER = re.compile(r"^\.(version|target|address_size 64).*", re.M)
STATEMENT = re.compile(r"\s*(?:[{}]|(?P<label>[\w$]+):|(?P<text>[^;\s][^;]*);)")


class PtxModule:
    def __init__(self, ptx):
        self._lines = ptx.splitlines()
        ptx = re.sub(r"//.*", "", ptx)
        if rest := HEADER.sub("", TABLE.sub("", ENTRY.sub("", ptx))).strip():
            raise Unsupported(rest[:200])
        entries = list(ENTRY.finditer(ptx))
        tables = {
            name: _table(width, length, values)
            for width, name, length, values in TABLE.findall(ptx)
            if any(name in entry[4] for entry in entries)
        }
        self._tables = [np.empty(0)] * (LOCAL + 1) + list(tables.values())
        addresses = {name: number << OFFSET_BITS for number, name in enumerate(tables, LOCAL + 1)}
        self.parameters = {entry[1]: re.findall(r"\.param \.([busf]\d+)", entry[2]) for entry in entries}
        self.most_threads = {entry[1]: int(re.search(r"\.maxntid (\d+)", entry[3])[1]) for entry in entries}
        functions = "".join(_function(entry, addresses) for entry in entries)
        source = Path(__file__).with_name("ptx.h").read_text() + functions
        self._library = cache.load(Compiler.configured().library(source))

    def run(self, name, blocks, threads, arguments):
        """Each argument is a NumPy scalar, or an array that the kernel may read and write."""
        assert threads <= self.most_threads[name]
        arrays, words = list(self._tables), []
        for argument, kind in zip(arguments, self.parameters[name], strict=True):
            if isinstance(argument, np.ndarray):
                arrays.append(argument)
                argument = np.uint64((len(arrays) - 1) << OFFSET_BITS)
            assert 8 * argument.itemsize == int(kind[1:]), f"{argument!r} for {kind}"
            words.append(int.from_bytes(argument.tobytes(), "little"))
        extents = np.zeros((ARRAYS, 2), np.uint64)
        extents[: len(arrays)] = [(array.ctypes.data, array.nbytes) for array in arrays]
        parameters = np.array(words, np.uint64)
        pointers = (ctypes.c_void_p(array.ctypes.data) for array in (parameters, extents))
        line = self._library[f"walk_{name}"](blocks, threads, *pointers)
        assert not line, f"{name} left its memory, at line {line}: {self._lines[line - 1].strip()}"


def _table(width, length, values):
    table = np.zeros(int(length or 1), f"u{int(width) // 8}")
    given = [_number(text) % 2 ** int(width) for text in re.findall(r"[^{}, ]+", values)]
    table[: len(given)] = given
    return table


def _number(text):
    return int(text[2:], 16) if re.match("0[dfx]", text) else int(text.rstrip("U"))


def _function(entry, addresses):
    name, body = entry[1], entry[4]
    names = SPECIAL | {symbol: f"{address}ull" for symbol, address in addresses.items()}
    names |= {symbol: f"parameters[{i}]" for i, symbol in enumerate(re.findall(r"\w+_param_\d+", entry[2]))}
    names |= {label: _identifier(label) for label in re.findall(r"^([\w$]+):", body, re.M)} | {"_": "_"}
    registers, statements, local_bytes = [], [], 0
    line = entry.string.count("\n", 0, entry.start(4)) + 1
    for part in STATEMENT.finditer(body):
        line, text = line + part[0].count("\n"), part["text"]
        if part["label"]:
            statements.append(f"{names[part['label']]}:;")
        elif text is None or text == '.pragma "nounroll"':
            continue
        elif declared := re.fullmatch(r"\.reg \.\w+\s+([%\w]+)(?:<(\d+)>)?", text):
            stem, count = declared.groups()
            new = {stem + str(i) for i in range(int(count))} if count else {stem}
            registers += sorted(new - set(names))
            names |= {register: _identifier(register) for register in new}
        elif depot := re.fullmatch(r"\.local \.align \d+ \.b8\s+(__local_depot\d+)\[(\d+)\]", text):
            names[depot[1]], local_bytes = f"{LOCAL << OFFSET_BITS}ull", int(depot[2])
        else:
            statements.append(_instruction(text, names, line))
    newline = "\n"
    return f"""
static int thread_{name}(u32 block, u32 index, u32 blocks, u32 threads,
                         const u64* parameters, Array* arrays) {{
alignas(32) u64 depot[{local_bytes // 8 + 1}];
for (u64& part : depot) part = JUNK;
arrays[LOCAL] = {{(u8*)depot, {local_bytes}}};
u64 {", ".join(f"{names[register]} = JUNK" for register in registers)};
{newline.join(statements)}
return {line};
}}
extern "C" __attribute__((visibility("default")))
int walk_{name}(u32 blocks, u32 threads, const u64* parameters, Array* arrays) {{
    const auto thread = [&](u32 block, u32 index) {{
        return thread_{name}(block, index, blocks, threads, parameters, arrays);
    }};
    return walk(thread, blocks, threads);
}}
"""


def _identifier(name):
    return "v" + re.sub(r"\W", "_", name)


def _instruction(text, names, line):
    negation, guard, opcode, rest = re.fullmatch(r"(?:@(!?)(\S+)\s+)?(\S+)\s*(.*)", text, re.S).groups()
    operands = [_operand(operand, names) for operand in re.findall(r"\{.*?\}|\[.*?\]|[^,\s]+", rest)]
    code = statement(opcode, operands, line)
    return f"if ({negation}{names[guard]}) {{ {code} }}" if guard else code


def _operand(text, names):
    if text[0] == "{":
        return [_operand(part.strip(), names) for part in text[1:-1].split(",")]
    if text[0] == "[":
        return " + ".join(_operand(part, names) for part in text[1:-1].split("+"))
    if re.match(r"-?\d", text):
        return f"{_number(text) % 2**64}ull"
    if text not in names:
        raise Unsupported(text)
    return names[text]
