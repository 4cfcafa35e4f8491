"""How much each point and each series counts in a joint fit, judged from the solution before."""

import math

import numpy as np

from thermobase.core.constants import Array
from thermobase.workbench.datafiles.points import Mask
from thermobase.workbench.fitting.joint import JointProblem, JointSolution, Weights
from thermobase.workbench.fitting.signs import scatter

# A bias drifts by this part of the series' uncertainty while T grows by a factor of e.
# That is enough to keep a calorimeter at 4 K from setting the level of Cp at 300 K.
_DRIFT = (0.2, 0.04)
# A series' distance from the others, in standard deviations, beyond which its uncertainty is widened to keep
# that distance, and beyond which its bias is left free. Laboratories' errors have longer tails than Gauss's.
_STRAINED, _DISCORDANT = 2.2, 3.0
_CHECKED = 0.05  # the part of a bias's variance that the other series must remove before they can judge it
_LEAST_SCATTER = 1 / 3  # of the stated uncertainty: smoothed values have no scatter, but are no better for it
_UNSTATED_SCATTER = 0.003  # as of good calorimetry; it only starts the estimate, and sets its least value
# Fractions of a series' high values at which its scatter may stop shrinking with them.
_SMALL = (0.0005, 0.005, 0.05, 0.25)
_ANOMALY_SCATTER = 0.02  # of the excess Cp, which depends on the sample and on the width of the steps in T


def first_weights(problem: JointProblem) -> Weights:
    """Before any fit: sizes from each point's neighbours, and no systematic errors."""
    points, sigma = problem.points, np.zeros(len(problem.points))
    for s, members in enumerate(problem.members):
        sigma[members] = _stated(problem, s, points[members].usual_sizes(), _SMALL[2])
    points.refuse(~(sigma > 1e-30), "the values here are zero, which leaves nothing to fit")
    none = np.zeros(len(problem.members), bool)
    return Weights(
        np.zeros(len(points)), sigma, _systematic(problem, problem.accuracy), np.ones(len(points), bool), none
    )


def _stated(problem: JointProblem, s: int, size: Array, small: float) -> Array:
    """The scatter that a series' statement leads one to expect of its points."""
    members = problem.members[s]
    uncertainty = problem.evidence.uncertainty[s]
    expected = _UNSTATED_SCATTER if math.isnan(uncertainty) else uncertainty
    assumed = expected * np.hypot(size, small * np.quantile(size, 0.9, method="lower"))
    return np.asarray(np.where(np.isnan(problem.points.u[members]), assumed, problem.points.u[members]))


def _systematic(problem: JointProblem, accuracy: Array) -> Array:
    return np.asarray((accuracy / np.sqrt(problem.evidence.weight))[:, None] * [1, *_DRIFT])


def reweighed(problem: JointProblem, solution: JointSolution, searching: bool) -> Weights:
    """Each series' scatter from its residuals, and its systematic error from that and its statement.

    The stated uncertainty counts as one more residual. While the form is being sought, a scatter
    may not exceed twice what neighbouring points show, or a misfit would pass for noise.
    """
    points, old = problem.points, solution.weights
    leverages, of_priors = problem.leverages(solution)
    size = np.maximum(np.abs(solution.fitted), np.abs(points.value) / 10)
    excess = _ANOMALY_SCATTER * np.abs(problem.excess(solution)) * ~points.is_enthalpy
    sigma, accuracy = np.zeros(len(points)), problem.accuracy.copy()
    for s, members in enumerate(problem.members):
        used, means = old.used[members], np.sqrt(problem.count[members])
        misses = (solution.residuals[members] * means)[used]
        freedom = 1 + float(np.sum(1 - leverages[members][used]))
        choices = []
        for small in _SMALL[:1] if points.is_enthalpy[members[0]] else _SMALL:
            stated = _stated(problem, s, size[members], small)
            z = misses / np.hypot(stated, excess[members])[used]
            if searching and z.size:
                z = np.minimum(np.abs(z), 3 * max(1.4826 * float(np.median(np.abs(z))), 1.0))
            factor = max(math.sqrt((1 + float(z @ z)) / freedom), _LEAST_SCATTER)
            scale = np.hypot(factor * stated, excess[members])  # outliers too have a say, by Student's t₄
            cost = float(
                np.sum(np.log(scale) + 2.5 * np.log1p((solution.residuals[members] * means / scale) ** 2 / 4))
            )
            choices.append((cost + 2 * (small > _SMALL[0]), factor, stated))
        _, factor, stated = min(choices, key=lambda choice: choice[0])
        if searching:
            # Many points show their own scatter well enough to overrule one that is only assumed.
            least = (
                _LEAST_SCATTER if members.size >= 15 and math.isnan(problem.evidence.uncertainty[s]) else 1.0
            )
            factor = min(factor, max(2 * _local_scatter(problem, s, solution, stated / means, size), least))
        sigma[members] = np.hypot(factor * stated / means, excess[members])
        sigma[members] /= math.sqrt(problem.evidence.weight[s])
        accuracy[s] = max(
            accuracy[s], factor * float(np.quantile(stated / np.maximum(size[members], 1e-30), 0.2))
        )
    systematic, discordant = _judged(problem, solution, of_priors, accuracy)
    return Weights(solution.fitted, sigma, systematic, old.used, discordant)


