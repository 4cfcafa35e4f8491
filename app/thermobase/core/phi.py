"""The reduced Gibbs energy of a model as pieces of the seven-term polynomial in X = T/10000."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from thermobase.core.constants import Array
from thermobase.core.forms import PHI_EXPONENTS, fits, to_phi
from thermobase.core.model import Model
from thermobase.core.segment import Segment, chebyshev

Origin = Literal["published", "exact", "fitted"]
Zero = Literal["H(0)", "H(298.15)", "elements"]

PHI_BOUND = 0.01
S_BOUND = 0.02
CP_RELATIVE_BOUND = 0.005
CP_ABSOLUTE_BOUND = 0.01

_POINTS = 48
_CHEBYSHEV = chebyshev(_POINTS)
# A term Xⁿ of Φ gives (n + 1)·Xⁿ in S and n·(n + 1)·Xⁿ in Cp. The second term is ln X.
_FACTORS = np.array([[1, 1, 1, 1, 1, 1, 1], [1, 1, -1, 0, 2, 3, 4], [0, 0, 2, 0, 2, 6, 12]], float)
_MARGIN = 0.9  # of the bounds, which leaves room for the error between the sampled points
_MAX_PIECES = 64  # a segment; only a Cp that no substance has needs more


class PhiPiece(NamedTuple):
    """f1…f7 at 1 bar over one range, with their largest errors against the model in J/(mol·K)."""

    phase: int
    low: float
    high: float
    f: tuple[float, ...]
    origin: Origin
    max_error: float = 0.0
    max_error_S: float = 0.0
    max_error_Cp: float = 0.0


class UnfittableError(ArithmeticError):
    """No reasonable number of pieces meets the bounds."""


def enthalpy_zero(model: Model) -> tuple[Zero, float] | None:
    """The enthalpy that the pieces are referred to, and the model's offset to it; None if there is none."""
    choices: list[tuple[Zero, float]] = [
        ("H(0)", model.to_H0),
        ("H(298.15)", model.to_H298),
        ("elements", model.to_H),
    ]
    return next((choice for choice in choices if not math.isnan(choice[1])), None)


def published_piece(phase: int, segment: Segment, f: Sequence[float]) -> PhiPiece:
    """The source's own coefficients, measured against the segment that is evaluated."""
    T, basis = _sampled(segment.low, segment.high)
    errors = np.abs(basis @ np.asarray(f) - _targets(segment, T)).reshape(3, -1).max(axis=1)
    return PhiPiece(phase, segment.low, segment.high, tuple(f), "published", *errors.tolist())


def derived_pieces(phase: int, segment: Segment) -> list[PhiPiece]:
    """Pieces of S − H/T: exact if the form holds the segment, otherwise fitted within the bounds."""
    if fits(segment, PHI_EXPONENTS):
        return [PhiPiece(phase, segment.low, segment.high, to_phi(segment), "exact")]
    return list(_fitted(phase, segment))


def _fitted(phase: int, segment: Segment) -> Iterator[PhiPiece]:
    pending = [(segment.low, segment.high)]
    for _ in range(2 * _MAX_PIECES):
        low, high = pending.pop()
        T, basis = _sampled(low, high)
        targets = _targets(segment, T)
        allowed = np.empty((3, _POINTS))
        allowed[0], allowed[1] = PHI_BOUND, S_BOUND
        allowed[2] = np.maximum(CP_RELATIVE_BOUND * np.abs(targets[-_POINTS:]), CP_ABSOLUTE_BOUND)
        if not np.isfinite(targets).all():
            break
        left, right = _solver(low, high, math.frexp(allowed[2].min())[1])
        if low == 0:  # the solver leaves out 1/X there, which the constant of H fixes exactly
            f = right @ (left @ (targets + segment.h / 1e4 * basis[:, 3]))
            f[3] = 0.0 - segment.h / 1e4
        else:
            f = right @ (left @ targets)
        errors = np.abs(basis @ f - targets).reshape(3, -1)
        if (errors <= _MARGIN * allowed).all():
            yield PhiPiece(phase, low, high, tuple(f.tolist()), "fitted", *errors.max(axis=1).tolist())
        else:
            middle = _middle(low, high)
            pending += [(middle, high), (low, middle)]
        if not pending:
            return
    raise UnfittableError


def _middle(low: float, high: float) -> float:
    """A round temperature near the geometric mean."""
    middle = math.sqrt(low * high) or high / 8
    step = (high - low) / 20
    return round(middle, -math.floor(math.log10(step))) if 0 < step < middle / 4 else middle


def _targets(segment: Segment, T: Array) -> Array:
    Cp, H, S = segment.evaluate(T)
    return np.concatenate([S - H / T, S, Cp])


@lru_cache(maxsize=256)
def _sampled(low: float, high: float) -> tuple[Array, Array]:
    """Chebyshev points in ln T, and the matrix that turns f1…f7 into Φ, S and Cp there."""
    start = low or high * 1e-3
    T = start * (high / start) ** _CHEBYSHEV
    X = T / 1e4
    terms = np.array([X**0, np.log(X), X**-2, 1 / X, X, X**2, X**3]).T
    basis = terms * _FACTORS[:, None]
    basis[1:, :, 1] += 1  # ln X gives 1 + ln X in S, and 1 in Cp
    return T, basis.reshape(-1, 7)


@lru_cache(maxsize=256)
def _solver(low: float, high: float, cp_magnitude: int) -> tuple[Array, Array]:
    """Weighted least squares as two factors. A file's records share their ranges, so they share these."""
    basis = _sampled(low, high)[1].copy()
    if low == 0:
        basis[:, 1:4] = 0  # the terms that diverge at 0 K
    weights = np.repeat([1 / PHI_BOUND, 1 / S_BOUND, 2.0**-cp_magnitude], _POINTS)
    weighted = basis * weights[:, None]
    norms = np.linalg.norm(weighted, axis=0)
    scale = np.divide(1, norms, out=np.zeros(7), where=norms > 0)
    U, sigma, Vt = np.linalg.svd(weighted * scale, full_matrices=False)
    kept = sigma > sigma[0] * 1e-13
    return U[:, kept].T * weights, scale[:, None] * Vt[kept].T / sigma[kept]
