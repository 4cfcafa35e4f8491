"""The shapes of the answers, for the OpenAPI document. Tests hold the real answers to them."""

from typing import Any, Literal

from pydantic import BaseModel, Field, create_model

from thermobase.core.quantities import FUNCTIONS

Column = list[float | None]
Units = dict[str, str]
Range = list[float]

_MEANINGS = (
    "Heat capacity",
    "Entropy",
    "H(T) − H(0)",
    "H(T) − H(298.15)",
    "S − H_H0/T",
    "S − H_H298/T",
    "ΔfH(298.15) + H_H298",
    "H − T·S",
    "Enthalpy of formation at T",
    "Gibbs energy of formation at T",
    "−DfG/(R·T·ln 10)",
)
_columns: dict[str, Any] = {
    name: (Column, Field(default_factory=list, description=meaning))
    for name, meaning in zip(FUNCTIONS, _MEANINGS, strict=True)
}
_Columns: Any = create_model("Columns", **_columns)


def answers(model: type[BaseModel] | None, *also: str, status: int = 200) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`: its JSON, and the other media types that it can give."""
    described: dict[str, Any] = {"description": "Success", "content": {media_type: {} for media_type in also}}
    return {status: described | ({"model": model} if model else {})}


class Finding(BaseModel):
    code: str
    place: str = Field(description="A path in the document, such as `phases[0].segments[1].T`")
    message: str
    size: float | None = Field(description="The discrepancy, in the message's unit")
    severity: Literal["error", "warning"] = "error"


class Problem(BaseModel):
    """RFC 9457. Which of the optional members are there depends on `code`."""

    type: str
    title: str
    status: int
    code: str
    detail: str
    candidates: list[str] = []
    suggestions: list[str] = []
    range: list[float | None] = []
    faults: list[Finding] = []
    limit: str = ""


class Source(BaseModel):
    substance: str
    collection: str
    assessment: int
    estimate: bool


class Heading(Source):
    revision: int


class Remarks(BaseModel):
    units: Units
    notes: list[str]


class Functions(Heading, _Columns, Remarks):
    standard_pressure: str
    T: list[float]
    phase: list[str | None]
    reference_states: dict[str, dict[str, str]] = Field({}, description="By element, for DfH, DfG and logKf")
    uncertainty: dict[str, Column] = {}


class Result(Source, _Columns):
    notes: list[str]


class Batch(BaseModel):
    revision: int
    standard_pressure: str
    T: list[float]
    units: Units
    results: list[Result]


class Summary(BaseModel):
    id: str
    collection: str
    assessment: int
    formula: str
    state: Literal["condensed", "gas"]
    names: list[str]
    composition: dict[str, float]
    charge: float
    molar_mass: float
    range: Range | None
    phase_names: list[str]
    reference_state: bool
    secondary: bool
    estimate: bool
    Cp298: float | None
    S298: float | None
    H298_H0: float | None
    DfH298: float | None


class Substances(BaseModel):
    revision: int
    total: int
    items: list[Summary]
    units: Units


class StandardValue(BaseModel):
    value: float | None
    uncertainty: float | None
    reference: str | None


class CpSegment(BaseModel):
    T: Range
    form: str = Field(description="As submitted. Coefficients of another form than `cp` stand under its name")
    cp: dict[str, float] = Field(description="Coefficient by exponent of T, in J/(mol·K)")
    einstein: list[dict[str, float]]
    at_upper_limit: dict[str, float | None]
    cp_uncertainty: float | None
    reference: str | None
    note: str | None


class Phase(BaseModel):
    name: str
    kind: Literal["solid", "liquid", "gas"]
    labels: list[str]
    note: str | None
    T: Range
    segments: list[CpSegment]


class Transition(BaseModel):
    T: float
    lower: str = Field(alias="from")
    to: str
    H: float
    S: float | None
    uncertainty: dict[str, float | None]
    reference: str | None


class PhiPiece(BaseModel):
    phase: str
    T: Range
    f: list[float] = Field(description="f1…f7 with X = T/10000, in J/(mol·K)")
    referred_to: Literal["H(0)", "H(298.15)", "elements"]
    origin: Literal["published", "exact", "fitted"]
    max_error: float = Field(description="In Φ, against the served functions, in J/(mol·K)")
    max_error_S: float
    max_error_Cp: float


class Citation(BaseModel):
    citation: str
    doi: str | None
    url: str | None


class Substance(Summary, Heading, Remarks):
    aliases: list[str]
    cas: str | None
    composition_range: dict[str, Range]
    sample: dict[str, str] | None
    accuracy_class: str | None
    temperature_scale: str | None
    source: dict[str, Any] | None
    gas_constant: float
    source_standard_pressure: float
    standard_pressure: str
    standard: dict[str, StandardValue]
    phases: list[Phase]
    transitions: list[Transition]
    phi: list[PhiPiece]
    equilibria: list[dict[str, Any]]
    formation_correlations: list[dict[str, Any]]
    measurements: list[dict[str, Any]]
    errata: list[dict[str, str]]
    references: list[Citation]
    findings: list[Finding]


class SubmittedDocument(Heading):
    document: dict[str, Any]


class MeasuredEquilibrium(BaseModel):
    equation: str
    gas: str
    range: Range
    A: float
    B: float
    T: list[float]
    p: Column
    u_ln_p: Column
    DrH: Column
    DrS: Column
    DrG: Column
    uncertainty: dict[str, Column]
    reference: str | None
    notes: list[str]


class Equilibria(Heading, Remarks):
    standard_pressure: str
    items: list[MeasuredEquilibrium]


class Temperature(Heading, Remarks):
    T: float
    phase: str = Field(description="Inside a transition, the lower phase")
    fractions: dict[str, float]


class CorrelatedEnthalpy(BaseModel):
    name: str
    element: str
    range: Range
    DfH: float | None
    uncertainty: float | None
    reference: str | None
    note: str | None


class FormationEnthalpy(Heading, Remarks):
    x: float
    items: list[CorrelatedEnthalpy]


class Revision(BaseModel):
    revision: int
    created_at: str
    author: str
    action: str
    message: str


class Event(Revision):
    assessment: int = Field(description="What was published or withdrawn")
    current: int | None = Field(description="What was served afterwards")


class History(BaseModel):
    substance: str
    collection: str
    assessment: int | None
    revision: int
    items: list[Event]


class Compared(Summary, Result):
    phase: list[str | None]
    difference: dict[str, Column] = Field(description="This item's values less the first item's")


class Comparison(Heading, Remarks):
    standard_pressure: str
    T: list[float]
    items: list[Compared]


class Species(Source):
    coefficient: float = Field(description="Negative for a reactant")
    phase: list[str | None]


class Reaction(Remarks):
    equation: str
    revision: int
    standard_pressure: str
    T: list[float]
    DrH: Column
    DrS: Column
    DrG: Column
    DrCp: Column
    logK: Column
    gas: str | None = Field(description="The one gas, if there is just one")
    p: Column | None = Field(description="Its equilibrium pressure in Pa")
    T_equilibrium: list[float] = Field(description="Where DrG = 0")
    range: Range | None = Field(description="What all the species cover")
    species: list[Species]
    uncertainty: dict[str, Column] = {}


class Collection(BaseModel):
    name: str
    description: str | None
    substances: int
    searched: bool
    since: int


class SearchPath(BaseModel):
    revision: int
    search_path: list[str]


class Collections(SearchPath):
    items: list[Collection]


class Revisions(BaseModel):
    revision: int
    total: int
    items: list[Revision]


class Cited(Citation):
    count: int
    substances: list[dict[str, str]] = Field(description="The first twenty that cite it")


class References(BaseModel):
    revision: int
    total: int
    items: list[Cited]


class Health(BaseModel):
    status: Literal["ok", "degraded"] = Field(description="Degraded: the database is away, and reads go on")
    revision: int
    version: str
