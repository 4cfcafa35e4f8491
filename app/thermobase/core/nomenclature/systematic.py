"""Inorganic names that follow rules: elements, Stock numbers, Greek prefixes, salts, acids and hydrates.

The rules are those of IUPAC's compositional nomenclature, with the older names that are still typed.
"""

import math
import re
from collections.abc import Container, Iterable, Iterator
from functools import cache
from itertools import chain, product
from typing import NamedTuple

from thermobase.core.elements import NOBLE_GASES, elements
from thermobase.core.formula import Formula, format_count, parse_formula
from thermobase.core.nomenclature import ions
from thermobase.core.nomenclature.meaning import Meaning
from thermobase.core.nomenclature.spelling import respell

_DIATOMIC = frozenset({"H", "D", "T", "N", "O", "F", "Cl", "Br", "I"})
_HALOGENS = frozenset(one.formula for one in ions.HALIDES.values())
_MIXED_VAPOURS = frozenset({"C", "P", "S", "As", "Se", "Sb", "Te", "Bi"})
_STOCK = re.compile(r"\s*\(\s*([ivx]+(?:\s*[,/]\s*[ivx]+)?|\+[1-8]|[1-8]\+)\s*\)\s*|[ -]([iv]+)[ -]")
_WATER = (0.5, 1.5, *range(1, 13), 18)
_PREFIX_STARTS = frozenset(prefix[:2] for prefix in ions.COUNTS)
_MOST_WORDS = 6


class _Word(NamedTuple):
    """A constituent as a name gives it."""

    name: str
    formula: str
    charges: tuple[int, ...]
    amount: float | None = None
    numbered: bool = False  # by a Stock number, or by an ending such as -ous


def systematic(name: str) -> Meaning | None:
    """What the name means by the rules, or None if they do not give it.

    >>> [systematic(name).hills for name in ("iron(III) sulphate", "lead dioxide", "iron chloride")]
    [('Fe2O12S3',), ('O2Pb',), ('Cl2Fe', 'Cl3Fe')]
    """
    text = _STOCK.sub(lambda m: f"({''.join((m[1] or m[2]).split())}) ", respell(name) + " ")
    words = [word for word in re.split(r"[ -]+|,(?![ivx])", text) if word and word != "anhydrous"]
    if not 0 < len(words) <= _MOST_WORDS:
        return None
    if words[-1].endswith("hydrate") and len(words) > 1:
        return _in_hill_order(_hydrate(_anhydrous(words[:-1]), words[-1].removesuffix("hydrate")))
    return _element(words) or _in_hill_order(_anhydrous(words))


def vapour_of(meaning: Meaning) -> Meaning:
    """The same as a gas. Sulfur's is a choice among S, S2 … S8."""
    if meaning.mark == "c" and meaning.formula in _MIXED_VAPOURS:
        return Meaning(parts=(parse_formula(meaning.formula),), is_open=True, mark="g")
    return meaning._replace(mark="g")


@cache
def _symbols() -> dict[str, str]:
    return {element.name: symbol for symbol, element in elements().items()} | {"columbium": "Nb"}


def _counted(word: str, known: Container[str]) -> Iterator[tuple[float | None, str]]:
    """The ways to read a word as one that is known, perhaps after a prefix: pent-oxide, di-iron."""
    if word in known:
        yield None, word
    for prefix, count in ions.COUNTS.items() if word[:2] in _PREFIX_STARTS else ():
        for start in (prefix, prefix[:-1]) if prefix[-1] in "ao" else (prefix,):
            rest = word[len(start) :]
            if word.startswith(start) and rest in known and (start == prefix or rest[0] in "ao"):
                yield count, rest


def _element(words: list[str]) -> Meaning | None:
    kinds = {"atomic": 1.0, "monatomic": 1.0, "atom": 1.0, "molecular": 2.0, "diatomic": 2.0, "molecule": 2.0}
    sizes = [kinds[word] for word in words if word in kinds]
    rest = [word for word in words if word not in (*kinds, "metal", "metallic", "elemental")]
    count, name = next(_counted(rest[0], _symbols()), (None, "")) if len(rest) == 1 else (None, "")
    if not name or len(sizes) + bool(count) > 1 or (count and count % 1):
        return None
    symbol = _symbols()[name]
    size = count or next(iter(sizes), 2 if symbol in _DIATOMIC else 1)
    formula = Formula.of({symbol: size}).hill
    if count or sizes:
        return Meaning((formula,), mark="g" if size == 1 else None, formula=formula)
    return Meaning((formula,), mark=None if symbol in _DIATOMIC | NOBLE_GASES else "c", formula=formula)


