"""The search for the layout that describes the evidence with the fewest terms.

It starts from generous smooth terms, and makes the one change at a time that lowers χ² most beyond its
price: more terms, another range, an anomaly or a knot in one, a transition, or outliers. It then takes out
whatever does not earn its price. Between the changes each series' scatter is estimated anew.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from thermobase.core.constants import T298, Array
from thermobase.workbench.datafiles.points import Mask
from thermobase.workbench.fitting import layout as forms
from thermobase.workbench.fitting import scans
from thermobase.workbench.fitting.joint import Evidence, JointProblem, JointSolution, Weights, thinned
from thermobase.workbench.fitting.joint_fit import JointFit, omitted_term
from thermobase.workbench.fitting.layout import (
    PHI_TERMS,
    Anomaly,
    Layout,
    PhaseForm,
    RangeForm,
    lattice,
    split,
)
from thermobase.workbench.fitting.regression import SingularError
from thermobase.workbench.fitting.signs import narrow_peaks, spikes
from thermobase.workbench.fitting.weighting import first_weights, reweighed

# Prices in χ². Maier and Kelley's three terms, which nearly every solid needs, cost what Akaike's criterion
# asks. The others are set so that noise alone buys them in under 1 % of fits: a further term at 2.6
# standard deviations, and more for what can be tried at many temperatures.
_USUAL_TERM, _TERM, _KNOT, _JOIN, _ANOMALY, _TRANSITION = 2.0, 7.0, 8.0, 10.0, 25.0, 25.0

_WIDTH = 40.0  # of an anomaly, for each factor of e in T, or it would spread over what is smooth

_SPARE = -1.0  # the power that is tried once those of f1…f7 are used up
_MOST_SEARCHED = 1500  # points; more are averaged with their neighbours until the form is found
_WAVES = 14.0  # χ² of the means of ten groups of residuals, which noise exceeds in one fit of twenty
_SAG = 0.85  # the part of their value to which the smooth terms may fall beneath an anomaly
_MOST_CHANGES = 150
# ΔH/T over Cp; iron's α–γ transition has 0.02. A smaller step may be the disagreement of laboratories, so
# only a single series is believed down to a fifth of this.
_LEAST_TRANSITION = 0.015


def search(evidence: Evidence, layout: Layout, robust: bool = True, condensed: bool = True) -> JointFit:
    """Fit the evidence within the layout's phases. If it is condensed, anomalies and phases are added."""
    problem = JointProblem(evidence)
    sample = (
        problem
        if len(evidence.points) <= _MOST_SEARCHED
        else JointProblem(_thinned(problem, layout), problem.zeros)
    )
    found = _Search(sample, robust, condensed, transitions=condensed).run(layout)
    if len(found.layout) > len(layout):
        given = {phase.low for phase in layout}
        least = _LEAST_TRANSITION * problem.typical_Cp / (1 if len(problem.members) > 1 else 5)
        root = found.root()[found.size - len(found.layout) + 1 : found.size]
        steps = zip(found.layout[1:], found.enthalpies, np.linalg.norm(root, axis=1), strict=True)
        sound = [
            phase.low
            for phase, dH, u in steps
            if phase.low not in given and dH > max(4 * u, least * phase.low)
        ]
        if len(sound) < len(found.layout) - len(layout):
            for T in sound:
                layout = split(layout, T, float(evidence.points.T.min()))
            found = _Search(sample, robust, condensed, transitions=False).run(layout)
    last = _Search(problem, robust, condensed, transitions=False)
    return last.finish(found if sample is problem else last.screened(last.start(found.layout)))


