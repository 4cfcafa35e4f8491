"""The public Python interface. Answers are the API's, with numpy arrays for columns and NaN for unknown."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, Self

from numpy.typing import ArrayLike

from thermobase.catalog import arguments, describe, evidence, listing
from thermobase.catalog import functions as evaluation
from thermobase.catalog.arguments import OutOfRangeRule, options, unit_names
from thermobase.catalog.names import resolve
from thermobase.catalog.reactions import Reaction
from thermobase.catalog.view import Catalog, Collections
from thermobase.core.units import StandardPressure, Units
from thermobase.errors import Ambiguous, NotFound
from thermobase.limits import Limits

_Functions = str | Sequence[str] | None


class Database:
    """The published data at one revision. Get one from `thermobase.open` or `thermobase.connect`.

    It is safe to use from several threads.
    """

    def __init__(self, catalog: Catalog, limits: Limits, close: Callable[[], None]) -> None:
        self._catalog = catalog
        self._limits = limits
        self._close = close

    @property
    def revision(self) -> int:
        """Pass this to `open` or `connect` to have the same values again."""
        return self._catalog.revision

    def substance(self, name: str, *, collection: Collections = None) -> "Substance":
        """By id, formula, alias or name. Raises NotFound or Ambiguous."""
        return Substance(self._catalog.within(collection), name, self._limits)

    def __getitem__(self, name: str) -> "Substance":
        return self.substance(name)

    def __contains__(self, name: str) -> bool:
        """Whether `self[name]` gives a substance."""
        try:
            self.substance(name)
        except (NotFound, Ambiguous):
            return False
        return True

    def __iter__(self) -> Iterator[str]:
        """The ids on the search path, but for those that an earlier collection reads as another substance."""
        for id in dict.fromkeys(entry.id for entry in self._catalog.entries()):
            with suppress(Ambiguous):
                if self.substance(id).id == id:
                    yield id

    def search(
        self,
        q: str | None = None,
        *,
        elements: str | Sequence[str] | None = None,
        state: str | None = None,
        collection: Collections = None,
        limit: int | None = None,
    ) -> list[dict[str, Any]]:
        """Substances that match `q` and are made of `elements` alone, best match first."""
        most = 2**31 if limit is None else limit
        found = listing.search(
            self._catalog.within(collection), options(), q, elements, state, most, 0, self._limits
        )
        return list(found["items"])

    def collections(self, *, collection: Collections = None) -> list[dict[str, Any]]:
        return list(listing.collections(self._catalog.within(collection))["items"])

    def evaluate(
        self,
        substances: Sequence[str],
        T: ArrayLike,
        functions: _Functions = None,
        out_of_range: OutOfRangeRule = "error",
        *,
        collection: Collections = None,
        units: Units = "J",
        standard_pressure: StandardPressure = "bar",
    ) -> dict[str, Any]:
        """One substances × T array a function. `substances` and `collections` name the rows."""
        chosen = options(functions, out_of_range, units, standard_pressure)
        names = [substances] if isinstance(substances, str) else tuple(substances)
        points = arguments.temperatures(T)
        plan, values, notes = evaluation.evaluate(
            self._catalog.within(collection), names, points, chosen, self._limits
        )
        return {
            "revision": self.revision,
            "standard_pressure": standard_pressure,
            **{key: list(column) for key, column in plan.row_sources.items()},
            "T": points,
            **values,
            "units": unit_names(chosen.functions, units),
            "notes": [text for _, text in notes],
        }

    def reaction(
        self,
        equation: str,
        T: ArrayLike | None = None,
        *,
        collection: Collections = None,
        out_of_range: OutOfRangeRule = "error",
        units: Units = "J",
        standard_pressure: StandardPressure = "bar",
        uncertainty: bool = False,
    ) -> dict[str, Any]:
        """DrH, DrS, DrG, DrCp and logK at T, by default 298.15 K."""
        chosen = options(None, out_of_range, units, standard_pressure, uncertainty)
        reaction = Reaction(self._catalog.within(collection), equation, chosen, self._limits)
        return reaction.answer(None if T is None else arguments.temperatures(T))

    def close(self) -> None:
        """Let go of the database's connections, or the server's."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<thermobase.Database at revision {self.revision}>"


