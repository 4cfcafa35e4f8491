"""Least squares for many series at once, each with a scatter and a systematic error of its own.

A point of series s is modelled as y = f·(1 + b + d₁·t + d₂·t²/2) + ε. Here f is the layout's Cp or
H(T) − H(T_ref), t is ln T less its mean over the series, and ε is the scatter. The bias b is drawn once for
the whole series, with the series' uncertainty as its standard deviation, so no number of points can tell
more about the level of Cp than that uncertainty allows. The drifts d let the bias change slowly with T.
This is generalised least squares with the correlated errors written as parameters that have priors
(D'Agostini, Nucl. Instrum. Methods A 346, 306, 1994).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from thermobase.core.constants import T298, Array
from thermobase.interruption import checkpoint
from thermobase.workbench.datafiles.points import Indices, Mask, Points
from thermobase.workbench.fitting import layout as forms
from thermobase.workbench.fitting.curves import ASSUMED
from thermobase.workbench.fitting.layout import Basis, Layout
from thermobase.workbench.fitting.regression import SingularError, sparse_support
from thermobase.workbench.fitting.signs import GAP

SYSTEMATIC_TERMS = 3  # of a series: b, d₁ and d₂

# From the middle of a hot phase to either end Cp changes by about this part of itself, plus this for each
# factor of e in T. That is loose for any real phase, but keeps a few enthalpies from giving a wild Cp.
_EVEN = (0.1, 0.3)
_MOST_THETAS = 12  # unless the points need more; noisy ones seldom take up so many
_CONDITION = 1e11


class Known(NamedTuple):
    """A value that the fit must meet within `u`; the functions are numbered 0 for Cp, 1 for H and 2 for S.

    With `transition`, it is the enthalpy of the transition at T. H and S count from 0 K.
    """

    value: float
    u: float
    function: int = 0
    T: float = T298
    transition: bool = False


@dataclass(frozen=True)
class Evidence:
    """Points whose series are numbered from 0, with what is stated of each and what is known besides."""

    points: Points
    uncertainty: Array  # of each series, as a fraction; NaN if it is not stated
    weight: Array  # of each series
    stable_at: Array | None = None  # for each point, a T at which its phase is stable, if not always its own
    known: tuple[Known, ...] = ()
    offset: bool = False  # whether enthalpies counted from far below the points have a free constant
    doubtful: Mask | None = None  # the series of which only the shape counts
    count: Array | None = None  # how many measurements each point is the mean of

    def phases(self, layout: Layout) -> Indices:
        return forms.phases_at(layout, self.points.T if self.stable_at is None else self.stable_at)


class Weights(NamedTuple):
    """What one solution takes as given. `systematic` holds the priors of b, d₁ and d₂ by series."""

    expected: Array
    sigma: Array
    systematic: Array
    used: Mask
    discordant: Mask


class JointSolution(NamedTuple):
    """`x` holds the layout's parameters, a free constant for each of `zeros`, then b, d₁ and d₂ by series.

    `rows` is the weighted design of the parameters in `active`: the points used, and then the priors.
    """

    layout: Layout
    weights: Weights
    x: Array
    fitted: Array  # without the systematic errors
    residuals: Array  # with them taken out
    chi2: float
    active: Mask
    rows: Array
    triangle: Array  # R of the QR factors of `rows`

    @property
    def size(self) -> int:
        """The number of the layout's parameters."""
        return sum(basis.size for basis in forms.all_bases(self.layout)) + len(self.layout) - 1

    @property
    def enthalpies(self) -> Array:
        """Of the transitions."""
        return self.x[self.size - len(self.layout) + 1 : self.size]

    @property
    def systematic(self) -> Array:
        """b, d₁ and d₂ by series."""
        return self.x[-self.weights.systematic.size :].reshape(-1, SYSTEMATIC_TERMS)

    def root(self) -> Array:
        """`root @ root.T` is the covariance of `x`."""
        root = np.zeros((self.x.size, len(self.triangle)))
        root[self.active] = np.linalg.inv(self.triangle)
        return root


