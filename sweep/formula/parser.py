"""Text to expression graph, by precedence climbing. Nothing of the text is ever run.

Notation that could mean two things is refused. The parser notes a correction and reads on, so that the
message can give the whole formula as it was probably meant.
"""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import partial, reduce
from itertools import accumulate

from sweep.errors import JobError
from sweep.formula import expression as ex
from sweep.formula import functions
from sweep.formula.expression import Expr, node
from sweep.formula.functions import BARE_FUNCTIONS, RESERVED, as_condition, as_number, choice
from sweep.formula.tokens import KEYWORDS, NAME, NUMBER, Token, clean, is_name, tokenize

MAX_CHARACTERS = 4000
MAX_DEPTH = 150


@dataclass(frozen=True)
class Scope:
    """What a formula's names stand for. Any that it does not list is a parameter."""

    definitions: Mapping[str, Expr] = field(default_factory=dict)
    variables: Collection[str] = ()  # these have a past, as in x[-1]
    parameters: Collection[str] | None = None  # those that the job gives, if that is known
    time: str | None = None  # the step counter's name
    draws: Iterator[int] | None = None  # numbers the samplers' calls; only a model has seasons and samplers


class _Level(IntEnum):
    CHOICE = auto()
    OR = auto()
    AND = auto()
    NOT = auto()
    COMPARISON = auto()
    SUM = auto()
    PRODUCT = auto()
    R_MODULO = auto()  # in R, a*b %% m is a*(b %% m)
    SIGN = auto()
    POWER = auto()


_Operator = Callable[[Expr, Expr], Expr]
_ARITHMETIC: dict[str, tuple[_Level, _Operator]] = {
    "+": (_Level.SUM, partial(node, "add")),
    "-": (_Level.SUM, partial(node, "sub")),
    "*": (_Level.PRODUCT, partial(node, "mul")),
    "/": (_Level.PRODUCT, partial(node, "div")),
    "%": (_Level.PRODUCT, ex.modulo),
    "%%": (_Level.R_MODULO, ex.modulo),
    "^": (_Level.POWER, ex.power),
}
_COMPARISONS: dict[str, _Operator] = {
    "<": partial(node, "lt"),
    "<=": partial(node, "le"),
    ">": lambda a, b: node("lt", b, a),
    ">=": lambda a, b: node("le", b, a),
    "==": partial(node, "eq"),
    "!=": lambda a, b: node("not", node("eq", a, b)),
}
_LOGIC = {"or": _Level.OR, "and": _Level.AND}
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_SIGNS = {*_ARITHMETIC, *_COMPARISONS, *KEYWORDS, *"()[]{}!?:,;=", ""}
_INDEX = re.compile(rf"(?P<counter>{NAME})?(?P<shift>[-+]?(?:{NUMBER}|{NAME}))?")
_LEFT_SIDE = re.compile(rf"{NAME} ?(?:['′]|\[[^\]]*\]|\([^)]*\)|\{{[^}}]*\}})? ?=(?!=) ?")


def parse(text: str, key: str, scope: Scope | None = None) -> Expr:
    """The graph of `a = ...; b = ...; result`. Errors name the job's `key`."""
    return as_number(_Parser(text, key, scope or Scope()).formula())


def parse_condition(text: str, key: str, scope: Scope) -> Expr:
    return as_condition(_Parser(text, key, scope).formula())


