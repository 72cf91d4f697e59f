"""Every energy and potential of the gas, derived from one formula. See docs/physics.md."""

from dataclasses import dataclass
from typing import Literal, get_args

from uegfit.errors import InputError, quoted, suggest
from uegfit.formula.derivative import derivative
from uegfit.formula.graph import Node, apply, at_least, rewrite, substitute
from uegfit.gas.ideal import KF_RS, RS, THETA, ZETA, exchange, warm_exchange

Quantity = Literal[
    "correlation",
    "exchange",
    "xc",
    "hartree_fock",
    "total",
    "v_up",
    "v_down",
    "v_xc_up",
    "v_xc_down",
    "potential_correlation",
    "kentropic_correlation",
    "interaction",
    "xc_internal",
]
QUANTITIES: tuple[str, ...] = get_args(Quantity)
VARIABLES = ("rs", "zeta", "theta")

WITHOUT_IDEAL_PART = {"hartree_fock": "exchange", "total": "xc"}
"""These are the ideal gas's free energy, which has no formula when warm, plus another quantity."""

_COLDEST = 1e-60
_LEAST_SPIN_SHARE = 2.0**-52


@dataclass(frozen=True)
class Energy:
    """Free energies per electron in Ha, as graphs in rs, zeta, theta and any parameters."""

    correlation: Node
    exchange: Node
    xc: Node

    @classmethod
    def of(cls, formula: Node, quantity: str, own_exchange: Node | None = None) -> "Energy":
        """From a formula for the correlation, xc or zero-temperature total energy."""
        x = own_exchange or (warm_exchange() if "theta" in formula.names else exchange())
        if quantity == "correlation":
            return cls(formula, x, formula + x)
        if quantity == "total":
            formula -= 0.15 * KF_RS**2 * ((1 + ZETA) ** (5 / 3) + (1 - ZETA) ** (5 / 3)) / RS**2
        return cls(formula - x, x, formula)

    def quantity(self, name: str) -> Node:
        match name:
            case "correlation":
                return self.correlation
            case "exchange":
                return self.exchange
            case "xc":
                return self.xc
            case "potential_correlation":
                return _potential_part(self.correlation)
            case "kentropic_correlation":
                return self.correlation - _potential_part(self.correlation)
            case "interaction":
                return _potential_part(self.xc)
            case "xc_internal":
                return _finite_when_cold(self.xc - THETA * derivative(self.xc, "theta"))
        energy = self.xc if name.startswith("v_xc") else self.correlation
        return potentials(energy)[0 if name.endswith("up") else 1]

    def cold_correlation(self, zeta: float) -> Node:
        """The correlation energy at theta = 0 and one polarization, as a graph in rs."""
        return substitute(self.correlation, {"zeta": zeta, "theta": 0.0})


def quantity_named(text: str) -> str:
    name = text.strip().lower()
    if name not in QUANTITIES:
        raise InputError(f"unknown quantity {quoted(text)}. {suggest(text, QUANTITIES)}")
    return name


def potentials(energy: Node) -> tuple[Node, Node]:
    """d(n e)/dn_up and d(n e)/dn_down at fixed temperature.

    v = e - (rs/3) de/drs - (2/3) theta de/dtheta + (+-1 - zeta) de/dzeta, where the last
    derivative allows for theta's being measured by the majority spin.
    """
    by_theta = THETA * derivative(energy, "theta")
    majority = 1 + apply("abs", ZETA)
    by_zeta = (
        derivative(energy, "zeta") - 2 / 3 * by_theta * derivative(majority, "zeta") / majority
    )
    by_zeta = _finite_when_cold(rewrite(by_zeta, _finite_when_polarized))
    common = potential_at_fixed_zeta(energy)
    return common + (1 - ZETA) * by_zeta, common - (1 + ZETA) * by_zeta


def potential_at_fixed_zeta(energy: Node) -> Node:
    """d(n e)/dn at fixed temperature."""
    by_rs, by_theta = RS * derivative(energy, "rs"), THETA * derivative(energy, "theta")
    return _finite_when_cold(energy - 1 / 3 * by_rs - 2 / 3 * by_theta)


def _potential_part(free_energy: Node) -> Node:
    """U = 2 A + rs dA/drs, at fixed theta."""
    return _finite_when_cold(2 * free_energy + RS * derivative(free_energy, "rs"))


def _finite_when_cold(node: Node) -> Node:
    """Terms such as theta * d tanh(1/theta)/dtheta are 0 * inf at theta = 0, and tend to 0."""
    return substitute(node, {"theta": at_least(THETA, _COLDEST)})


def _finite_when_polarized(op: str, args: tuple[Node, ...]) -> Node | None:
    """Keep 1 +- zeta off zero under a negative power, and nowhere else."""
    singular = op == "**" and args[1].value < 0
    if singular and args[0].names == {"zeta"} and args[0].op in ("+", "-"):
        empty = [substitute(args[0], {"zeta": zeta}).value == 0 for zeta in (-1, 1)]
        if any(empty):
            return apply(op, at_least(args[0], _LEAST_SPIN_SHARE), *args[1:])
    return None
