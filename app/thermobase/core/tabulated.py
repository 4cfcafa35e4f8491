"""A printed table as a smooth Cp whose integrals meet the printed H and S.

Cp is the shape-preserving cubic of Fritsch and Butland (SIAM J. Sci. Stat. Comput. 5, 300, 1984) through
the printed values. Each interval then gets a parabola, zero at both rows, sized to meet the next row's H,
and a wide interval an odd cubic as well, sized to meet its S. A miss that the printed rounding explains
is carried on instead of being forced into a narrow interval, where it would bend Cp.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from thermobase.core.constants import T298
from thermobase.core.segment import Segment

_NARROW = 2e-4  # width/T below which powers of T cannot hold a cubic accurately
_WIDE = 1.15  # high/low above which S says something about Cp that H does not
_CP_DOUBT = 0.003  # how far the mean Cp of an interval may plausibly lie from the cubic's
_MAX_ODD = 0.5  # the odd cubic's amplitude over the interval's mean Cp; it moves Cp by a tenth of that
_DISSENT = 0.01  # J/(mol·K) by which S must object before a row's H is passed over

Cubic = tuple[float, float, float, float]


def last_digit(value: float) -> float:
    """The size of a number's last significant decimal place.

    >>> last_digit(33.3), last_digit(5860.0)
    (0.1, 10.0)
    """
    return 10.0 ** int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent)


def resolutions(column: Sequence[float]) -> list[float]:
    """The printed resolution of each cell. Trailing zeros are lost, so the neighbours have a say."""
    digits = [last_digit(value) for value in column]
    return [min(digits[max(0, row - 1) : row + 2]) for row in range(len(digits))]


def from_table(
    T: Sequence[float],
    Cp: Sequence[float],
    H: Sequence[float] | None = None,
    S: Sequence[float] | None = None,
    unit: float = 1.0,
) -> list[Segment]:
    """One segment an interval, continuous in Cp, H and S and exact at the row nearest 298.15 K.

    T increases strictly from above 0. The other columns are in `unit` J/(mol·K) and `unit` J/mol.
    Where H or S is not given, it is 0 at that row.
    """
    start = min(range(len(T)), key=lambda row: abs(T[row] - T298))
    cubics = _cubics(T, [unit * value for value in Cp])
    rounding = [min(unit * step, 10.0) / 2 for step in resolutions(H)] if H else []
    segments: dict[int, Segment] = {}
    for rows in (range(start, len(T)), range(start, -1, -1)):
        h, s = unit * H[start] if H else 0.0, unit * S[start] if S else 0.0
        for here, there in pairwise(rows):
            index = min(here, there)
            cubic = cubics[index]
            if H:
                dH = unit * H[there] - h
                dS = unit * S[there] - s if S else None
                cubic = _corrected(cubic, T[here], T[there], dH, dS, rounding[there])
            segments[index] = _segment(cubic, T[index], T[index + 1]).through(T[here], h, s)
            _, h, s = segments[index].evaluate(T[there])
    return [segments[index] for index in range(len(T) - 1)]


def _cubics(T: Sequence[float], Cp: Sequence[float]) -> list[Cubic]:
    """Coefficients in u = (T − low)/width for each interval."""
    widths = [b - a for a, b in pairwise(T)]
    secants = [(b - a) / width for (a, b), width in zip(pairwise(Cp), widths, strict=True)]
    slopes = [_end_slope(widths[:2], secants[:2])]
    for (w0, w1), (d0, d1) in zip(pairwise(widths), pairwise(secants), strict=True):
        left, right = 2 * w1 + w0, w1 + 2 * w0
        slopes.append((left + right) / (left / d0 + right / d1) if d0 * d1 > 0 else 0.0)
    slopes.append(_end_slope(widths[:-3:-1], secants[:-3:-1]))
    cubics = []
    for index, width in enumerate(widths):
        rise, m0, m1 = Cp[index + 1] - Cp[index], slopes[index] * width, slopes[index + 1] * width
        if width < _NARROW * T[index]:
            cubics.append((Cp[index], rise, 0.0, 0.0))
        else:
            cubics.append((Cp[index], m0, 3 * rise - 2 * m0 - m1, m0 + m1 - 2 * rise))
    return cubics


def _end_slope(widths: Sequence[float], secants: Sequence[float]) -> float:
    if len(widths) == 1:
        return secants[0]
    slope = ((2 * widths[0] + widths[1]) * secants[0] - widths[0] * secants[1]) / (widths[0] + widths[1])
    if slope * secants[0] <= 0:
        return 0.0
    return math.copysign(min(abs(slope), 3 * abs(secants[0])), slope)


def _corrected(
    cubic: Cubic, here: float, there: float, dH: float, dS: float | None, rounding: float
) -> Cubic:
    """The cubic plus the bubbles that make its integrals from `here` to `there` meet dH and dS."""
    low, high = min(here, there), max(here, there)
    width, sign = high - low, math.copysign(1, there - here)
    if width < _NARROW * low:
        return cubic
    c0, c1, c2, c3 = cubic
    mean = c0 + c1 / 2 + c2 / 3 + c3 / 4
    miss = sign * dH - mean * width
    doubt = (_CP_DOUBT * mean * width) ** 2
    noise = min(rounding, 0.5)
    taken = max(abs(miss) * doubt / (doubt + noise**2), abs(miss) - 2 * noise)
    even, odd = 6 * math.copysign(taken, miss) / width, 0.0
    if dS is not None:
        before = sign * dS - _entropy(cubic, low, width)
        after = before - even * _entropy((0, 1, -1, 0), low, width)
        if abs(after) > abs(before) + _DISSENT and high < _WIDE * low:
            return cubic
        explained = 0.002 + rounding / low
        if high >= _WIDE * low and abs(after) > explained:
            wanted = (after - math.copysign(explained, after)) / _entropy((0, 1, -3, 2), low, width)
            odd = wanted if abs(wanted) <= _MAX_ODD * mean else 0.0
    return c0, c1 + even + odd, c2 - even - 3 * odd, c3 + 2 * odd


# Five-point Gauss–Legendre nodes and weights on [0, 1].
_GAUSS = (
    (0.046910077030668, 0.118463442528095),
    (0.230765344947158, 0.239314335249683),
    (0.5, 0.284444444444444),
    (0.769234655052842, 0.239314335249683),
    (0.953089922969332, 0.118463442528095),
)


def _entropy(cubic: Cubic, low: float, width: float) -> float:
    c0, c1, c2, c3 = cubic
    return width * sum(w * (c0 + u * (c1 + u * (c2 + u * c3))) / (low + u * width) for u, w in _GAUSS)


def _segment(cubic: Cubic, low: float, high: float) -> Segment:
    """The cubic in u as powers of T."""
    c0, c1, c2, c3 = (c / (high - low) ** power for power, c in enumerate(cubic))
    terms = {
        0.0: c0 - low * (c1 - low * (c2 - low * c3)),
        1.0: c1 - low * (2 * c2 - 3 * low * c3),
        2.0: c2 - 3 * low * c3,
        3.0: c3,
    }
    return Segment.of(low, high, terms)