class JointProblem:
    """Solves the evidence for any layout, with the weights that `weighting` gives."""

    def __init__(self, evidence: Evidence, zeros: Array | None = None) -> None:
        self.evidence, points = evidence, evidence.points
        self.points = points
        self.members = [
            (members := np.flatnonzero(points.series == s))[points.T[members].argsort(kind="stable")]
            for s in range(evidence.weight.size)
        ]
        far = (points.T_ref < points.T.min() / GAP) & evidence.offset
        self.zeros = np.unique(points.T_ref[far]) if zeros is None else zeros
        self.count = np.ones(len(points)) if evidence.count is None else evidence.count
        self._columns: dict[tuple[Basis, tuple[float, ...]], Array] = {}
        self._errors = np.zeros((len(points), evidence.weight.size * SYSTEMATIC_TERMS))
        self.accuracy = evidence.uncertainty.copy()
        for s, members in enumerate(self.members):
            t = np.log(points.T[members]) - np.log(points.T[members]).mean()
            terms = np.column_stack([np.ones_like(t), t, (t**2 - np.mean(t**2)) / 2])
            others = np.log(points.T[points.series != s]) - np.log(points.T[members]).mean()
            # A drift shows only against other series. Elsewhere it would stand in for terms of the layout.
            terms[:, 1:] *= np.sum((others > t[0]) & (others < t[-1])) >= 3
            self._errors[members, s * SYSTEMATIC_TERMS : (s + 1) * SYSTEMATIC_TERMS] = terms
            if math.isnan(self.accuracy[s]):
                stated = (points.u / np.abs(points.value))[members]
                stated = stated[np.isfinite(stated)]
                self.accuracy[s] = np.median(stated) if stated.size else ASSUMED
        heat = np.abs(points.value / np.where(points.is_enthalpy, points.T - points.T_ref, 1.0))
        self.typical_Cp = float(np.nanquantile(heat[np.isfinite(heat)], 0.7))

    def columns(self, layout: Layout, index: int, basis: Basis) -> Array:
        """What each term of a basis of one phase adds to each point."""
        key = basis, (index, *(phase.high for phase in layout))
        if key not in self._columns:
            if len(self._columns) * len(self.points) > 400_000:
                self._columns.clear()
            points = self.points
            enthalpy = points.is_enthalpy
            Cp, H, _ = forms.from_start(basis, index, points.T, self.evidence.phases(layout))
            starts, each = np.unique(self.starts(layout)[enthalpy], return_inverse=True)
            Cp[enthalpy] = (
                H[enthalpy] - forms.from_start(basis, index, starts, forms.phases_at(layout, starts))[1][each]
            )
            self._columns[key] = Cp
        return self._columns[key]

    def starts(self, layout: Layout) -> Array:
        """Where each enthalpy's integral starts: a free constant stands for what lies below the layout."""
        return np.where(np.isin(self.points.T_ref, self.zeros), layout[0].low, self.points.T_ref)

    def design(self, layout: Layout) -> Array:
        """What each of the layout's parameters, and each free constant, adds to each point."""
        points = self.points
        parts = [self.columns(layout, i, basis) for i, one in enumerate(layout) for basis in forms.bases(one)]
        upper = np.arange(1, len(layout))
        above = 1.0 * (self.evidence.phases(layout)[:, None] >= upper)
        above -= forms.phases_at(layout, np.nan_to_num(points.T_ref))[:, None] >= upper
        parts.append(above * points.is_enthalpy[:, None])
        return np.hstack([*parts, points.T_ref[:, None] == self.zeros])

    def _priors(self, layout: Layout, size: int) -> tuple[Array, Array]:
        """Rows and values, over their uncertainties: what is known, and loose bounds on what may be open."""
        rows: list[tuple[Array, float, float]] = []
        unit, first = np.eye(size), 0
        for phase in layout:
            for number, basis in enumerate(forms.bases(phase), -len(phase.ranges)):
                first += basis.size
                if number == -1 and len(phase.ranges) == 1 and phase.low > T298:
                    width = self.typical_Cp * (_EVEN[0] + _EVEN[1] * math.log(phase.high / phase.low))
                    rows += [
                        (row @ unit[first - basis.size : first], 0.0, width) for row in forms.changes(basis)
                    ]
                elif number >= 0:
                    bent = bool(phase.anomalies[number].heights)
                    rows += [
                        (row, 0.0, 100 * self.typical_Cp) for row in unit[first - basis.size : first - bent]
                    ]
                    rows += [(unit[first - 1], 1.0, 0.5)] * bent
        for index, phase in enumerate(layout[1:], 1):
            rows.append((unit[first + index - 1], 0.0, self.open_enthalpy(phase.low)))
        for known in self.evidence.known:
            if known.transition:
                rows.append(
                    (unit[first + [phase.high for phase in layout].index(known.T)], known.value, known.u)
                )
            else:
                row = forms.functions(layout, np.array([known.T]))[known.function, 0]
                rows.append((np.pad(row, (0, size - row.size)), known.value, known.u))
        if not rows:
            return np.zeros((0, size)), np.zeros(0)
        return np.array([row / u for row, _, u in rows]), np.array([value / u for _, value, u in rows])

    def open_enthalpy(self, T: float) -> float:
        """The prior's width for an enthalpy of transition: a hundred times that of any melting."""
        return 100 * self.typical_Cp * T

    def solve(self, layout: Layout, weights: Weights) -> JointSolution:
        """Raises SingularError if the points cannot tell the layout's terms apart.

        The systematic errors multiply `weights.expected`. If this layout's values are far from those, the
        errors would lend it a shape that it lacks, so its own values are found first.
        """
        solution = self._linear(layout, weights)
        errors = self._errors @ solution.systematic.ravel()
        if np.sum((errors * (solution.fitted - weights.expected) / weights.sigma)[weights.used] ** 2) > 1:
            unbiased = self._linear(layout, weights._replace(expected=0 * weights.expected))
            solution = self._linear(layout, weights._replace(expected=unbiased.fitted))
        return solution

    def _linear(self, layout: Layout, weights: Weights) -> JointSolution:
        from scipy.linalg import qr, solve_triangular

        checkpoint()
        design, used = self.design(layout), weights.used
        size, count = design.shape[1], weights.systematic.size
        whole = np.hstack([design, self._errors * weights.expected[:, None]])
        priors, values = self._priors(layout, size)
        rows = np.zeros((used.sum() + len(priors) + count, size + count + 1))
        rows[: used.sum()] = np.column_stack([whole, self.points.value])[used] / weights.sigma[used, None]
        rows[used.sum() : -count, :size], rows[used.sum() : -count, -1] = priors, values
        rows[-count:, size:-1] = np.diag(1 / weights.systematic.ravel())
        if not np.isfinite(rows).all():
            raise SingularError
        active = np.ones(size + count, bool)
        bounded = np.flatnonzero(
            np.concatenate([np.arange(b.size) < b.positive for b in forms.all_bases(layout)])
        )
        if bounded.size:  # with the other parameters eliminated, what is left is non-negative least squares
            others = np.setdiff1d(np.arange(size + count), bounded)
            rest = qr(rows[:, [*others, *bounded, -1]], mode="r", check_finite=False)[0]
            rest = rest[others.size : size + count + 1, others.size :]
            if not len(rest):
                raise SingularError
            lattice = forms.bases(layout[0])[0].positive
            most = np.clip(np.sum(used & (layout[0].highs[0] >= self.points.T)) // 3, 3, _MOST_THETAS)
            active[bounded] = sparse_support(rest[:, :-1], rest[:, -1], lattice, int(most))
        rows = rows[:, [*active, True]]
        free = int(active.sum())
        triangle = qr(rows, mode="r", check_finite=False)[0][: free + 1]
        norms = np.linalg.norm(triangle[:, :free], axis=0)
        if len(triangle) < free or not (np.abs(triangle.diagonal()[:free]) * _CONDITION > norms).all():
            raise SingularError
        x = np.zeros(size + count)
        x[active] = solve_triangular(triangle[:free, :free], triangle[:free, free])
        chi2 = float(np.sum(triangle[free:, free] ** 2))
        fitted, residuals = design @ x[:size], self.points.value - whole @ x
        return JointSolution(
            layout, weights, x, fitted, residuals, chi2, active, rows[:, :free], triangle[:free, :free]
        )

    def moved(self, solution: JointSolution, x: Array) -> JointSolution:
        """The solution with other values of its parameters."""
        design = self.design(solution.layout)
        fitted = design @ x[: design.shape[1]]
        errors = self._errors @ x[design.shape[1] :] * solution.weights.expected
        return solution._replace(x=x, fitted=fitted, residuals=self.points.value - fitted - errors)

    def leverages(self, solution: JointSolution) -> tuple[Array, Array]:
        """Of every point, whether it is used or not, and of each series' three priors."""
        weights, root = solution.weights, solution.root()
        whole = np.hstack([self.design(solution.layout), self._errors * weights.expected[:, None]])
        priors = np.linalg.norm(root[-weights.systematic.size :], axis=1) / weights.systematic.ravel()
        return np.sum((whole @ root) ** 2, axis=1) / weights.sigma**2, priors.reshape(
            -1, SYSTEMATIC_TERMS
        ) ** 2

    def excess(self, solution: JointSolution) -> Array:
        """What the anomalies add to each point."""
        layout, total = solution.layout, np.zeros(len(self.points))
        for index, (phase, xs) in enumerate(zip(layout, forms.coefficients(layout, solution.x), strict=True)):
            for basis, x in list(zip(forms.bases(phase), xs, strict=True))[len(phase.ranges) :]:
                total += self.columns(layout, index, basis) @ x
        return total


def thinned(evidence: Evidence, groups: Sequence[Indices]) -> Evidence:
    """The evidence with each group of neighbouring points of one series and phase replaced by its mean."""
    points, firsts = evidence.points, np.array([group[0] for group in groups])
    order, count = np.concatenate(groups), np.array([group.size for group in groups], float)
    starts = (np.cumsum(count) - count).astype(np.intp)
    T, value, u = (
        np.add.reduceat(column[order], starts) / count for column in (points.T, points.value, points.u)
    )
    stable_at = None if evidence.stable_at is None else evidence.stable_at[firsts]
    return replace(
        evidence, points=replace(points[firsts], T=T, value=value, u=u), stable_at=stable_at, count=count
    )
