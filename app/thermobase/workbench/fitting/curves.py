"""One Cp equation fitted to heat capacities and enthalpy increments together, with few points in mind.

The equation is Cp = Σ aₖ·Tᵏ (Maier and Kelley, J. Am. Chem. Soc. 54, 3243, 1932, for k = 0, 1, −2) or
γT + Σ bⱼ·E(θⱼ/T), in J/(mol·K). An enthalpy increment in J/mol is its integral, and as linear in a and b.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from thermobase.core.constants import T298, Array
from thermobase.core.segment import Segment, einstein
from thermobase.errors import Invalid
from thermobase.interruption import checkpoint
from thermobase.workbench.datafiles.points import Mask, Points
from thermobase.workbench.fitting.regression import (
    SingularError,
    Solution,
    criterion,
    free_directions,
    non_negative,
    solve,
    spread_over,
    trimmed_residuals,
    without_outliers,
)

MOST_EINSTEIN_TERMS = 8

ASSUMED = 0.01
"""The relative uncertainty of a point that states none."""

UNMEASURED = (0.6, 0.15)
"""The relative uncertainties of H and S below the lowest point: of their part from γT, which may only be
standing in for the lattice, and of that from Einstein terms. They cover Debye solids from 50 K up."""

_LEAST_SCATTER = 0.1  # of the assumed uncertainty, in the test for outliers
_ENTROPY = 2  # among the ties
_TIE = 1e4  # the weight that holds a value at 298.15 K while the θ are sought


class Shape(NamedTuple):
    """The terms of an equation: powers of T, then Einstein terms."""

    exponents: tuple[float, ...]
    thetas: tuple[float, ...] = ()

    def basis(self, T: Array, with_thetas: Array | None = None) -> Array:
        """Cp, H and S × temperatures × terms. Given the amplitudes, the derivatives by each θ follow."""
        terms = [Segment(0, 0, (k,), (1.0,)).evaluate(T) for k in self.exponents]
        terms += [einstein(theta, T) for theta in self.thetas]
        if with_thetas is not None:
            for theta, amplitude in zip(self.thetas, with_thetas, strict=True):
                x = np.minimum(theta / T, 700.0)
                Cp, H, _ = einstein(theta, T)
                by_ln_theta = (Cp * (2 - x / np.tanh(x / 2)), H - T * Cp, -Cp)
                terms.append(tuple(amplitude / theta * part for part in by_ln_theta))
        return np.moveaxis(np.array(terms), 0, -1)

    def design(self, T: Array, T_ref: Array, with_thetas: Array | None = None) -> Array:
        """What each term adds to each Cp, or to each H(T) − H(T_ref) where T_ref is not NaN."""
        Cp, H, _ = self.basis(T, with_thetas)
        enthalpy = ~np.isnan(T_ref)
        rows: Array = np.where(enthalpy[:, None], H, Cp)
        if (above_zero := enthalpy & (T_ref > 0)).any():
            rows[above_zero] -= self.basis(T_ref[above_zero], with_thetas)[1]
        return rows


_USUAL = Shape((0.0, 1.0, -2.0))


class FittedEquation(NamedTuple):
    """`root @ root.T` is the covariance of the coefficients, then of the θ; it is NaN if it is unknown."""

    shape: Shape
    coefficients: Array
    root: Array
    used: Mask
    s: float
    freedom: int
    score: float

    @property
    def amplitudes(self) -> Array:
        return self.coefficients[len(self.shape.exponents) :]


class WeightedPoints:
    """Points with their weights, and the values of Cp, H and S at 298.15 K (by index) that must be met."""

    def __init__(
        self, points: Points, sigma: Array, ties: dict[int, float], robust: bool, sound: Mask | None = None
    ) -> None:
        self.points, self.sigma, self.ties, self.robust = points, sigma, ties, robust
        self.y = points.value / sigma
        self.floor = np.where(np.isnan(points.u), _LEAST_SCATTER, 1.0)
        self.sound = np.ones(len(points), bool) if sound is None else sound  # what is fitted unless `robust`

    def design(self, shape: Shape, with_thetas: Array | None = None) -> Array:
        return shape.design(self.points.T, self.points.T_ref, with_thetas) / self.sigma[:, None]

    def constraints(self, shape: Shape, with_thetas: Array | None = None) -> tuple[Array, Array]:
        at_298 = shape.basis(np.array([T298]), with_thetas)[:, 0]
        return at_298[list(self.ties)], np.array(list(self.ties.values()))

    def linear(self, shape: Shape) -> tuple[Array, Array, Array]:
        """The design, coefficients that meet the constraints, and the changes that keep them met."""
        A = self.design(shape)
        scale = np.abs(A).max(axis=0)
        if not (np.isfinite(scale).all() and scale.all()):
            raise SingularError
        rows, values = self.constraints(shape)
        start, free = free_directions(rows / scale, values)
        return A, start / scale, free / scale[:, None]

    def curve(self, shape: Shape, solution: Solution, root: Array, size: int, score: float) -> FittedEquation:
        """Stated uncertainties are widened to match the scatter, but never narrowed."""
        freedom = int(solution.used.sum()) - size
        squares = float(np.sum(solution.residuals[solution.used] ** 2))
        s = math.sqrt(squares / freedom) if freedom > 0 else math.nan
        scale = s if np.isnan(self.points.u).any() else float(np.fmax(s, 1.0))
        return FittedEquation(shape, solution.x, root * scale, solution.used, s, freedom, score)


def uncertainties(points: Points, small: float) -> Array:
    """Each point's stated uncertainty, or else 1 % of what its neighbours say that its size is.

    An assumed uncertainty stops shrinking below the fraction `small` of the series' high values.
    """
    sigma = points.u.copy()
    for series in np.unique(points.series):
        members = np.flatnonzero(points.series == series)
        members = members[points.T[members].argsort(kind="stable")]
        part = points[members]
        size = part.usual_sizes()
        size = np.hypot(size, small * np.quantile(size, 0.9, method="lower"))
        sigma[members] = np.where(np.isnan(part.u), ASSUMED * size, part.u)
    points.refuse(~(sigma > 1e-30), "the values here are zero, which leaves nothing to fit")
    return sigma


def _too_few(problem: WeightedPoints, size: int) -> Invalid:
    return Invalid(
        f"Too few points: {size} free coefficients need at least {size + 1}, and there are "
        f"{len(problem.points)}. Use fewer terms, give Cp298, or add measurements."
    )


def fit_powers(problem: WeightedPoints, choices: Sequence[Sequence[float]]) -> list[FittedEquation]:
    """A curve for each set of exponents that the points can determine."""
    curves = []
    failure: Invalid = SingularError()
    for index, exponents in enumerate(choices):
        size = len(exponents) - len(problem.ties)
        if len(problem.points) <= size + (1 if index > 2 else 0):
            failure = failure if index else _too_few(problem, size)
            continue
        try:
            curves.append(_powers(problem, Shape(tuple(exponents)), size))
        except SingularError:
            continue
    if not curves:
        raise failure
    return curves


def _powers(problem: WeightedPoints, shape: Shape, size: int) -> FittedEquation:
    A, start, free = problem.linear(shape)
    solution = solve(A, problem.y, problem.sound, start, free)
    if problem.robust and solution.freedom > 2:
        rough = trimmed_residuals(A @ solution.root, solution.residuals) if size else solution.residuals
        solution = without_outliers(
            lambda used: solve(A, problem.y, used, start, free), rough, size, problem.floor
        )
    usual = min(len(shape.exponents), len(_USUAL.exponents)) - len(problem.ties)
    # Maier and Kelley's terms cost a quarter of the price, since nearly every substance needs them. The
    # others cost 0.8 of it, and `_oddness` adds the rest.
    score = criterion(solution, size, 0.25 * usual + 0.8 * (size - usual))
    return problem.curve(shape, solution, solution.root, size, score + _oddness(problem, shape, solution))


def _oddness(problem: WeightedPoints, shape: Shape, solution: Solution) -> float:
    """The price of bends that Maier and Kelley's equation lacks, which follows most substances to 1.5 %.

    It grows so slowly that good data outweigh it, but it keeps a curve from bending to reach one bad point.
    """
    T = problem.points.T[solution.used]
    T = np.linspace(T.min(), T.max(), 25)
    Cp, plain = shape.basis(T)[0] @ solution.x, _USUAL.basis(T)[0]
    plain /= plain.max(axis=0)
    departure = np.std(Cp - plain @ np.linalg.lstsq(plain, Cp)[0]) / np.abs(Cp).mean()
    return 6 * math.log1p(float(np.nan_to_num(departure / 0.015)) ** 2)


def fit_einstein(problem: WeightedPoints, terms: int | None) -> list[FittedEquation]:
    """Curves of γT and Einstein terms, none negative: one with `terms` of them, or one for each number."""
    count, ties = len(problem.points), len(problem.ties)
    if count <= (size := 2 * (terms or 1) + 1 - ties):
        raise _too_few(problem, size)
    most = terms or min(MOST_EINSTEIN_TERMS, max(1, (2 * count // 3 + ties - 1) // 2))
    T = problem.points.T
    grid = np.geomspace(max(float(T.min()), 1.0), max(4000.0, 2 * float(T.min())), 40)
    used = _sound_points(problem, grid) if problem.robust else problem.sound
    curves: list[FittedEquation] = []
    for shape in _einstein_shapes(problem, used, grid, most):
        try:
            curve = _einstein(problem, shape, used)
        except SingularError:
            continue
        if terms is None or len(shape.thetas) == terms:
            curves.append(curve)
        if terms is None and len(curves) > 2 and min(c.score for c in curves[-2:]) > curves[-3].score:
            break
    if not curves:
        asked = f"{terms} Einstein terms" if terms else "Einstein terms"
        tied = " and meet the values at 298.15 K" if ties else ""
        raise Invalid(f"The fit is singular: no {asked} with positive amplitudes suit these points{tied}.")
    return curves


def _sound_points(problem: WeightedPoints, grid: Array) -> Mask:
    """Judge the points by a spectrum of Einstein terms, which can follow any lattice but no single point."""
    A, y = problem.design(Shape((1.0,), tuple(grid))), problem.y
    sample = spread_over(y.size)
    weights = np.ones(sample.size)
    for _ in range(30):  # Cauchy's weights, iterated
        x = non_negative(A[sample] * weights[:, None], y[sample] * weights)
        misses = (y - A @ x)[sample]
        scale = max(1.4826 * float(np.median(np.abs(misses))), _LEAST_SCATTER)
        weights = 1 / np.hypot(1, misses / (2.385 * scale))

    def fit(used: Mask) -> Solution:
        rows = np.flatnonzero(used)[spread_over(int(used.sum()))]
        return solve(A[:, non_negative(A[rows], y[rows]) > 0], y, used)

    size = int((x > 0).sum())
    if y.size < size + 3:
        return problem.sound
    try:
        return without_outliers(fit, y - A @ x, size, problem.floor).used
    except SingularError:
        return problem.sound


def _einstein_shapes(problem: WeightedPoints, used: Mask, grid: Array, most: int) -> Iterator[Shape]:
    """One more θ at a time: the best on the grid joins the others, and all are then refined."""
    from scipy.optimize import least_squares

    rows = np.flatnonzero(used)[spread_over(int(used.sum()))]
    points, sigma = problem.points[rows], problem.sigma[rows]
    y = np.concatenate([problem.y[rows], np.full(len(problem.ties), _TIE)])

    def design(ln_thetas: Array) -> Array:
        shape = Shape((1.0,), tuple(np.exp(ln_thetas)))
        A = shape.design(points.T, points.T_ref) / sigma[:, None]
        if not problem.ties:
            return A
        tied, values = problem.constraints(shape)
        return np.vstack([A, _TIE * tied / values[:, None]])

    def misses(A: Array) -> Array:
        checkpoint()
        return np.asarray(y - A @ non_negative(A, y))

    # A term that is fully excited at every point would add any entropy at all, unless S(298.15) is given.
    bounds = math.log(grid[0] * (0.5 if _ENTROPY in problem.ties else 1.5)), math.log(grid[-1] * 2)
    grid = grid[np.log(grid) > bounds[0]]
    candidates = design(np.log(grid))[:, 1:]
    ln_thetas = np.empty(0)
    for _ in range(most):
        A = design(ln_thetas)
        costs = [np.linalg.norm(misses(np.column_stack([A, column]))) for column in candidates.T]
        start = np.append(ln_thetas, math.log(grid[np.argmin(costs)]))
        found = least_squares(lambda x: misses(design(x)), start, bounds=bounds, ftol=1e-10, max_nfev=60)
        ln_thetas = np.sort(found.x)
        shape = Shape((1.0,), tuple(np.exp(ln_thetas).tolist()))
        yield shape if non_negative(design(ln_thetas), y)[0] > 0 else shape._replace(exponents=())


def _einstein(problem: WeightedPoints, shape: Shape, used: Mask) -> FittedEquation:
    A, start, free = problem.linear(shape)
    solution = solve(A, problem.y, used, start, free)
    if (solution.x <= 0).any():
        raise SingularError
    amplitudes = solution.x[len(shape.exponents) :]
    jacobian = problem.design(shape, amplitudes)
    size = jacobian.shape[1] - len(problem.ties)
    try:
        scale = np.concatenate([solution.x, shape.thetas])
        tied, values = problem.constraints(shape, amplitudes)
        free = free_directions(tied * scale, values)[1] * scale[:, None]
        root = solve(jacobian, solution.residuals, used, None, free).root
    except SingularError:
        root = np.full((jacobian.shape[1], 1), math.nan)
    return problem.curve(shape, solution, root, size, criterion(solution, size, size))