class _Parser:
    def __init__(self, text: str, key: str, scope: Scope) -> None:
        self.key, self.scope = key, scope
        if len(text) > MAX_CHARACTERS:
            raise self.error(f"the formula has {len(text)} characters; the limit is {MAX_CHARACTERS}")
        self.text = clean(text).rstrip("; ")
        unprimed = re.sub(r"['′](?= ?=)", " ", self.text)  # as in x' = ..., which is corrected
        self.tokens = [*tokenize(unprimed), Token("", len(self.text), len(self.text))]
        self.place = self.depth = 0
        self.definitions = dict(scope.definitions)
        self.corrections: list[tuple[int, int, str]] = []  # a span of the text, and what belongs there
        self.causes: dict[str, None] = {}

    def formula(self) -> Expr:
        self.check_tokens()
        for _ in range(sum(token.text == ";" for token in self.tokens)):
            if not self.accept(";"):
                self.definition()
        if not self.next.text:
            raise self.error("the formula is empty")
        if left_side := _LEFT_SIDE.match(self.text, self.next.start):
            self.correct(*left_side.span(), "", "a formula is the right-hand side alone")
            while self.next.start < left_side.end():
                self.take()
        value = self.expression()
        self.expect("")
        if self.corrections:
            raise self.error(f"{'; '.join(self.causes)}; write: {self.corrected()}")
        return value

    def definition(self) -> None:
        name = self.take().text
        if not is_name(name) or not (self.accept("=") or (self.accept("<") and self.accept("-"))):
            raise self.error("each part before a ';' must have the form name = formula")
        if name in RESERVED or name in self.definitions:
            raise self.error(f"{name!r} already has a meaning and cannot be defined again")
        self.definitions[name] = as_number(self.expression())
        self.expect(";")
        if any(name in defined.names for defined in self.definitions.values()):
            raise self.error(f"{name!r} is used before it is defined")

    def expression(self, level: int = _Level.CHOICE) -> Expr:
        """As much as binds at least as tightly as `level`."""
        self.depth += 1
        if self.depth > 2 * MAX_DEPTH + 1:  # a bracket and an operator for each level
            raise self.too_deep()
        value = self.operand()
        while True:
            operator = self.next.text
            if operator in _ARITHMETIC and level <= _ARITHMETIC[operator][0]:
                own, build = _ARITHMETIC[self.take().text]
                right = self.expression(_Level.SIGN if own is _Level.POWER else own + 1)
                value = build(as_number(value), as_number(right))
                if operator in "/^" and self.is_juxtaposed():
                    self.causes["what belongs to a divisor or an exponent needs parentheses"] = None
            elif self.is_juxtaposed() and level <= _Level.PRODUCT:
                value = self.implied_product(value)
            elif operator in _COMPARISONS and level <= _Level.COMPARISON:
                value = self.comparisons(as_number(value))
            elif operator in _LOGIC and level <= _LOGIC[operator]:
                right = self.expression(_LOGIC[self.take().text] + 1)
                value = node(operator, as_condition(value), as_condition(right))
            elif level == _Level.CHOICE and self.accept("if"):
                condition = self.expression(_Level.OR)
                self.expect("else")
                value = choice(condition, value, self.expression())
            elif level == _Level.CHOICE and self.accept("?"):
                then = self.expression()
                self.expect(":")
                value = choice(value, then, self.expression())
            else:
                self.depth -= 1
                return value

    def comparisons(self, left: Expr) -> Expr:
        links = []
        while self.next.text in _COMPARISONS:
            build, right = _COMPARISONS[self.take().text], as_number(self.expression(_Level.SUM))
            links.append(build(left, right))
            left = right
        return reduce(partial(node, "and"), links)

    def operand(self) -> Expr:
        token = self.take()
        match token.text:
            case "(" | "[" | "{":
                value = self.expression()
                self.expect(_BRACKETS[token.text])
                return value
            case "+":
                return as_number(self.expression(_Level.SIGN))
            case "-":
                value = as_number(self.expression(_Level.SIGN))
                return ex.constant(-value.value) if value.op == "constant" else -value
            case "not":
                return node("not", as_condition(self.expression(_Level.NOT)))
            case "!":
                value = self.expression(_Level.SIGN)
                if self.next.text in _ARITHMETIC | _COMPARISONS or self.is_juxtaposed():
                    self.correct(token.start, token.end, "not ", "'!' reaches further in R than in C")
                return node("not", as_condition(value))
            case "if" if self.next.text == "(":  # as in R
                condition, then = self.operand(), self.expression(_Level.OR)
                self.expect("else")
                return choice(condition, then, self.expression())
            case "or" if self.text[token.start : token.end] == "|":
                return self.between_bars(token)
            case name if is_name(name):
                is_called = self.next.text in _BRACKETS and functions.lookup(name)
                if is_called and (self.next.text == "(" or not self.is_known(name)):
                    return self.call(name)
                return self.named(token)
        if not token.is_operand:
            raise self.unexpected(token)
        if math.isinf(float(token.text)):
            raise self.error(f"{token.text} is too large for double precision")
        return ex.constant(float(token.text))

    def call(self, spelling: str) -> Expr:
        name, closing, args = functions.lookup(spelling) or "", _BRACKETS[self.take().text], []
        while not self.accept(closing):
            args.append(self.expression())
            if self.next.text != closing:
                self.expect(",")
        function = functions.FUNCTIONS[name]
        if len(args) not in function.counts:
            base = "; for a base b, write log(x)/log(b)" if name == "log" and args else ""
            raise self.error(f"{spelling} takes {function.takes}, not {len(args)}{base}")
        args = args if name == "where" else [as_number(arg) for arg in args]
        if name not in ex.SAMPLERS and name != "seasonal":
            return function.build(*args)
        if self.scope.draws is None:
            raise self.error(
                f"{name}(...) changes from step to step, so only the model's formulas can use it"
            )
        return function.build(*([str(next(self.scope.draws))] if name in ex.SAMPLERS else []), *args)

    def named(self, token: Token) -> Expr:
        name, is_free = token.text, token.is_qualified or self.is_free(token.text)
        if name in BARE_FUNCTIONS or (is_free and functions.lookup(name) and self.next.is_operand):
            return self.call_without_brackets(token)
        if name == "pi" or (name == "π" and is_free):
            return ex.constant(math.pi)
        if name == "e" and token.is_qualified:
            return (
                node("exp", as_number(self.expression(_Level.SIGN)))
                if self.accept("^")
                else ex.constant(math.e)
            )
        if name == "e" and is_free and self.next.text == "^":
            return self.power_of_e(token)
        if self.next.text in _BRACKETS and (earlier := self.indexed(token)):
            return earlier
        if self.next.text == "(" and len(name) > 1 and not self.is_known(name):
            raise self.error(f"{name!r} is not a function; {functions.advice(name)}")
        if token.is_qualified:
            raise self.error(f"{self.text[token.start : token.end]!r} is not part of the formula language")
        variable, _, subscript = name.rpartition("_")
        if is_free and variable in self.scope.variables and self.is_counter(subscript):
            self.correct(
                token.start, token.end, variable, f"the present value of {variable} has no subscript"
            )
        return self.definitions.get(name) or ex.symbol(name)

    def indexed(self, token: Token) -> Expr | None:
        """x[-2], x[n-2] and their misspellings. None if the brackets hold a factor instead."""
        opening = self.next
        closing = next(later for later in self.tokens[self.place :] if later.text in _BRACKETS.values())
        inside = self.text[opening.end : closing.start]
        index = _INDEX.fullmatch(inside.replace(" ", ""))
        name = token.text.removesuffix("_") if opening.text == "{" else token.text
        if not index or (self.is_known(index["counter"]) and not self.is_counter(index["counter"])):
            return None
        counter, shift = index["counter"], index["shift"] or "-0"
        delay = re.fullmatch(r"-([0-9]{1,9})", shift) if inside.strip() else None
        is_delay = delay and (not counter or self.is_counter(counter))
        if opening.text != "[":
            if not is_delay or name not in self.scope.variables:
                return None
            product = f" (or {name}*({inside}), to multiply)" if counter and self.is_known(counter) else ""
            self.correct(token.start, closing.end, f"{name}[{inside}]", f"a step goes in [ ]{product}")
        elif name not in self.scope.variables:
            if not is_delay and not inside.isdecimal():
                return None
            raise self.error(
                f"{name}[{inside}]: only a state variable has earlier values, and {name} is none; "
                "for a parameter that changes from step to step, use seasonal(...) or time"
            )
        elif not is_delay:
            raise self.error(
                f"{name}[{inside}]: a delay is a whole number of steps back, "
                f"as in {name}[-1] or {name}[n-1]; the present value is {name}"
            )
        self.place = self.tokens.index(closing) + 1
        return ex.symbol(ex.history_name(name, -int(shift)))

    # Notation that is corrected

    def is_juxtaposed(self) -> bool:
        return self.next.is_operand or self.next.text in _BRACKETS

    def implied_product(self, left: Expr) -> Expr:
        before, after = self.tokens[self.place - 1], self.next
        if not self.corrections:
            self.causes[f"an operator is missing between {before.text!r} and {after.text!r}"] = None
        self.corrections.append((before.end, after.start, "*"))
        return node("mul", as_number(left), as_number(self.expression(_Level.SIGN)))

    def unbracketed_argument(self, start: int, function: str, cause: str) -> Expr:
        """What follows e^ or a bare sin, with the factors that touch it, as in e^-2x."""
        first = self.next
        if first.text in _BRACKETS:
            self.correct(start, first.start, function, cause)
            return self.operand()
        self.correct(start, first.start, f"{function}(", cause)
        value = self.expression(_Level.SIGN)
        while self.is_juxtaposed() and self.next.start == self.tokens[self.place - 1].end:
            value = self.implied_product(value)
        end = self.tokens[self.place - 1].end
        self.corrections.append((end, end, ")"))
        return value

    def power_of_e(self, token: Token) -> Expr:
        self.take()
        return self.unbracketed_argument(token.start, "exp", "the job has no parameter e")

    def call_without_brackets(self, token: Token) -> Expr:
        cause = f"{token.text!r} is a function and needs arguments in parentheses"
        if (
            not self.next.is_operand
            or 1 not in functions.FUNCTIONS[functions.lookup(token.text) or ""].counts
        ):
            raise self.error(cause)
        return self.unbracketed_argument(token.start, token.text, cause)

    def between_bars(self, opening: Token) -> Expr:
        self.correct(opening.start, opening.end, "abs(", "'|' means 'or'")
        value, closing = self.expression(_Level.SUM), self.next
        self.expect("or")
        self.corrections.append((closing.start, closing.end, ")"))
        return value

    def correct(self, start: int, end: int, replacement: str, cause: str) -> None:
        self.corrections.append((start, end, replacement))
        self.causes[cause] = None

    def corrected(self) -> str:
        text = self.text
        for start, end, replacement in sorted(self.corrections, key=lambda span: span[0])[::-1]:
            text = text[:start] + replacement + text[end:]
        return text

    # Names and tokens

    def is_known(self, name: str) -> bool:
        return (
            name in self.definitions or name in self.scope.variables or name in (self.scope.parameters or ())
        )

    def is_free(self, name: str) -> bool:
        """Whether the job is known not to use the name for anything of its own."""
        return self.scope.parameters is not None and not self.is_known(name)

    def is_counter(self, name: str) -> bool:
        return name in ("n", "t", self.scope.time)

    @property
    def next(self) -> Token:
        return self.tokens[min(self.place, len(self.tokens) - 1)]

    def take(self) -> Token:
        token = self.next
        self.place += 1
        return token

    def accept(self, text: str) -> bool:
        return self.next.text == text and bool(self.take())

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(self.next, text)

    def check_tokens(self) -> None:
        for token in self.tokens:
            if not (token.is_operand or token.text in _SIGNS):
                raise self.error(f"{token.text!r} is not part of the formula language")
        texts = [token.text for token in self.tokens]
        depths = list(accumulate((text in _BRACKETS) - (text in _BRACKETS.values()) for text in texts))
        if depths[-1] or min(depths) < 0:
            raise self.error("the parentheses do not match")
        if max(depths) > MAX_DEPTH:
            raise self.too_deep()

    def unexpected(self, token: Token, wanted: str = "") -> JobError:
        if token.text == ",":
            return self.error("a comma may only separate a function's arguments; decimals take a point")
        if token.text == "=":
            return self.error("'=' may only define a name, as in 'a = r*x; a/(1 + x)'; compare with '=='")
        missing = f", where {wanted!r} is missing" if wanted not in ("", ",", ";") else ""
        return self.error(f"the formula breaks off near {self.text[: token.end][-20:]!r}{missing}")

    def too_deep(self) -> JobError:
        return self.error(f"the formula is nested more deeply than the limit of {MAX_DEPTH} levels")

    def error(self, cause: str) -> JobError:
        return JobError(f"{self.key}: {cause}")
