"""What to offer for a name that finds nothing: substances that are near in chemistry, or the name respelt.

A formula is never compared with another as text, by which HF would be near HfC.
"""

import difflib
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from thermobase.catalog import sameness
from thermobase.catalog.index import serving
from thermobase.catalog.naming import compositions_held, look_up
from thermobase.catalog.view import Catalog
from thermobase.core.elements import elements
from thermobase.core.formula import parse_formula
from thermobase.core.nomenclature import ions, known
from thermobase.core.nomenclature.interpret import meaning_of, meaning_of_formula, name_parts
from thermobase.core.nomenclature.meaning import Meaning
from thermobase.core.nomenclature.spelling import is_cas, is_inchi_key, looks_like_cas, name_key, respell
from thermobase.store.records import Entry

MOST = 8

_SLIPS = (("0", "O"), ("I", "l"), ("1", "l"))  # Fe203, AI2O3, NaC1
_LIKENESS = 0.8  # one slip in five letters; at difflib's 0.6, lime is like lithium
_STATES = {"g": "a gas", "l": "a liquid", "s": "a solid", "c": "a solid or liquid"}


class Suggestions(NamedTuple):
    """Ids, nearest first, and a sentence on why the name found nothing if there is more to say."""

    ids: list[str]
    reason: str = ""


def suggest(catalog: Catalog, name: str) -> Suggestions:
    """For a name that finds nothing."""
    if mixture := known.mixtures().get(name_key(name)):
        kind, formulas = mixture
        parts = (Meaning((known.hill_of(formula),)) for formula in formulas)
        near = [entry for part in parts for entry in _likeliest_first(compositions_held(catalog, part))[:1]]
        return _of(near, f"That is {kind}, and Thermobase has pure substances only.")
    if looks_like_cas(name.strip()) and not is_cas(name.strip()):
        return Suggestions([], "Its last digit does not check, so it is no CAS number.")
    if is_cas(name.strip()) or is_inchi_key(name.strip().upper()):
        loaded = any(one.library for one in catalog.published.identifiers.all(catalog.revision))
        return Suggestions(
            [], "" if loaded else "The identifiers library, which has such numbers, is not loaded."
        )
    ways = name_parts(name)
    slips = (meaning_of_formula(ways[-1].stem.replace(*slip)) for slip in _SLIPS if slip[0] in name)
    meant = _likeliest_first(entry for slip in slips if slip for entry in compositions_held(catalog, slip))
    for stem, mark, form in ways:
        formula = meaning_of_formula(stem)
        if (not formula or stem.isupper()) and (meaning := meaning_of(stem)):
            return _of(_near(catalog, meaning), _reason(catalog, meaning, mark, form))
        if formula:
            return _of(chain(meant, _near(catalog, formula), _spelt_alike(catalog, stem)))
    stem = ways[-1].stem
    if stem != ways[0].stem and (found := look_up(catalog, stem).matches):
        return _of(one.entry for one in found)
    return _of(chain(meant, _spelt_alike(catalog, stem), _recased(catalog, stem), _respelt(catalog, stem)))


def _of(entries: Iterable[Entry], reason: str = "") -> Suggestions:
    ids: dict[str, None] = {}
    for entry in entries:
        ids[entry.id] = None
        if len(ids) == MOST:
            break
    return Suggestions(list(ids), reason)


def _reason(catalog: Catalog, meaning: Meaning, mark: str | None, form: str | None) -> str:
    held = compositions_held(catalog, meaning)
    if len(meaning.hills) != 1 and not meaning.mineral:
        return f"No such compound is held{' in that state' if held else ''}."
    formula = meaning.formula or (meaning.written or meaning.hills)[0]
    wanted = mark or meaning.mark or ("c" if meaning.is_solid else None)
    if not held:
        return f"It means {formula}, which is not held."
    if wanted and all(entry.state == "gas" for entry in held) == (wanted != "g"):
        return f"It means {formula} as {_STATES[wanted]}, which is not held."
    kind = "form" if form or meaning.mineral else "isomer" if meaning.isomers else "state"
    return f"That {kind} of {formula} is not held."