def _thinned(problem: JointProblem, layout: Layout) -> Evidence:
    phases, groups = problem.evidence.phases(layout), []
    size = math.ceil(len(problem.points) / _MOST_SEARCHED)
    for members in problem.members:
        for phase in np.unique(phases[members]):
            own = members[phases[members] == phase]
            groups += np.array_split(own, max(own.size // size, min(own.size, 15)))
    return thinned(problem.evidence, groups)


def _price(layout: Layout) -> float:
    total = _TRANSITION * len(layout)
    for phase in layout:
        for one in phase.ranges:
            total += _JOIN * (not one.kept)
            total += sum(_USUAL_TERM if k in PHI_TERMS[:3] else _TERM for k in one.exponents)
        total += sum(
            _ANOMALY + _KNOT * len(knots) + _WIDTH * math.log(knots[-1] / knots[0])
            for knots, *_ in phase.anomalies
        )
    return total


def _changed(layout: Layout, index: int, phase: PhaseForm) -> Layout:
    return (*layout[:index], phase, *layout[index + 1 :])


def _with_ranges(layout: Layout, index: int, number: int, ranges: Sequence[RangeForm]) -> Layout:
    """The layout with these ranges in the place of one."""
    old = layout[index].ranges
    return _changed(
        layout, index, layout[index]._replace(ranges=(*old[:number], *ranges, *old[number + 1 :]))
    )


def _with_terms(form: RangeForm, number: int, count: int) -> RangeForm:
    """`count` includes the two terms that a range after the first takes from the one below."""
    return form._replace(exponents=(*PHI_TERMS, _SPARE)[2 if number else 0 : count])


class _OpenRange(NamedTuple):
    """A range whose terms may change: its phase, its number there, and the temperatures measured in it."""

    phase: int
    number: int
    form: RangeForm
    T: Array
    most: int  # terms that its points can bear

    @property
    def terms(self) -> int:
        return len(self.form.exponents) + (2 if self.number else 0)

    def having(self, layout: Layout, count: int) -> Layout:
        return _with_ranges(layout, self.phase, self.number, [_with_terms(self.form, self.number, count)])


class _Search:
    def __init__(self, problem: JointProblem, robust: bool, anomalies: bool, transitions: bool) -> None:
        self.problem, self.robust, self.anomalies, self.transitions = problem, robust, anomalies, transitions

    def run(self, layout: Layout) -> JointSolution:
        layout = self._seeded(layout)
        solution = self._settled(self.start(self._generous(layout), layout))
        supported = scans.with_supported_anomalies(self.problem, solution)
        if supported == solution.layout:
            return solution
        plain = _Search(self.problem, self.robust, anomalies=False, transitions=False)
        return plain._settled(self.problem.solve(supported, solution.weights))

    def _settled(self, solution: JointSolution) -> JointSolution:
        seen: set[tuple[object, ...]] = set()
        for _ in range(_MOST_CHANGES):
            solution = self._readmitted(self._relaxed(self._reweighed(solution)))
            seen.add(_state(solution))
            better = self._grown(solution)
            if better is None or _state(better) in seen:
                better = self._pruned(solution)
                if _state(better) in seen:
                    return better
            solution = better
        return solution

    def _seeded(self, layout: Layout) -> Layout:
        """With the peaks that are plain to see. Among sparse points one might pass for outliers."""
        points, phases = self.problem.points, self.problem.evidence.phases(layout)
        for members in self.problem.members if self.anomalies else ():
            for index in np.unique(phases[members]).tolist():
                own = points[members[phases[members] == index]]
                for knots in () if own.is_enthalpy[0] else narrow_peaks(own.T, own.value):
                    phase = layout[index]
                    is_new = not any(one.knots[0] < knots[1] < one.knots[-1] for one in phase.anomalies)
                    if is_new and phase.low <= knots[0] and knots[-1] <= phase.high:
                        layout = _changed(layout, index, scans.with_knots(phase, knots, plain=True))
        return layout

    def start(self, *layouts: Layout) -> JointSolution:
        """The first of these layouts that can be solved, with weights that have settled."""
        weights, points = first_weights(self.problem), self.problem.points
        phases = self.problem.evidence.phases(layouts[0])
        for members in self.problem.members if self.robust else ():
            for own in (members[phases[members] == index] for index in np.unique(phases[members])):
                if not points.is_enthalpy[own[0]]:  # blunders are kept out of the first fit, and judged by it
                    weights.used[own] = ~spikes(points.T[own], points.value[own])
        for solution in self._solved(layouts, weights):
            return self._reweighed(self._reweighed(self._relaxed(solution)))
        raise SingularError

    def _reweighed(self, solution: JointSolution, searching: bool = True) -> JointSolution:
        return self.problem.solve(solution.layout, reweighed(self.problem, solution, searching))

    def _relaxed(self, solution: JointSolution) -> JointSolution:
        """With θ picked anew from the whole grid. Those and a few others serve the next trials."""
        if not solution.layout[0].ranges[0].thetas:
            return solution
        grid = lattice(float(self.problem.points.T.min()))
        whole = self.problem.solve(_with_ranges(solution.layout, 0, 0, [grid]), solution.weights)
        picked = whole.active[1 : len(grid.thetas) + 1] | (np.arange(len(grid.thetas)) % 12 == 0)
        few = grid._replace(thetas=tuple(np.array(grid.thetas)[picked].tolist()))
        return self.problem.solve(_with_ranges(solution.layout, 0, 0, [few]), solution.weights)

    def _solved(self, layouts: Iterable[Layout], weights: Weights) -> Iterator[JointSolution]:
        for layout in layouts:
            with suppress(SingularError):
                yield self.problem.solve(layout, weights)

    def _using(self, solution: JointSolution, used: Mask) -> JointSolution:
        if (used == solution.weights.used).all():
            return solution
        return next(self._solved([solution.layout], solution.weights._replace(used=used)), solution)

    def _readmitted(self, solution: JointSolution) -> JointSolution:
        """With those outliers back that the present layout explains, or that have become part of a run."""
        if solution.weights.used.all():
            return solution
        used = np.ones(len(self.problem.points), bool)
        for group in scans.isolated(self.problem, solution, scans.standardized(self.problem, solution)):
            used[group] = solution.weights.used[group]
        return self._using(solution, used)

    def _outliers(self, solution: JointSolution) -> tuple[float, Mask]:
        """What leaving out the worst group of outliers gains, and the points left without those as bad."""
        z, used = scans.standardized(self.problem, solution), solution.weights.used.copy()
        limit = scans.outlier_limit(z.size)
        groups = (
            [g for g in scans.isolated(self.problem, solution, z) if used[g].any()] if self.robust else []
        )
        gains = [float(np.sum((z[group] ** 2 - limit**2)[used[group]])) for group in groups]
        for group, gain in zip(groups, gains, strict=True):
            used[group] &= gain < max(gains) / 10
        return max(gains, default=0.0), used

    def screened(self, solution: JointSolution) -> JointSolution:
        """Without the outliers, for a layout that stays as it is."""
        for _ in range(8):
            gain, used = self._outliers(solution)
            if gain <= 0:
                break
            solution = self._readmitted(self._reweighed(self._using(solution, used)))
        return solution

    def _open_ranges(self, layout: Layout) -> Iterator[_OpenRange]:
        points, phases = self.problem.points, self.problem.evidence.phases(layout)
        for index, phase in enumerate(layout):
            numbers = np.searchsorted(phase.highs[:-1], points.T)
            for number, form in enumerate(phase.ranges):
                if not (form.given or form.thetas):
                    own = (phases == index) & (numbers == number)
                    T = np.unique(points.T[own])
                    # A later phase spends one enthalpy on its transition; a later range borrows two terms.
                    spent = 1 if index and not number and points.is_enthalpy[own].any() else 0
                    yield _OpenRange(index, number, form, T, T.size - 1 - spent + (2 if number else 0))

    def _generous(self, layout: Layout, phases: Sequence[int] | None = None) -> Layout:
        for one in self._open_ranges(layout):
            if phases is None or one.phase in phases:
                layout = one.having(layout, max(one.terms, min(len(PHI_TERMS), (one.most + 1) // 2)))
        return layout

    def _grown(self, solution: JointSolution) -> JointSolution | None:
        """The best change that pays, if one does."""
        layout = solution.layout
        ranges = list(self._open_ranges(layout))
        layouts = [
            one.having(layout, count)
            for one in ranges
            for count in range(one.terms + 1, min(len(PHI_TERMS), one.most) + 1)
        ]
        for index in range(len(layout)) if self.anomalies else ():
            if peak := scans.with_peak(self.problem, solution, index, (_ANOMALY, _KNOT, _WIDTH)):
                layouts.append(_changed(layout, index, peak[1]))
        for T in scans.enthalpy_steps(self.problem, solution, _TRANSITION) if self.transitions else ():
            index = int(forms.phases_at(layout, np.array([T]))[0])
            parted = split(layout, T, float(self.problem.points.T.min()))
            layouts += [self._generous(parted, [index, index + 1]), self._generous(parted, [index])]
        layouts += [joined for one in ranges for joined in self._joins(solution, one)]
        best = self._best(layouts, solution)
        gain, used = self._outliers(solution)
        # A change that explains the outliers about as well is preferred, since it keeps them.
        if gain > (_score(solution) - _score(best) + _JOIN + 2 * _TERM if best else 0):
            return self._using(solution, used)
        return best

    def _joins(self, solution: JointSolution, one: _OpenRange) -> Iterator[Layout]:
        """The range as two, if it has points enough and its residuals come in waves or end badly."""
        layout, points = solution.layout, self.problem.points
        own = np.flatnonzero(np.isin(points.T, one.T) & solution.weights.used)
        z = (solution.residuals / solution.weights.sigma)[own[points.T[own].argsort(kind="stable")]]
        if one.T.size < 16 or not z.size:
            return
        waves = sum(part.sum() ** 2 / part.size for part in np.array_split(z, 10) if part.size)
        if waves < _WAVES and np.abs(z[[0, -1]]).max() < 2.5:
            return
        for T in [T298, *(float(f"{T:.2g}") for T in np.quantile(one.T, [0.15, 0.3, 0.5, 0.7, 0.85]))]:
            below, above = int(np.sum(one.T <= T)), int(np.sum(one.T > T))
            free = not any(a.knots[0] < T < a.knots[-1] for a in layout[one.phase].anomalies)
            if free and min(below, above) >= 3 and one.form.low < T < layout[one.phase].highs[one.number]:
                for count in (3, 4, 5):
                    lower = _with_terms(one.form, one.number, min(count, below // 2 + 2 * bool(one.number)))
                    upper = _with_terms(RangeForm(T, (), kept=False), 1, min(count, above // 2 + 2))
                    yield _with_ranges(layout, one.phase, one.number, [lower, upper])

    def _best(self, layouts: Iterable[Layout], solution: JointSolution) -> JointSolution | None:
        """The lowest in χ² and price, if that is below the solution's and it is plausible."""
        sound = _is_plausible(solution)
        for one in sorted(self._solved(dict.fromkeys(layouts), solution.weights), key=_score):
            if sound and _score(one) >= _score(solution):
                break
            if _is_plausible(one) or (not sound and _score(one) < _score(solution) - _ANOMALY):
                return one
        return None

    def _pruned(self, solution: JointSolution) -> JointSolution:
        while simpler := self._best(self._simpler(solution), solution):
            solution = simpler
        return solution

    def _simpler(self, solution: JointSolution) -> Iterator[Layout]:
        layout = solution.layout
        for one in self._open_ranges(layout):
            yield from (one.having(layout, count) for count in range(2 if one.number else 1, one.terms))
            if not one.form.kept:
                merged = _with_ranges(layout, one.phase, one.number, [])
                yield from (merged, self._generous(merged, [one.phase]))
        for index, phase in enumerate(layout):
            for number, anomaly in enumerate(phase.anomalies):
                others = phase.anomalies[:number] + phase.anomalies[number + 1 :]
                if not anomaly.given:
                    without = _changed(layout, index, phase._replace(anomalies=others))
                    yield from (without, self._generous(without, [index]))
                for knots in self._fewer_knots(solution, index, number):
                    fewer = tuple(sorted((*others, anomaly._replace(knots=knots))))
                    yield _changed(layout, index, phase._replace(anomalies=fewer))

    def _fewer_knots(self, solution: JointSolution, index: int, number: int) -> Iterator[tuple[float, ...]]:
        """An anomaly's knots less some outer ones, or less one of the two where it bends least surely."""
        phase = solution.layout[index]
        anomaly = phase.anomalies[number]
        knots = anomaly.knots
        if len(forms.free_knots(phase.low, phase.high, knots)) < 2:
            return
        heights = _heights(
            phase, anomaly, forms.coefficients(solution.layout, solution.root())[index], number
        )
        bends = np.diff(np.diff(heights, axis=0) / np.diff(knots)[:, None], axis=0)
        z = np.linalg.norm(bends, axis=1)
        heights = _heights(phase, anomaly, forms.coefficients(solution.layout, solution.x)[index], number)
        z = np.abs(np.diff(np.diff(heights) / np.diff(knots))) / np.maximum(z, 1e-30)
        yield from (knots[:spare] + knots[spare + 1 :] for spare in z.argsort()[:2] + 1)
        peak = int(heights.argmax())
        if not anomaly.given:
            yield from (knots[count:] for count in (1, 2, 4) if count < peak)
            yield from (knots[:-count] for count in (1, 2, 4) if count < len(knots) - 1 - peak)

    def finish(self, solution: JointSolution) -> JointFit:
        """Bend the anomalies, let the scatter be what it is, and try one more term in each range."""
        layout = solution.layout
        for index, (phase, x) in enumerate(zip(layout, forms.coefficients(layout, solution.x), strict=True)):
            bent = [
                anomaly._replace(heights=tuple(_heights(phase, anomaly, x, number).tolist()))
                for number, anomaly in enumerate(phase.anomalies)
            ]
            layout = _changed(layout, index, phase._replace(anomalies=tuple(bent)))
        solution = self._relaxed(self.problem.solve(layout, solution.weights))
        layout = solution.layout
        for _ in range(3):
            solution = self._reweighed(solution, searching=False)
        omitted = []
        for one in self._open_ranges(layout):
            for rival in self._solved([one.having(layout, one.terms + 1)], solution.weights):
                before = (
                    forms.all_bases(rival.layout[: one.phase])
                    + forms.bases(rival.layout[one.phase])[: one.number + 1]
                )
                omitted.append(omitted_term(rival, sum(basis.size for basis in before) - 1))
        return JointFit(self.problem, self._endothermic(solution), omitted)

    def _endothermic(self, solution: JointSolution) -> JointSolution:
        """With 0 for the enthalpies of transition that chance made negative. Their errors stay."""
        root, size, x = solution.root(), solution.size, solution.x
        steps = np.arange(size - len(solution.layout) + 1, size)
        held = steps[:0]
        while (low := steps[(x[steps] < 0) & (x[steps] > -3 * np.linalg.norm(root[steps], axis=1))]).size:
            held = np.append(held, low[0])
            x = solution.x - root @ np.linalg.lstsq(root[held], solution.x[held])[0]
            x[held] = 0.0
        return self.problem.moved(solution, x) if held.size else solution


def _heights(phase: PhaseForm, anomaly: Anomaly, by_basis: Sequence[Array], number: int) -> Array:
    """An anomaly's part of the parameters, or of their errors, at every one of its knots."""
    own = by_basis[len(phase.ranges) + number]
    heights = np.zeros((len(anomaly.knots), *own.shape[1:]))
    heights[forms.free_knots(phase.low, phase.high, anomaly.knots)] = own
    return heights


def _state(solution: JointSolution) -> tuple[object, ...]:
    """What the search has chosen, but for the θ, which follow every change of the weights."""
    phases = [
        phase._replace(ranges=tuple(r._replace(thetas=()) for r in phase.ranges)) for phase in solution.layout
    ]
    return *phases, solution.weights.used.tobytes()


def _score(solution: JointSolution) -> float:
    return solution.chi2 + _price(solution.layout)


def _is_plausible(solution: JointSolution) -> bool:
    """Whether Cp is positive throughout, and the smooth terms do not sag beneath an anomaly."""
    layout = solution.layout
    for phase, xs in zip(layout, forms.coefficients(layout, solution.x), strict=True):
        spans = [
            (phase.low or phase.high / 10, phase.high),
            *((a.knots[0], a.knots[-1]) for a in phase.anomalies),
        ]
        T = np.concatenate([np.geomspace(*ends, 12) for ends in spans])
        smooth = list(zip(forms.bases(phase), xs, strict=True))[: len(phase.ranges)]
        Cp = np.sum([basis.functions(T)[0] @ x for basis, x in smooth], axis=0).reshape(-1, 12)
        if not (Cp > 0).all() or (Cp[1:] < _SAG * np.maximum.accumulate(Cp[1:], axis=1)).any():
            return False
    return True
