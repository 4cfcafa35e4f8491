"""Whether a joint fit describes its points, and what it leaves in doubt."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from thermobase.core.constants import Array
from thermobase.workbench.base import listed, rounded
from thermobase.workbench.datafiles.points import Indices, Mask, Points
from thermobase.workbench.fitting import layout as forms
from thermobase.workbench.fitting import scans
from thermobase.workbench.fitting.joint_fit import JointFit
from thermobase.workbench.fitting.signs import scatter
from thermobase.workbench.fitting.types import FoundAnomaly
from thermobase.workbench.fitting.weighting import reweighed

MOST_OUTLIERS = 0.2
"""The part of the points beyond which the outliers are no accidents."""

WIDEST_SCATTER = 0.1
"""Of the values. No calorimetry is so rough, unless it says that it is."""


_NEGLIGIBLE = 0.005  # of a value: a misfit below this forbids no draft, whatever the points claim


class Deviation(NamedTuple):
    """Of some points from the fit, as fractions of the fitted values: the mean, and the scatter about it."""

    bias: float
    rms: float


def deviation(observed: Array, fitted: Array, sigma: Array) -> Deviation:
    """Each point counts by its relative precision, so that values near zero do not decide."""
    sound = fitted != 0
    if not sound.any():
        return Deviation(np.nan, np.nan)
    relative, weights = (observed[sound] / fitted[sound] - 1), (fitted / sigma)[sound] ** 2
    bias = np.average(relative, weights=weights)
    return Deviation(float(bias), float(np.sqrt(np.average((relative - bias) ** 2, weights=weights))))


def anomalies(fit: JointFit) -> list[FoundAnomaly]:
    layout, found = fit.solution.layout, []
    for phase, xs in zip(layout, forms.coefficients(layout, fit.solution.x), strict=True):
        count = len(phase.ranges)
        for anomaly, basis, x in zip(phase.anomalies, forms.bases(phase)[count:], xs[count:], strict=True):
            T = np.array(anomaly.knots)
            Cp, H, S = basis.functions(T) @ x
            found.append(
                FoundAnomaly(T_range=[T[0], T[-1]], T_peak=T[Cp.argmax()], enthalpy=H[-1], entropy=S[-1])
            )
    return found


def anomaly_notes(found: Sequence[FoundAnomaly]) -> Iterator[str]:
    for one in found:
        yield (
            f"From {one.T_range[0]:g} to {one.T_range[1]:g} K, Cp has an anomaly with its peak at "
            f"{one.T_peak:g} K. It is kept, with {one.enthalpy:.4g} J/mol and {one.entropy:.3g} J/(mol·K) "
            "above the smooth terms; a latent heat there would not show in Cp."
        )


def _within(T: Array) -> str:
    return f"from {T.min():g} to {T.max():g} K" if T.size > 1 else f"at {T[0]:g} K"


def one_sided(points: Points, z: Array, limit: float) -> Iterator[Indices]:
    """The runs of each series' points, in order of T, that miss by more than `limit` on one side."""
    for series in np.unique(points.series):
        members = np.flatnonzero(points.series == series)
        members = members[points.T[members].argsort(kind="stable")]
        yield from (members[run] for run in scans.runs(np.sign(z[members]) * (np.abs(z[members]) > limit)))


def outlier_doubts(points: Points, misses: Array, used: Mask, names: Sequence[str] = ()) -> Iterator[str]:
    """Outliers that may be more than accidents: neighbours on one side, and those that end the data."""
    for run in one_sided(points, np.where(used, 0.0, misses), 0.0):
        T, side = points.T[run], "above" if misses[run[0]] > 0 else "below"
        whose = f" of {names[points.series[run[0]]]}" if len(names) > 1 else ""
        if run.size > 1:
            yield (
                f"The {run.size} points{whose} {_within(T)} all lie {side} the curve and are not fitted. If "
                "they are right, they mark an anomaly or a transition whose enthalpy and entropy are "
                "missing."
            )
        elif T[0] > points.T[used].max():
            yield (
                f"The last point, at {T[0]:g} K, lies {side} the curve and is not fitted. It may be beyond "
                "a transition."
            )


def telling_runs(points: Points, misses: Array, used: Mask) -> Iterator[Indices]:
    """The runs on one side that a fit must describe: all but short dips of Cp that were left out.

    `misses` is 0 for the points that it does describe.
    """
    for run in one_sided(points, misses, 0.0):
        sizes = np.abs(misses[run])
        if run.size == scans.RUN and max(sizes[0], sizes[-1]) > 5 * np.median(sizes):
            continue  # a blunder beside two points
        inner = points.T[used].min() < points.T[run[0]] and points.T[run[-1]] < points.T[used].max()
        is_dip = inner and not (misses[run[0]] > 0 or used[run].any() or points.is_enthalpy[run[0]])
        if run.size >= scans.RUN and not (is_dip and run.size <= scans.LONGEST_DIP * len(points)):
            yield run