def _likeliest_first(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(
        entries, key=lambda entry: (entry.secondary, entry.state == "gas" and not _is_molecular(entry))
    )


def _is_molecular(entry: Entry) -> bool:
    return len(entry.atoms) > 1 and all(symbol in ions.NON_METALS for symbol, _ in entry.atoms)


def _near(catalog: Catalog, meaning: Meaning) -> Iterator[Entry]:
    """The same composition; then the same elements; then the same formula with one element exchanged."""
    same = _likeliest_first(compositions_held(catalog, meaning))
    if same and sameness.is_the_only_isomer(catalog, same[0]) and not meaning.parts:
        same = [
            entry
            for entry in same
            if entry.hill != same[0].hill or sameness.same_compound(catalog, same[0], entry)
        ]
    yield from same
    formulas = [parse_formula(hill) for hill in meaning.hills[:1] if hill]
    atoms = dict(formulas[0].atoms) if formulas else {s: n for part in meaning.parts for s, n in part.atoms}
    charge = formulas[0].charge if formulas else 0
    is_solid = not atoms.keys() <= ions.NON_METALS
    ranked = []
    for position, entry in enumerate(catalog.entries() if atoms else ()):
        if len(entry.atoms) != len(atoms) or bool(entry.charge) > bool(charge) or entry.secondary:
            continue
        if entry.hill not in meaning.hills and (distance := _distance(atoms, dict(entry.atoms))) is not None:
            ranked.append((distance + 2 * (is_solid and entry.state == "gas"), position, entry))
    yield from (entry for *_, entry in sorted(ranked)[: 4 * MOST])


def _distance(one: dict[str, float], other: dict[str, float]) -> float | None:
    """Below 1 for other proportions, and above 1 for an element exchanged for one of its neighbours."""
    if one.keys() == other.keys():
        total = sum(one.values()) + sum(other.values())
        return sum(abs(one[symbol] - other[symbol]) for symbol in one) / total
    (lost, *more), (gained, *_) = one.keys() - other.keys(), other.keys() - one.keys()
    if (
        more
        or len(one) == 1
        or other != {(gained if symbol == lost else symbol): n for symbol, n in one.items()}
    ):
        return None
    old, new = elements()[lost], elements()[gained]
    across, down = abs(old.group - new.group), abs(old.period - new.period)
    return 1 + 0.2 * down + 0.5 * across if (across, down) in ((0, 0), (0, 1), (0, 2), (1, 0)) else None


def _spelt_alike(catalog: Catalog, stem: str) -> Iterator[Entry]:
    """The same letters in another case."""
    for indexed in catalog.collections():
        yield from serving(indexed.by_folded.get(stem.casefold(), ()), catalog.revision)


def _recased(catalog: Catalog, stem: str) -> Iterator[Entry]:
    """For `hf` or `hfc`, if one way to capitalise it makes a formula of two-letter symbols where it can."""
    text = (
        re.sub("[a-z]{1,2}", _as_symbols, stem.lower()) if len(stem) <= 3 or re.search("[0-9]", stem) else ""
    )
    if meaning := meaning_of_formula(text):
        yield from _near(catalog, meaning)


def _as_symbols(letters: re.Match[str]) -> str:
    return letters[0].capitalize() if letters[0].capitalize() in elements() else letters[0].upper()


def _respelt(catalog: Catalog, stem: str) -> Iterator[Entry]:
    """Names in words that differ by a slip or two, as a whole or word by word."""
    if len(key := name_key(stem)) < 4 or key in ions.ANIONS:
        return
    vocabulary = [
        *(one.name for one in elements().values()),
        *ions.ANIONS,
        *ions.CATIONS,
        *ions.ACIDS,
        "acid",
    ]
    corrected = re.sub(
        "[a-z]{4,}",
        lambda word: (
            next(iter(difflib.get_close_matches(word[0], vocabulary, 1, _LIKENESS)), word[0])
            if not meaning_of(f"iron {word[0]}") and not word[0].endswith("hydrate")
            else word[0]
        ),
        respell(stem),
    )
    if corrected != respell(stem) and (meaning := meaning_of(corrected)):
        yield from _likeliest_first(match.entry for match in look_up(catalog, corrected).matches)
        yield from islice(_near(catalog, meaning), 1)
        return
    keys = chain(known.molecules(), known.minerals(), known.trivial_names())
    keys = chain(keys, catalog.published.identifiers.keys(catalog.collections(), catalog.revision))
    alike = {other for other in keys if other[:1] == key[:1] and abs(len(other) - len(key)) <= 2}
    for text in difflib.get_close_matches(key, sorted(alike), 4, _LIKENESS):
        yield from _likeliest_first(match.entry for match in look_up(catalog, text).matches)
