"""Text to a SymPy expression, through an allow-list of Python's syntax tree.

Nothing is evaluated or simplified: the expression keeps the user's order of operations and so
its domain, and no input can make SymPy compute.
"""

import ast
import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy
from sympy.core.relational import Relational

from uegfit import caps
from uegfit.errors import InputError, quoted
from uegfit.formula.tokens import is_number, to_source

Expression = Any

_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}

# SymPy's own classes for these rewrite or evaluate their arguments even with evaluate=False.
Choice = sympy.Function("if")
All = sympy.Function("and")
Either = sympy.Function("or")
Negation = sympy.Function("not")


@lru_cache(maxsize=1024)
def parse(text: str) -> Expression:
    """A formula for a number."""
    tree, builder = _read(text)
    return builder.value(tree, 0)


@lru_cache(maxsize=256)
def parse_condition(text: str) -> Expression:
    """Comparisons, joined by and, or and not."""
    tree, builder = _read(text)
    return builder.condition(tree, 0)


def _read(text: str) -> tuple[ast.expr, "_Builder"]:
    source = to_source(text)
    if not source.code:
        raise InputError("the formula is empty. Write one, such as a*log(1 + b/rs).")
    opened, closed = source.code.count("("), source.code.count(")")
    if opened != closed:
        raise InputError(f"{quoted(text)} has {opened} '(' and {closed} ')'. Match the brackets.")
    try:
        return ast.parse(source.code, mode="eval").body, _Builder(source.words)
    except (RecursionError, MemoryError):
        raise _too_deep() from None
    except SyntaxError as error:
        if "nested" in error.msg:
            raise _too_deep() from None
        raise InputError(
            f"{quoted(text)} is not a complete formula. Look for a doubled or missing operator."
        ) from None


def _too_deep() -> InputError:
    return InputError(
        f"the formula is nested more than {caps.FORMULA_NESTING} deep, or has too many terms. "
        "Name its parts under `where`."
    )


class _Builder:
    def __init__(self, words: tuple[str, ...]) -> None:
        self.words = words

    def value(self, node: ast.expr, depth: int) -> Expression:
        if depth > caps.FORMULA_NESTING:
            raise _too_deep()

        def inner(child: ast.expr) -> Expression:
            return self.value(child, depth + 1)

        match node:
            case ast.Name():
                return _atom(self._word(node))
            case ast.UnaryOp(op=ast.UAdd()):
                return inner(node.operand)
            case ast.UnaryOp(op=ast.USub()):
                return _negative(inner(node.operand))
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return sympy.Add(*_chain(node, ast.Add, ast.Sub, _negative, inner), evaluate=False)
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return sympy.Mul(*_chain(node, ast.Mult, ast.Div, _inverse, inner), evaluate=False)
            case ast.BinOp(op=ast.Pow()):
                return sympy.Pow(inner(node.left), inner(node.right), evaluate=False)
            case ast.Call(func=ast.Name() as name, keywords=[]):
                return sympy.Function(self._word(name))(*map(inner, node.args), evaluate=False)
            case ast.IfExp():
                test = self.condition(node.test, depth + 1)
                return Choice(test, inner(node.body), inner(node.orelse), evaluate=False)
            case ast.Tuple():
                raise InputError("a comma stands outside a function. Write decimals with a point.")
            case ast.Compare() | ast.BoolOp() | ast.UnaryOp(op=ast.Not()):
                raise InputError("a condition stands for a number. Write: a if rs < 1 else b.")
        raise InputError("only numbers, names, + - * / ** and functions can stand in a formula.")

    def condition(self, node: ast.expr, depth: int) -> Expression:
        if depth > caps.FORMULA_NESTING:
            raise _too_deep()
        match node:
            case ast.Compare() if all(type(op) in _RELATIONS for op in node.ops):
                sides = [self.value(side, depth + 1) for side in (node.left, *node.comparators)]
                links = [
                    Relational(left, right, _RELATIONS[type(op)], evaluate=False)
                    for left, right, op in zip(sides, sides[1:], node.ops, strict=False)
                ]
                return links[0] if len(links) == 1 else All(*links, evaluate=False)
            case ast.BoolOp():
                join = All if isinstance(node.op, ast.And) else Either
                return join(*(self.condition(v, depth + 1) for v in node.values), evaluate=False)
            case ast.UnaryOp(op=ast.Not()):
                return Negation(self.condition(node.operand, depth + 1), evaluate=False)
        raise InputError("a comparison is needed here, such as rs >= 1 or C2 < 0.")

    def _word(self, node: ast.Name) -> str:
        return self.words[int(node.id[1:])]


def _chain(
    node: ast.expr,
    direct: type[ast.operator],
    opposite: type[ast.operator],
    invert: Callable[[Expression], Expression],
    build: Callable[[ast.expr], Expression],
) -> list[Expression]:
    """The operands of a - b + c or a / b * c, in order and without recursion."""
    operands = []
    while isinstance(node, ast.BinOp) and isinstance(node.op, direct | opposite):
        right = build(node.right)
        operands.append(invert(right) if isinstance(node.op, opposite) else right)
        node = node.left
    return [build(node), *reversed(operands)]


def _negative(value: Expression) -> Expression:
    return sympy.Mul(sympy.S.NegativeOne, value, evaluate=False)


def _inverse(value: Expression) -> Expression:
    return sympy.Pow(value, sympy.S.NegativeOne, evaluate=False)


def _atom(word: str) -> Expression:
    if not is_number(word):
        return sympy.pi if word == "pi" else sympy.Symbol(word)
    number = float(word.lower().replace("d", "e"))
    if math.isinf(number):
        raise InputError(f"{quoted(word)} is too large a number. Stay below 1e308.")
    return (
        sympy.Integer(int(number)) if number.is_integer() and number < 1e6 else sympy.Float(number)
    )
