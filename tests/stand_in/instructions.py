"""PTX instructions as C++ statements on the machine of ptx.h. Whatever is not listed here is refused.

That includes arithmetic without a rounding mode, which NVIDIA's assembler is free to fuse.
"""

import re

ON_DOUBLES = {
    "add.rn": "a + b",
    "sub.rn": "a - b",
    "mul.rn": "a * b",
    "div.rn": "a / b",
    "fma.rn": "__builtin_fma(a, b, c)",
    "rcp.rn": "1 / a",
    "sqrt.rn": "__builtin_sqrt(a)",
    "neg": "-a",
    "abs": "__builtin_fabs(a)",
    "copysign": "__builtin_copysign(b, a)",
    "min": "minimum(a, b)",
    "max": "maximum(a, b)",
}
ON_INTEGERS = {
    "add": "u64(a) + u64(b)",
    "sub": "u64(a) - u64(b)",
    "neg": "-u64(a)",
    "abs": "a < 0 ? -u64(a) : u64(a)",
    "mul.lo": "u64(a) * u64(b)",
    "mul.wide": "u64(a) * u64(b)",
    "mul.hi": "u64((unsigned __int128)a * b >> 8 * sizeof a)",
    "mad.lo": "u64(a) * u64(b) + u64(c)",
    "mad.wide": "u64(a) * u64(b) + C",
    "div": "b ? a / b : JUNK",
    "rem": "b ? a % b : JUNK",
    "min": "a < b ? a : b",
    "max": "a < b ? b : a",
    "and": "a & b",
    "or": "a | b",
    "xor": "a ^ b",
    "not": "~a",
    "popc": "__builtin_popcountll(a)",
    "clz": "(a ? __builtin_clzll(a) : 64) - (64 - 8 * sizeof a)",
    "shl": "shifted_left(a, B)",
    "shr": "shifted_right(a, B)",
    "shf.l.wrap": "(u64(b) << 32 | a) << c % 32 >> 32",
    "shf.r.wrap": "(u64(b) << 32 | a) >> c % 32",
    "bfe": "field(a, u8(B), u8(C))",
    "bfi": "with_field(a, b, u8(C), u8(D))",
    "prmt": "permuted(a, b, c)",
}
ON_PREDICATES = {
    "and": "A & B & 1",
    "or": "(A | B) & 1",
    "xor": "(A ^ B) & 1",
    "not": "~A & 1",
    "mov": "A & 1",
}
ON_WORDS = {"mov": "A", "selp": "C ? A : B"}
COMPARISONS = {"eq": "a == b", "ne": "a < b || a > b", "lt": "a < b", "le": "a <= b", "gt": "a > b"}
COMPARISONS |= {"ge": "a >= b", "num": "a == a && b == b", "nan": "a != a || b != b"}
COMPARISONS |= {f"{name}u": f"a != a || b != b || {test}" for name, test in COMPARISONS.items()}
CONVERSIONS = {
    r"[us]\d+\.[us]\d+": "TO(a)",
    r"rn\.f\d\d\.[us]\d+": "TO(a)",
    r"rzi\.[us]\d\d\.f64": "truncated<TO>(a)",
    r"rzi\.f64\.f64": "__builtin_trunc(a)",
    r"rn\.ftz\.f32\.f64": "flushed(TO(a))",
    r"ftz\.f64\.f32": "TO(flushed(a))",
}
TYPE = r"[busf](?:8|16|32|64)"


class Unsupported(AssertionError):
    pass


def statement(opcode, operands, line):
    """`operands` are C++ expressions: a list of them for a vector, and a sum for an address."""
    operation, _, kind = opcode.rpartition(".")
    if opcode in ("bra", "bra.uni"):
        return f"goto {operands[0]};"
    if opcode == "ret":
        return "return 0;"
    if kind == "pred" and operation in ON_PREDICATES:
        return _assigned(ON_PREDICATES[operation], "u64", operands)
    if re.fullmatch(rf"(ld|st|atom|red)\..*{TYPE}", opcode):
        return _access(opcode, operands, line)
    if operation == "mov" and any(isinstance(operand, list) for operand in operands):
        return _repacked(int(kind[1:]), *operands)
    if re.fullmatch(TYPE, kind) and (formula := _formula(operation, kind)):
        return _assigned(formula, kind.replace("b", "u"), operands)
    raise Unsupported(opcode)


def _formula(operation, kind):
    if operation in ON_WORDS:
        return ON_WORDS[operation]
    if re.fullmatch(r"cvta(\.to)?\.(global|local|const)", operation):
        return "A"
    family, _, variant = operation.partition(".")
    if family == "setp":
        return COMPARISONS.get(variant)
    if family == "cvt":
        matches = (text for form, text in CONVERSIONS.items() if re.fullmatch(form, f"{variant}.{kind}"))
        return next(matches, "").replace("TO", variant.rpartition(".")[2])
    return {"f64": ON_DOUBLES, "f32": {}}.get(kind, ON_INTEGERS).get(operation)


def _assigned(formula, kind, operands):
    """In a formula, a to d are the sources as the instruction's type, and A to D their whole words."""
    target, *sources = operands
    letters = set(re.findall(r"\b[a-dA-D]\b", formula))
    if len({letter.lower() for letter in letters}) != len(sources):
        raise Unsupported(f"{len(sources)} sources for {formula}")

    def source(match):
        whole = sources["abcd".index(match[0].lower())]
        return whole if match[0].isupper() else f"value<{kind}>({whole})"

    expression = re.sub(r"\b[a-dA-D]\b", source, formula)
    return f"{target} = word({expression});"


def _repacked(width, target, source):
    if isinstance(source, list):
        each = width // len(source)
        parts = (f"u64(u{each}({part})) << {each * i}" for i, part in enumerate(source))
        return f"{target} = {' | '.join(parts)};"
    each = width // len(target)
    return "".join(f"{part} = {source} >> {each * i};" for i, part in enumerate(target) if part != "_")


def _access(opcode, operands, line):
    form = re.fullmatch(
        rf"(\w+)(?:\.(global|local|const|param))?(?:\.nc)?(?:\.v[24]|\.(\w+))?\.({TYPE})", opcode
    )
    if not form:
        raise Unsupported(opcode)
    action, space, combination, kind = form.groups()
    moved = re.sub("[bf]", "u", kind)
    if (action, space, combination) == ("ld", "param", None):
        return f"{operands[0]} = {moved}({operands[1]});"
    address, registers = operands[:2] if action in ("st", "red") else operands[1::-1]
    registers = registers if isinstance(registers, list) else [registers]
    if combination is None and action in ("ld", "st") and space != "param":
        move = "{1} = at[{0}];" if action == "ld" else "at[{0}] = {1};"
        effect = "".join(move.format(*pair) for pair in enumerate(registers))
    elif combination in ("add", "min", "max", "and", "or") and action in ("atom", "red") and kind[0] != "f":
        combined = _assigned(ON_INTEGERS[combination], moved, ["*at", "old", operands[-1]])
        effect = f"const u64 old = *at; {combined}" + (f"{registers[0]} = old;" if action == "atom" else "")
    else:
        raise Unsupported(opcode)
    space = {"const": "global", None: "generic"}.get(space, space)
    place = f"({moved}*)locate(arrays, {space}, {address}, {len(registers)} * sizeof({moved}))"
    return f"if ({moved}* at = {place}) {{ {effect} }} else return {line};"
