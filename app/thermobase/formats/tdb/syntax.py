"""Expressions and commands as the TDB format spells them."""

from thermobase.core.segment import Segment

WIDTH = 78

Ranges = list[tuple[float, float, list[str]]]
"""The limits of each range, and the signed terms of its expression."""


def gibbs(segment: Segment) -> list[str]:
    """The terms of G = H − T·S."""
    factors = {"": segment.h, "*T": -segment.s}
    for k, a in segment.terms.items():
        if k == 0:
            factors["*T"] += a
            factors["*T*LN(T)"] = -a
        elif k == -1:
            factors[""] += a
            factors["*LN(T)"] = a
        else:
            factors[_power(k + 1)] = -a / (k * (k + 1))
    for b, theta in segment.einstein:
        factor = f"*T*LN(1-EXP(-{_number(theta)}*T**(-1)))"
        factors[factor] = factors.get(factor, 0.0) + b
    return signed_terms(factors) or ["+0"]


def _power(k: float) -> str:
    """The format's own powers are whole."""
    if k != int(k):
        return f"*EXP({_number(k)}*LN(T))"
    return f"*T**{int(k)}" if k > 0 else f"*T**({int(k)})"


def signed_terms(factors: dict[str, float]) -> list[str]:
    return [
        f"{'-' if value < 0 else '+'}{_number(abs(value))}{factor}"
        for factor, value in factors.items()
        if value
    ]


def _number(value: float) -> str:
    return repr(float(value)).upper().removesuffix(".0")


def piecewise(head: str, ranges: Ranges) -> list[str]:
    """A FUNCTION or PARAMETER command, each range on lines of its own."""
    lines = _wrapped([head, _number(ranges[0][0])], "")
    for number, (_, high, terms) in enumerate(ranges, 1):
        end = f"{_number(high)} {'Y' if number < len(ranges) else 'N !'}"
        lines += _wrapped([*terms[:-1], f"{terms[-1]};", end], "  ")
    return lines


def command(words: list[str]) -> list[str]:
    return _wrapped([*words[:-1], f"{words[-1]} !"], "")


def _wrapped(words: list[str], indent: str) -> list[str]:
    """Lines that break between these words alone."""
    lines = [indent + words[0]]
    for word in words[1:]:
        if len(lines[-1]) + 1 + len(word) > WIDTH:
            lines.append("   ")
        lines[-1] += f" {word}"
    return lines