def _hydrate(dry: Meaning | None, prefix: str) -> Meaning | None:
    if dry is None or (prefix and prefix not in ions.COUNTS):
        return None
    amounts = (ions.COUNTS[prefix],) if prefix else _WATER
    hills = (f"{salt}·{format_count(n) if n != 1 else ''}H2O" for salt in dry.hills if salt for n in amounts)
    # The water tells which salt is meant, if only one of them has such a hydrate.
    return Meaning(tuple(hills), is_open=not prefix, mark="c")


def _anhydrous(words: list[str]) -> Meaning | None:
    if len(words) == 2 and words[1] == "acid" and words[0] in ions.ACIDS:
        return Meaning((ions.ACIDS[words[0]],), formula=ions.ACIDS[words[0]])
    for split in range(1, len(words)):
        cations = [_cation(word) for word in words[:split]]
        anions = _anions(words[split:])
        if anions and all(cations):
            return _compound([cation for cation in cations if cation], anions)
    return None


def _cation(word: str) -> _Word | None:
    word, _, number = word.removesuffix(")").partition("(")
    for count, name in chain(_counted(word, ions.CATIONS), _counted(word, _symbols())):
        if name in ions.CATIONS:
            return None if number else _Word(name, *ions.CATIONS[name], count, numbered=True)
        symbol = _symbols()[name]
        if not number:
            return _Word(name, symbol, ions.OXIDATION_STATES.get(symbol, ()), count)
        digit = number.strip("+")
        states = (
            [int(digit)]
            if digit in list("12345678")
            else [ions.ROMAN.get(n, 0) for n in re.split("[,/]", number)]
        )
        return _Word(name, symbol, tuple(states), count, numbered=True) if all(states) else None
    return None


def _anions(words: list[str]) -> list[_Word]:
    """Nothing, unless all the words are anions."""
    text = re.sub(r"hydrogen (?=\w+(?:ate|ite|sulfide|fluoride)$)", "hydrogen", " ".join(words))
    found: list[_Word] = []
    for word in text.split():
        if acidic := re.fullmatch(r"(mono|di)?hydrogen(\w+)", word):
            anion = _acid_anion(acidic[2], 2 if acidic[1] == "di" else 1)
            found += [anion] if anion else []
        elif word in ions.MIXED_OXIDES:
            anion = _Word(word, ions.MIXED_OXIDES[word], ())
            found += [anion, _Word("oxide", "O", ())]
        else:
            if word.startswith("oxy"):
                found.append(_Word("oxide", "O", (-2,), 1.0 if word[3:] not in ions.ANIONS else None))
            count, name = next(_counted(word.removeprefix("oxy"), ions.ANIONS), (None, ""))
            anion = _Word(name, *ions.ANIONS[name], count) if name else None
            found += [anion] if anion else []
        if anion is None:
            return []
    return found


def _acid_anion(name: str, hydrogens: int) -> _Word | None:
    if name in ("fluoride", "difluoride"):
        return _Word(name, *ions.GROUPS["bifluoride"])
    formula, (charge,) = ions.ANIONS.get(name, ("", (0,)))
    return _Word(name, f"H{hydrogens}{formula}", (charge + hydrogens,)) if charge + hydrogens < 0 else None


def _compound(cations: list[_Word], anions: list[_Word]) -> Meaning:
    words = [*cations, *anions]
    first, last = cations[0], anions[-1]
    volatile = last.name in {*ions.HALIDES, *ions.HYDRIDES, "carbonyl"}
    solid = first.formula not in ions.NON_METALS and not volatile
    parts = tuple(parse_formula(word.formula) for word in words)
    if len(words) == 2 and (last.amount or first.amount):
        # A prefix may name a molecule of a vapour: aluminium monoxide.
        return Meaning(_by_prefixes(first, last))
    if len(words) == 2 and (first.numbered or _obeys_charges(first, last)):
        states = _states(first, last)
        if first.numbered and len(states) > 1:
            return Meaning(tuple(_mixed_valence(first, last)), is_solid=solid)
        hills = tuple(_salt([(first.formula, state, 1)], last) for state in states)
        if len(hills) == 1:
            return Meaning(hills, is_solid=solid)
        # Of an oxoanion's salts, the one that is held is the one that is stable enough to be meant.
        return Meaning(hills, parts, is_open=last.name not in ions.GROUPS, is_solid=solid)
    if len(anions) == 1 and not last.amount and any(word.amount for word in cations):
        counted = [(word.formula, word.charges[0], word.amount or 1) for word in cations if word.charges]
        return Meaning((_salt(counted, last),) if last.charges[0] and len(counted) == len(cations) else ())
    if any(word.amount for word in words):
        return Meaning((_written((word.formula, word.amount or 1) for word in words),))
    if any(word.numbered for word in cations) and len(words) > 2 and len(cations) == 1:
        return Meaning(tuple(_balanced(first, anions)), is_solid=solid)
    return Meaning(parts=parts, is_solid=solid)