def _local_scatter(
    problem: JointProblem, s: int, solution: JointSolution, stated: Array, size: Array
) -> float:
    """What a series' neighbouring points show of its scatter, whatever the fit, over the `stated` one."""
    points, members = problem.points, problem.members[s]
    steps = np.abs(np.diff((solution.residuals[members] / stated)[solution.weights.used[members]], 2))
    if steps.size < 3:
        return 1.0
    local = 1.4826 * float(np.median(steps)) / math.sqrt(6)
    if points.is_enthalpy[members[0]]:
        return local
    # Of a few points, half may lie on a peak. Only a stated uncertainty makes it safe to go by the rest.
    part = 0.25 if steps.size < 30 and not math.isnan(problem.evidence.uncertainty[s]) else 0.5
    raw = scatter(points.T[members], points.value[members], part) * float(np.max(size[members] / stated))
    return min(local, max(raw, 1.0))


def _judged(
    problem: JointProblem, solution: JointSolution, leverages: Array, accuracy: Array
) -> tuple[Array, Mask]:
    """The priors of the systematic errors, widened where the other series contradict them."""
    systematic, old = _systematic(problem, accuracy), solution.weights
    # What the other series say of each error, and how well: the posterior with its own prior taken out.
    told = np.maximum(1 - leverages, 1e-9)
    apart, variance = solution.systematic / told, old.systematic**2 * leverages / told
    stated = _systematic(problem, problem.accuracy)[:, 0]
    z = np.abs(apart[:, 0]) / np.sqrt(stated**2 + variance[:, 0]) * (told[:, 0] > _CHECKED)
    widened = np.sqrt(
        np.maximum(systematic[:, 0] ** 2, (z > 0) * (apart[:, 0] ** 2 / _STRAINED**2 - variance[:, 0]))
    )
    # The geometric mean damps the iteration.
    systematic[:, 0] = np.where(old.discordant, widened, np.sqrt(widened * old.systematic[:, 0]))
    discordant = old.discordant & (z > _DISCORDANT - 1)
    if problem.evidence.doubtful is not None:
        discordant |= problem.evidence.doubtful
        z = z * (old.discordant >= discordant).all()  # the others are judged once those are set free
    z *= np.sum(~discordant) > 1  # the last series in good standing has none to judge it
    if (suspects := np.flatnonzero(~discordant & (z > _DISCORDANT))).size:
        suspects = suspects[z[suspects] > 0.8 * z[suspects].max()]
        noise = (accuracy / problem.accuracy)[suspects]
        suspects = suspects[noise > noise.max() / 1.5]
        if suspects.size == 1:
            discordant[suspects] = True
        else:  # nothing says which of them is wrong
            systematic[suspects, 0] = np.maximum(widened, stated * z)[suspects]
    systematic[discordant, 0] = np.maximum(10 * stated, 5 * np.abs(apart[:, 0]))[discordant].clip(max=1)
    return systematic, discordant