def equation_faults(points: Points, misses: Array, sigma: Array, used: Mask) -> Iterator[str]:
    """The reasons, if there are any, why one equation does not describe these points."""
    least = np.maximum(2 * sigma, _NEGLIGIBLE * np.abs(points.value))
    for series in np.unique(points.series):
        own = np.flatnonzero(points.series == series)
        own = own[points.T[own].argsort(kind="stable")]
        noise = scatter(points.T[own], 1 + misses[own] / (100 * sigma[own])) * 100 * sigma[own]
        least[own] = np.maximum(least[own], 3 * noise)
    for run in telling_runs(points, misses * (~used | (np.abs(misses) > least)), used):
        size = np.median(np.abs(misses / (points.value - misses))[run])
        yield (
            f"The {run.size} points {_within(points.T[run])} all lie some {100 * size:.2g} % "
            f"{'above' if misses[run[0]] > 0 else 'below'} the curve. Allow more terms, or leave them out "
            "if they are wrong; for a transition or for several ranges, use assess."
        )
    if (count := int((~used).sum())) > max(2, MOST_OUTLIERS * len(points)):
        yield (
            f"{count} of {len(points)} points are outliers. Check the data, or leave out the rows that are "
            "wrong."
        )
    rms = deviation(points.value[used], (points.value - misses)[used], sigma[used]).rms
    if rms > WIDEST_SCATTER and np.mean((misses / sigma)[used] ** 2) > 9:
        yield (
            f"The points scatter about the curve by {100 * rms:.2g} %. Check the file's columns, or state "
            "their uncertainties."
        )


def faults(fit: JointFit, names: Sequence[str]) -> Iterator[str]:
    """The reasons, if there are any, why the fit does not describe the points, each with what to do."""
    problem, solution = fit.problem, fit.solution
    points, used = problem.points, solution.weights.used
    z = np.where(used, solution.residuals / reweighed(problem, solution, searching=True).sigma, 0.0)
    relative = solution.residuals / np.maximum(np.abs(solution.fitted), 1e-30)
    for run in one_sided(points, z, 3.0):
        T, s = points.T[run], points.series[run[0]]
        others = used & (points.series != s) & (T.min() <= points.T) & (T.max() >= points.T)
        size = float(np.median(np.abs(relative[run])))
        if run.size >= scans.RUN and size > 2 * problem.accuracy[s] and not others.any():
            yield (
                f"The {run.size} points of {names[s]} {_within(T)} all lie {100 * size:.2g} % "
                f"{'above' if z[run[0]] > 0 else 'below'} the curve. Give the transition or the anomaly that "
                "they mark, or more terms, or leave them out."
            )
    biases = solution.systematic[:, 0]
    if ((biases * np.sign(biases[0])) > 3 * problem.accuracy).all():
        yield (
            f"Every series lies {100 * np.abs(biases).min():.2g} % or more "
            f"{'above' if biases[0] > 0 else 'below'} the curve. Check the values that were given, and "
            "their units."
        )
    phases = problem.evidence.phases(solution.layout)
    for run in one_sided(points, np.where(used, 0.0, solution.residuals), 0.0):
        if run.size > 1 and not (used & (phases == phases[run[0]]) & (points.T[run[0]] < points.T)).any():
            yield (
                f"The last {run.size} points of a phase, {_within(points.T[run])}, lie on one side of the "
                "curve. Check the temperature of its transition, or add one, or leave them out."
            )
    if (count := int((~used).sum())) > max(2, MOST_OUTLIERS * len(points)):
        yield (
            f"{count} of {len(points)} points are outliers. Check the phases, and the series' units and "
            "uncertainties."
        )
    for s, members in enumerate(problem.members):
        own = members[used[members]]
        rms = deviation(points.value[own], solution.fitted[own], solution.weights.sigma[own]).rms
        if rms > max(WIDEST_SCATTER, 3 * problem.accuracy[s]) and own.size > len(points) / 4:
            yield (
                f"The points of {names[s]} scatter about the curve by {100 * rms:.2g} %. Check the phases "
                "and the file's columns, or state an uncertainty as wide as that."
            )


def doubts(fit: JointFit, names: Sequence[str]) -> Iterator[str]:
    """What a reader of the record should know of its fit."""
    problem, solution = fit.problem, fit.solution
    points, weights = problem.points, solution.weights
    yield from anomaly_notes(anomalies(fit))
    yield from outlier_doubts(points, solution.residuals, weights.used, names)
    rough = []
    for s, members in enumerate(problem.members):
        own = members[weights.used[members]]
        bias, rms = deviation(points.value[own], solution.fitted[own], weights.sigma[own])
        stated = f"its uncertainty of {100 * problem.accuracy[s]:.2g} %"
        if weights.discordant[s]:
            yield (
                f"The other series put {names[s]} {100 * bias:+.2g} % off, far beyond {stated}: only its "
                "shape is used."
            )
        elif abs(bias) > 2.5 * problem.accuracy[s]:
            yield f"The fit puts {names[s]} {100 * bias:+.2g} % off, well beyond {stated}."
        if rms > 2 * problem.accuracy[s]:
            rough.append(f"{names[s]} ({100 * rms:.2g} %)")
    if rough:
        yield (
            "These series scatter by more than twice their uncertainty, and count for less: "
            f"{listed(rough, 20)}."
        )


def between(low: float, high: float, enthalpy: float | None) -> str:
    """Where a transition lies, and its size if that is known, in words."""
    where = f"between {low:g} and {high:g} K" if low < high else f"at {low:g} K"
    return where + (f" (about {rounded(enthalpy, 3):,.0f} J/mol)" if enthalpy else "")


def bracket(fit: JointFit, T: float) -> tuple[float, float]:
    """The temperatures of the enthalpies on either side of a step at T."""
    points = fit.problem.points
    measured = points.T[points.is_enthalpy]
    below, above = measured[measured <= T], measured[measured > T]
    return float(below.max() if below.size else T), float(above.min() if above.size else T)
