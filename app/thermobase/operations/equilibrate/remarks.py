"""What an answer must say about its points: why some numbers are null, and what stands behind others."""

from collections.abc import Iterator

import numpy as np

from thermobase.catalog.notes import describe_ranges
from thermobase.catalog.provenance import mixed_source_notes
from thermobase.catalog.view import Catalog
from thermobase.core.constants import Array, Mask
from thermobase.core.equilibrium.layout import JUMP_LIMIT, Problem
from thermobase.core.equilibrium.system import Equilibria
from thermobase.core.sequence import PhaseSequence
from thermobase.operations.equilibrate.candidates import Candidates

_DENSE = 2000.0  # mol/m³, at which molecules of a usual covolume, 40 cm³/mol, fill 8 % of the room
_SHARE_THAT_MATTERS = 1e-3  # of an element, at which a record's faults bear on the answer


def state_notes(found: Equilibria) -> Iterator[str]:
    values, T = found.values, found.values["T"]
    if (dense := values["gas_moles"] > _DENSE * values["V"]).any():
        yield f"The gas has over 2 mol/L {_where(T, dense)}. It is taken as ideal, but would not be."
    if (values["Cp"] + values["gamma_s"]).min() > 0:
        return
    jump = values["jump"] > JUMP_LIMIT
    if jump.any():
        yield (
            f"The answer lies in a jump of the data {_where(T, jump)}, where a range ends or two do not "
            "join. No equilibrium has the value asked for, and the amounts are a mixture of the states on "
            "either side."
        )
    if (plateau := np.isnan(values["Cp"]) & (T > 0) & ~jump).any():
        yield (
            f"Cp is infinite {_where(T, plateau)}, and so is null: at a fixed pressure, heat there changes "
            "the amounts of the phases and not the temperature."
        )
    if (no_gas := values["gas_moles"] == 0).any():
        yield f"There is no gas {_where(T, no_gas)}, so γs and the speed of sound are null there."


def _where(T: Array, chosen: Mask) -> str:
    low, high, count = T[chosen].min(), T[chosen].max(), np.count_nonzero(chosen)
    if f"{low:.6g}" == f"{high:.6g}":
        return f"at {low:.6g} K"
    return f"at {count:,} points from {low:.6g} to {high:.6g} K"


def failure_note(
    catalog: Catalog, candidates: Candidates, problem: Problem, points: Array, failed: Mask
) -> str:
    """With the cause of the first failure."""
    first = int(failed.argmax())
    count, value = np.count_nonzero(failed), float(points[first, 0])
    lead = f"{count:,} of {failed.size:,} points have no solution, and are null. At point {first + 1}"
    if failed.size == 1:
        lead = "There is no solution, and its values are null. Here"
    if problem[0] != "T":
        return f"{lead} {_beyond_reach(candidates, problem, points[first])}."
    models = catalog.published.models(candidates.entries)
    for symbol, amount in zip(candidates.rule.elements, points[first, 2:], strict=True):
        holders = [models[e.assessment] for e in candidates.entries if symbol in dict(e.atoms)]
        if amount and not any(PhaseSequence(model).at(value).segment for model in holders):
            covered = describe_ranges([(min(m.low for m in holders), max(m.high for m in holders))])
            return f"{lead} no species of {symbol} has data for {value:.8g} K; they cover {covered}."
    return f"{lead} no mixture of the candidates that have data for {value:.8g} K was found to hold the feed."


def _beyond_reach(candidates: Candidates, problem: Problem, point: Array) -> str:
    """The extremes of H, U or S lie at the ends of ranges."""
    system, name = candidates.system, problem[0]
    T = np.concatenate([system.edges, np.nextafter(system.edges, np.inf)])
    points = np.column_stack([T, np.tile(point[1:], (T.size, 1))])
    reached = system.solve("TP" if problem[1] == "P" else "TV", points).values[name]
    asked = f"{name} = {point[0]:.10g}"
    if np.isnan(reached).all():
        return "no mixture of the candidates can hold the feed"
    for at, side, verb in ((np.nanargmin(reached), -1, "begins"), (np.nanargmax(reached), 1, "ends")):
        if (point[0] - reached[at]) * side > 0:
            return f"{asked} is beyond the {reached[at]:.10g} of {T[at]:.6g} K, where a range of data {verb}"
    return f"{asked} falls between temperatures at which the candidates can hold the feed"


def source_notes(candidates: Candidates, found: Equilibria, amounts: Array) -> Iterator[str]:
    """What bears on the records that hold a real part of some element."""
    held = candidates.atoms * np.fmax.reduce(found.moles, axis=1)
    rows = (held > _SHARE_THAT_MATTERS * amounts.max(axis=1)[:, None]).any(axis=0).nonzero()[0]
    entries = dict.fromkeys(candidates.owners[row] for row in rows.tolist())
    T = found.values["T"]
    for entry in entries:
        for noted in candidates.noted_ranges(entry):
            if ((noted.above < T) & (noted.upto >= T)).any():
                yield noted.text
    yield from (note for entry in entries for note in candidates.rival_notes(entry))
    yield from mixed_source_notes((entry.collection for entry in entries), "The products")
