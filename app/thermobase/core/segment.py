"""The one model of a temperature range, into which every input form is translated."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, overload

import numpy as np

from thermobase.core.constants import Array


@dataclass(frozen=True, slots=True)
class Segment:
    """Cp = Σ aₖ·Tᵏ + Σ bⱼ·E(θⱼ/T) from `low` to `high`, in J/(mol·K), with its analytic integrals.

    H = h + Σ aₖ·Tᵏ⁺¹/(k + 1) and S = s + Σ aₖ·Tᵏ/k, with a·ln T where the divisor is zero, plus the
    Einstein terms, which vanish at 0 K. `einstein` holds the pairs (b, θ). An unknown constant is NaN.

    >>> zrc = Segment.of(298.15, 3840, {0: 44.355, 1: 6.612e-3, -2: -7.491e5}).through(298.15, 5860, 33.30)
    >>> Cp, H, S = zrc.evaluate(2000.0)
    >>> round(Cp, 3), round(H), round(S, 3)
    (57.392, 92138, 124.854)
    """

    low: float
    high: float
    exponents: tuple[float, ...]
    coefficients: tuple[float, ...]
    h: float = 0.0
    s: float = 0.0
    einstein: tuple[tuple[float, float], ...] = ()

    @classmethod
    def of(
        cls,
        low: float,
        high: float,
        terms: Mapping[float, float],
        h: float = 0.0,
        s: float = 0.0,
        einstein: Iterable[tuple[float, float]] = (),
    ) -> "Segment":
        """From Cp coefficients by exponent. Terms that are zero are left out."""
        exponents = _shared(tuple(sorted(float(k) for k, a in terms.items() if a)))
        coefficients = tuple(float(terms[k]) for k in exponents)
        return cls(
            _shared(float(low)),
            _shared(float(high)),
            exponents,
            coefficients,
            h + 0.0,
            s + 0.0,
            tuple(einstein),
        )

    @property
    def terms(self) -> dict[float, float]:
        return dict(zip(self.exponents, self.coefficients, strict=True))

    @overload
    def evaluate(self, T: float) -> tuple[float, float, float]: ...
    @overload
    def evaluate(self, T: Array) -> tuple[Array, Array, Array]: ...
    def evaluate(self, T: Any) -> tuple[Any, Any, Any]:
        """Cp, H and S at T > 0, whether or not T lies in the range."""
        scalar = not isinstance(T, np.ndarray)
        ln_T = math.log(T) if scalar else np.log(T)
        Cp = 0.0 * T
        H, S = Cp + self.h, Cp + self.s
        for k, a in zip(self.exponents, self.coefficients, strict=True):
            cp, h, s = _power(a, k, T, ln_T)
            Cp, H, S = Cp + cp, H + h, S + s
        for b, theta in self.einstein:
            cp, h, s = einstein(theta, T)
            Cp, H, S = Cp + b * cp, H + b * h, S + b * s
        return (float(Cp), float(H), float(S)) if scalar else (Cp, H, S)

    def heat_capacity(self, T: Array) -> Array:
        """Cp as `evaluate` gives it, without the work of H and S."""
        Cp = np.zeros(T.shape)
        for k, a in zip(self.exponents, self.coefficients, strict=True):
            Cp += a * T**k if k else a
        for b, theta in self.einstein:
            Cp += b * einstein(theta, T)[0]
        return Cp

    def magnitude(self, T: float) -> float:
        """Σ |aₖ|·Tᵏ in J/(mol·K): how much a relative error in each coefficient can add up to in Cp."""
        return sum(abs(a) * T**k for k, a in zip(self.exponents, self.coefficients, strict=True))

    def shifted(self, dH: float, dS: float) -> "Segment":
        """The same Cp with H and S moved by constants."""
        h, s = self.h + dH + 0.0, self.s + dS + 0.0
        return Segment(self.low, self.high, self.exponents, self.coefficients, h, s, self.einstein)

    def through(self, T: float, H: float, S: float) -> "Segment":
        """The same Cp with the constants that give H and S at T."""
        bare = Segment(self.low, self.high, self.exponents, self.coefficients, 0.0, 0.0, self.einstein)
        _, h, s = bare.evaluate(T)
        return bare.shifted(H - h, S - s)

    def samples(self, count: int) -> Array:
        """Temperatures across the range, evenly spaced in ln T, ends included and 0 K left out."""
        low = self.low or self.high * 1e-4
        T: Array = low * (self.high / low) ** (np.arange(count) / (count - 1))
        T[-1] = self.high
        return T


def _power(a: float, k: float, T: Any, ln_T: Any) -> tuple[Any, Any, Any]:
    """The term a·Tᵏ of Cp, with its shares of H = ∫Cp dT and of S = ∫Cp/T dT."""
    if k == 0:
        return a, a * T, a * ln_T
    term = a * T**k
    return term, a * ln_T if k == -1 else term * T / (k + 1), term / k


def integrals(exponents: Iterable[float], T: Array) -> Array:
    """Cp, H and S × temperatures × exponents: each power of T with its two integrals, for a linear fit.

    >>> integrals([0, 1], np.array([2.0])).round(3).tolist()
    [[[1.0, 2.0]], [[2.0, 2.0]], [[0.693, 2.0]]]
    """
    k, column, ln_T = np.array(list(exponents), dtype=float), T[:, None], np.log(T)[:, None]
    Cp = column**k
    H = np.where(k == -1, ln_T, Cp * column / np.where(k == -1, 1, k + 1))
    S = np.where(k == 0, ln_T, Cp / np.where(k == 0, 1, k))
    return np.array([Cp, H, S])


def chebyshev(count: int) -> Array:
    """(1 − cos(π·i/(count − 1)))/2: points from 0 to 1 that crowd at the ends, where a fit errs most."""
    points: Array = (1 - np.cos(np.arange(count) * (np.pi / (count - 1)))) / 2
    return points


def einstein(theta: float, T: Any) -> tuple[Any, Any, Any]:
    """Cp, H − H(0) and S of an Einstein term whose Cp tends to 1.

    With x = θ/T: Cp = x²eˣ/(eˣ − 1)², H = θ/(eˣ − 1) and S = x/(eˣ − 1) − ln(1 − e⁻ˣ), with θ and
    T in K (Einstein, Ann. Phys. 22, 180, 1907). x is capped where eˣ would overflow and all three are 0.
    """
    x = np.minimum(theta / T, 700.0)
    n = 1 / np.expm1(x)
    return x * x * n * (n + 1), theta * n, x * n + np.log1p(n)


@lru_cache(maxsize=1024)
def _shared(value: Any) -> Any:
    """One object for the many segments that have the same limit or the same exponents."""
    return value
