"""Formulas as LaTeX, in the subset that Matplotlib draws, and graphs back as plain text."""

import re
import unicodedata

import sympy
from sympy.printing.latex import greek_letters_set

from uegfit.formula.graph import Node, ordered
from uegfit.formula.lower import SPELLINGS
from uegfit.formula.parse import Expression, parse

_RELATIONS = {"<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq"}
_GREEK = set(greek_letters_set) - {"omicron"}
_GREEK |= {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"}
_LONGEST_RELATION = 120


def latex(text: str) -> str:
    """The formula as it was typed. SymPy's printer would reorder and evaluate its parts."""
    return _latex(parse(text))


def latex_name(name: str) -> str:
    """B2 as B with subscript 2, alpha1_F with a Greek letter, rs as r_s."""
    if name == "rs":
        return "r_s"
    spelled = "".join(map(_spelled, unicodedata.normalize("NFKC", name)))
    head, *subscripts = re.findall(r"[A-Za-z]+|[0-9]+", spelled) or ["x"]
    return _word(head) + (f"_{{{','.join(map(_word, subscripts))}}}" if subscripts else "")


def as_text(root: Node) -> str | None:
    """A graph as a tidy formula; None if it is too long to be of use to a reader."""
    size: dict[Node, int] = {}
    built: dict[Node, Expression] = {}
    for node in ordered([root]):
        size[node] = 1 + sum(size[arg] for arg in node.args)
        if size[node] > _LONGEST_RELATION or node.op == "if" or abs(node.value) > 1e15:
            return None
        built[node] = _sympy(node, [built[arg] for arg in node.args])
    return str(sympy.sstr(built[root], full_prec=False))


def _sympy(node: Node, args: list[Expression]) -> Expression:
    if node.op == "var":
        return sympy.Symbol(node.name)
    if node.op == "const":
        simple = abs(node.value) <= 4 and (2 * node.value).is_integer()
        return sympy.Rational(node.value) if simple else sympy.Float(node.value, 8)
    a, b = args[0], args[-1]
    operators = {"+": lambda: a + b, "-": lambda: a - b, "*": lambda: a * b, "/": lambda: a / b}
    operators |= {"**": lambda: a**b, "neg": lambda: -a}
    return operators[node.op]() if node.op in operators else sympy.Function(node.op)(*args)


def _spelled(letter: str) -> str:
    if letter.isascii():
        return letter
    *script, word = unicodedata.name(letter, "x").lower().replace("lamda", "lambda").split()
    if "greek" in script:
        return f" {word.capitalize() if 'capital' in script else word} "
    return unicodedata.normalize("NFD", letter)[0] if "latin" in script else f" {word} "


def _word(word: str) -> str:
    if word in _GREEK:
        return rf"{{\{word}}}"
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"


def _latex(e: Expression) -> str:
    if e.is_Symbol:
        return latex_name(e.name)
    if e.is_Atom:
        return r"\pi" if e is sympy.pi else _number(float(e))
    if e.is_Add:
        terms = [_bracketed(term) if _is_loose(term) else _latex(term) for term in e.args]
        return " + ".join(terms).replace("+ -", "- ")
    if e.is_Mul:
        return _product(e.args)
    if e.is_Pow:
        plain = e.base.is_Atom and "^" not in _latex(e.base)
        return f"{_latex(e.base) if plain else _bracketed(e.base)}^{{{_exponent(e.exp)}}}"
    if e.is_Relational:
        return f"{_latex(e.lhs)} {_RELATIONS.get(e.rel_op, e.rel_op)} {_latex(e.rhs)}"
    return _call(SPELLINGS.get(e.func.__name__, e.func.__name__), [_latex(a) for a in e.args])


def _call(name: str, args: list[str]) -> str:
    match name:
        case "if":
            return rf"{args[1]} \quad \mathrm{{if}}\ {args[0]}, \quad \mathrm{{else}}\ {args[2]}"
        case "and" | "or":
            return r"\left(" + rf"\ \mathrm{{{name}}}\ ".join(args) + r"\right)"
        case "sqrt":
            return rf"\sqrt{{{args[0]}}}"
        case "abs":
            return rf"\left|{args[0]}\right|"
        case "log1p":
            return rf"\ln\left(1 + {args[0]}\right)"
        case "expm1":
            return rf"\left(\exp\left({args[0]}\right) - 1\right)"
    head = r"\ln" if name == "log" else latex_name(name)
    return rf"{head}\left({', '.join(args)}\right)"


def _product(factors: tuple[Expression, ...]) -> str:
    negative = False
    while factors[0] is sympy.S.NegativeOne or factors[0].is_Mul:
        negative ^= factors[0] is sympy.S.NegativeOne
        factors = factors[0].args + factors[1:]
    below = [f.base for f in factors if _is_divisor(f)]
    above = [f for f in factors if not _is_divisor(f)]
    if below:
        body = rf"\frac{{{_side_by_side(above, bare=True)}}}{{{_side_by_side(below, bare=True)}}}"
    else:
        body = _side_by_side(above, bare=False)
    return f"-{body}" if negative else body


def _side_by_side(factors: list[Expression], bare: bool) -> str:
    if bare and len(factors) == 1:
        return _latex(factors[0])
    text = ""
    for factor in factors:
        shown = _latex(factor)
        shown = rf"\left({shown}\right)" if _is_loose(factor) or shown[0] == "-" else shown
        text += ((r" \cdot " if shown[0].isdigit() else r"\,") if text else "") + shown
    return text


def _exponent(e: Expression) -> str:
    if e.is_Mul and len(e.args) == 2 and _is_divisor(e.args[1]):
        top, bottom = e.args[0], e.args[1].base
        if top.is_Atom and bottom.is_Atom:
            return f"{_latex(top)}/{_latex(bottom)}"
    return _latex(e)


def _is_divisor(e: Expression) -> bool:
    return bool(e.is_Pow) and e.exp is sympy.S.NegativeOne


def _is_loose(e: Expression) -> bool:
    return bool(e.is_Add) or e.func.__name__ == "if"


def _bracketed(e: Expression) -> str:
    return rf"\left({_latex(e)}\right)"


def _number(value: float) -> str:
    digits, _, power = f"{value:.15g}".partition("e")
    return rf"{digits} \times 10^{{{int(power)}}}" if power else digits
