"""The non-interacting gas, and first-order exchange."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import expit

from uegfit.arrays import Array
from uegfit.formula.graph import Node, apply, at_least, var

RS, ZETA, THETA = var("rs"), var("zeta"), var("theta")

KF_RS: float = (9 * math.pi / 4) ** (1 / 3)
"""The Fermi wave number of the unpolarized gas, times rs."""


def rs_of_density(density: Array) -> Array:
    return np.asarray(np.cbrt(3 / (4 * math.pi * density)))


def fermi_temperature(rs: Array | float, zeta: Array | float) -> Array:
    """k_B T_F of the majority spin."""
    return np.asarray((KF_RS / rs) ** 2 / 2 * (1 + np.abs(zeta)) ** (2 / 3))


def exchange() -> Node:
    """e_x = -(3/(4 pi)) k_F [(1 + zeta)^(4/3) + (1 - zeta)^(4/3)]/2."""
    return -3 * KF_RS / (8 * math.pi) * ((1 + ZETA) ** (4 / 3) + (1 - ZETA) ** (4 / 3)) / RS


def warm_exchange() -> Node:
    """The exchange free energy: Perrot and Dharma-wardana's fit, applied to each spin."""
    t = THETA * (1 + apply("abs", ZETA)) ** (2 / 3)

    def one_spin(share: Node) -> Node:
        s = t / at_least(share, 1e-30) ** (2 / 3)
        above = 0.75 + 3.04363 * s**2 - 0.09227 * s**3 + 1.7035 * s**4
        return (
            share ** (4 / 3) * apply("tanh", 1 / s) * above / (1 + 8.31051 * s**2 + 5.1105 * s**4)
        )

    return -KF_RS / (2 * math.pi) * (one_spin(1 + ZETA) + one_spin(1 - ZETA)) / RS


def ideal_free_energy(rs: Array, zeta: Array, theta: Array) -> Array:
    """Per electron. At theta = 0 it is the kinetic energy, 3/5 of each spin's Fermi energy."""
    total = np.zeros(np.broadcast_shapes(rs.shape, zeta.shape, theta.shape))
    for share in (1 + zeta, 1 - zeta):
        ratio = (share / (1 + np.abs(zeta))) ** (2 / 3)
        own_theta = theta / np.where(ratio > 0, ratio, 1.0)
        distinct, where = np.unique(own_theta, return_inverse=True)
        reduced = np.array([_reduced_free_energy(t) for t in distinct])[where]
        total += share / 2 * ratio * fermi_temperature(rs, zeta) * reduced
    return total


def _reduced_free_energy(theta: float) -> float:
    """f/E_F = mu/E_F - (2/3) e/E_F for one spin, with Sommerfeld's series where it is exact."""
    if theta < 1e-3:
        return 0.6 - (math.pi * theta) ** 2 / 4 + (math.pi * theta) ** 4 / 80
    density = 2 / 3 * theta**-1.5
    eta = brentq(lambda x: _fermi(0.5, x) / density - 1, math.log(density) - 1, 1 / theta + 1)
    return float(theta * (eta - 2 / 3 * _fermi(1.5, eta) / density))


def _fermi(order: float, eta: float) -> float:
    """The integral of x^order / (exp(x - eta) + 1) over x = u^2 > 0."""
    edges = np.sqrt(np.maximum([eta - 40, eta, max(eta, 0) + 50], 0))

    def integrand(u: float) -> float:
        return float(2 * u ** (2 * order + 1) * expit(eta - u * u))

    return float(quad(integrand, 0, edges[2], points=edges[:2], epsabs=0, epsrel=1e-12)[0])