def _obeys_charges(cation: _Word, anion: _Word) -> bool:
    if anion.name in ions.UNRULY or not cation.charges:
        return False
    return cation.formula in ions.SALT_FORMERS or anion.name not in ions.PNICTIDES | ions.HYDRIDES


def _states(cation: _Word, anion: _Word) -> tuple[int, ...]:
    if cation.numbered:
        return cation.charges
    if (cation.formula, anion.name) == ("Si", "oxide"):
        return (2, 4)
    divalent = cation.formula in ions.MOSTLY_DIVALENT and anion.name != "oxide"
    return (2,) if divalent or (cation.formula == "Cu" and anion.name.endswith("ate")) else cation.charges


def _by_prefixes(cation: _Word, anion: _Word) -> tuple[str, ...]:
    """A first element without a prefix counts once, or perhaps twice if once exceeds its valence."""
    if anion.amount is None:
        assert cation.amount
        if len(cation.charges) == 1 and anion.charges[0] and anion.name in ions.GROUPS:
            amount = cation.amount * cation.charges[0] / -anion.charges[0]  # tricalcium phosphate
            return (
                () if amount % 1 else (_written([(cation.formula, cation.amount), (anion.formula, amount)]),)
            )
        return (_written([(cation.formula, cation.amount), (anion.formula, 1)]),)
    if anion.amount % 1:  # sesquioxide, hemioxide
        return (_written([(cation.formula, 2), (anion.formula, 2 * anion.amount)]),)
    amounts, highest = [cation.amount or 1], max(cation.charges, default=8)
    if not cation.amount and anion.name in ions.CHALCOGENIDES and highest < 2 * anion.amount:
        amounts[:0] = [2] if anion.amount != 2 or highest == 1 else []  # V2O5 and Na2S2, but FeS2
    if not cation.amount and (anion.name, anion.amount) == ("oxide", 1) and cation.formula in _HALOGENS:
        amounts = [1, 2]  # chlorine monoxide is ClO to some and Cl2O to others
    return tuple(_written([(cation.formula, amount), (anion.formula, anion.amount)]) for amount in amounts)


def _salt(cations: list[tuple[str, int, float]], anion: _Word) -> str:
    """The neutral compound of each (formula, charge, amount) with the anion, in the least whole numbers."""
    positive, negative = round(sum(charge * amount for _, charge, amount in cations)), -anion.charges[0]
    if not negative:
        return ""
    shared = math.gcd(positive, negative)
    amounts = [(formula, amount * negative / shared) for formula, _, amount in cations]
    return _written([*amounts, (anion.formula, positive / shared)])


def _mixed_valence(cation: _Word, anion: _Word) -> Iterator[str]:
    """Iron(II,III) oxide is FeO·Fe2O3, and lead(II,IV) oxide 2PbO·PbO2."""
    for amounts in ((1, 2), (2, 1)) if len(cation.charges) == 2 else [[1] * len(cation.charges)]:
        charge = sum(n * state for n, state in zip(amounts, cation.charges, strict=True))
        if anion.charges[0] and not charge % anion.charges[0]:
            yield _written([(cation.formula, sum(amounts)), (anion.formula, charge / -anion.charges[0])])


def _balanced(cation: _Word, anions: list[_Word]) -> Iterator[str]:
    """The neutral compounds of one cation with several anions: iron(III) oxide hydroxide."""
    for amounts in product(range(1, 6), repeat=len(anions)) if all(a.charges for a in anions) else ():
        if -sum(n * anion.charges[0] for n, anion in zip(amounts, anions, strict=True)) == cation.charges[0]:
            yield _written(
                [(cation.formula, 1), *zip((anion.formula for anion in anions), amounts, strict=True)]
            )


def _written(parts: Iterable[tuple[str, float]]) -> str:
    """The formula of these constituents and amounts as a chemist writes it, such as Fe2(SO4)3."""
    return "".join(
        formula
        if amount == 1
        else f"{formula if formula in elements() else f'({formula})'}{format_count(amount)}"
        for formula, amount in parts
    )


def _in_hill_order(meaning: Meaning | None) -> Meaning | None:
    """The rules above give formulas as they are written, which are kept for messages."""
    if meaning is None:
        return None
    formulas = tuple(filter(None, meaning.hills))
    return meaning._replace(hills=tuple(parse_formula(one).hill for one in formulas), written=formulas)