class Substance:
    """One assessment of one substance. A method's `collection=` looks the same name up there instead."""

    def __init__(self, catalog: Catalog, name: str, limits: Limits) -> None:
        self._catalog = catalog
        self._name = name
        self._limits = limits
        self._entry = resolve(catalog, name, limits).entry

    @property
    def id(self) -> str:
        return self._entry.id

    @property
    def collection(self) -> str:
        return self._entry.collection

    @property
    def assessment(self) -> int:
        return self._entry.assessment

    @property
    def formula(self) -> str:
        return self._entry.formula

    @property
    def composition(self) -> dict[str, float]:
        return dict(self._entry.atoms)

    @property
    def molar_mass(self) -> float:
        """In g/mol."""
        return self._entry.molar_mass

    def functions(
        self,
        T: ArrayLike,
        functions: _Functions = None,
        *,
        phase: str | None = None,
        collection: Collections = None,
        out_of_range: OutOfRangeRule = "error",
        units: Units = "J",
        standard_pressure: StandardPressure = "bar",
        uncertainty: bool = False,
    ) -> dict[str, Any]:
        """One array a function, as long as T; a single temperature gives arrays of length one."""
        chosen = options(functions, out_of_range, units, standard_pressure, uncertainty)
        catalog = self._catalog.within(collection)
        return evaluation.functions(
            catalog, self._name, arguments.temperatures(T), chosen, phase, self._limits
        )

    def table(
        self,
        start: float | None = None,
        stop: float | None = None,
        step: float | None = None,
        *,
        functions: _Functions = None,
        phase: str | None = None,
        collection: Collections = None,
        out_of_range: OutOfRangeRule = "error",
        units: Units = "J",
        standard_pressure: StandardPressure = "bar",
        uncertainty: bool = False,
    ) -> dict[str, Any]:
        """The functions on a grid, with 298.15 K and both sides of each transition."""
        chosen = options(functions, out_of_range, units, standard_pressure, uncertainty)
        catalog = self._catalog.within(collection)
        return evaluation.table(catalog, self._name, chosen, start, stop, step, phase, self._limits)

    def temperature(
        self,
        *,
        H: float | None = None,
        S: float | None = None,
        H_H298: float | None = None,
        H_H0: float | None = None,
        phase: str | None = None,
        collection: Collections = None,
        units: Units = "J",
        standard_pressure: StandardPressure = "bar",
    ) -> dict[str, Any]:
        """`T`, `phase` and `fractions` at which the one given quantity has that value."""
        given = {"H": H, "S": S, "H_H298": H_H298, "H_H0": H_H0}
        chosen = options(units=units, standard_pressure=standard_pressure)
        return evaluation.temperature(
            self._catalog.within(collection), self._name, given, chosen, phase, self._limits
        )

    def equilibria(
        self,
        T: ArrayLike | None = None,
        *,
        collection: Collections = None,
        out_of_range: OutOfRangeRule = "error",
        units: Units = "J",
        standard_pressure: StandardPressure = "bar",
    ) -> dict[str, Any]:
        """The measured equilibria, under `items`."""
        points = None if T is None else arguments.temperatures(T)
        chosen = options(None, out_of_range, units, standard_pressure)
        return evidence.equilibria(self._catalog.within(collection), self._name, points, chosen, self._limits)

    def describe(
        self,
        *,
        collection: Collections = None,
        units: Units = "J",
        standard_pressure: StandardPressure = "bar",
    ) -> dict[str, Any]:
        """Standard values, coefficients, Φ pieces, references, findings and measurements."""
        chosen = options(units=units, standard_pressure=standard_pressure)
        return describe.describe(self._catalog.within(collection), self._name, chosen, self._limits)

    def __repr__(self) -> str:
        return f"<thermobase.Substance {self.id} of {self.collection}>"
