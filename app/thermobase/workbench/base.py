"""What the tools share: their inputs, the kinds of their results, and the way that they ask a question."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from thermobase.errors import Invalid, quoted

Finite = Annotated[float, Field(ge=-1e12, le=1e12, allow_inf_nan=False)]
Positive = Annotated[float, Field(ge=1e-9, le=1e12, allow_inf_nan=False)]
Kelvin = Annotated[float, Field(ge=1e-3, le=1e5, allow_inf_nan=False)]
Short = Annotated[str, Field(min_length=1, max_length=200)]


def _known(value: Any) -> Any:
    return None if value is None or not math.isfinite(value) else value


Real = Annotated[float | None, BeforeValidator(_known)]
"""A number that is null where it is unknown."""


class DataFile(NamedTuple):
    content: bytes
    name: str = ""


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, given: Any) -> Any:
        """A form sends the fields that were left empty, too."""
        if not isinstance(given, Mapping):
            return given
        return {key: value for key, value in given.items() if value not in (None, "", [""])}


class ReadOptions(Options):
    """The answers to the questions that a data file can raise."""

    column: list[Short] = Field(
        [],
        max_length=100,
        description="`2=Cp (J/mol/K)` gives column 2 that header, `3=ignore` passes over column 3, "
        "and `2:3=ignore` does so in the second file alone",
    )
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark")
    parentheses: Literal["exponent", "uncertainty"] | None = Field(None, description="What 2.11(5) means")
    T_ref: Annotated[float, Field(ge=0, le=1e5, allow_inf_nan=False)] | None = Field(
        None, description="In K: what enthalpies are counted from, where the header does not say"
    )
    molar_mass: Positive | None = Field(None, description="In g/mol, for values per gram")
    sheet: Short | None = Field(None, description="The name of the workbook's sheet")
    encoding: Short | None = Field(None, description="The text encoding, such as cp1251")


class DraftOptions(ReadOptions):
    formula: Short | None = Field(None, description="The substance of the draft")
    citation: Annotated[str, Field(min_length=1, max_length=2000)] | None = Field(
        None, description="The source of the measurements"
    )
    doi: Short | None = None
    exclude: list[Short] = Field(
        [], max_length=10_000, description="Rows to leave out: `57`, `2-19`, or `2:57` in the second file"
    )


class ColumnRead(Result):
    column: int = Field(description="Counted from 1")
    header: str
    quantity: str | None = Field(description="Null if the column is not used")
    unit: str | None


class FileRead(Result):
    """How a file was understood."""

    name: str
    sheet: str | None
    rows: int
    columns: list[ColumnRead]


_Options = TypeVar("_Options", bound=BaseModel)


def options_from(model: type[_Options], given: Mapping[str, Any]) -> _Options:
    """Options from plain values, such as a form's; None and empty text mean the default."""
    try:
        return model.model_validate(dict(given))
    except ValidationError as error:
        faults = [
            {"place": ".".join(map(str, entry["loc"]))[:60], "message": entry["msg"]}
            for entry in error.errors()[:20]
        ]
    for fault in faults:
        fault["message"] = fault["message"].removeprefix("Value error, ")
        if fault["message"].startswith("Extra inputs"):
            fault["message"] = f"Unknown; the options are {', '.join(model.model_fields)}"
    lines = [f"{quoted(f['place'])}: {f['message']}." if f["place"] else f"{f['message']}." for f in faults]
    raise Invalid(" ".join(lines), faults=faults)


def question(text: str, option: str, choices: Sequence[str] = (), **place: Any) -> Invalid:
    """A refusal that the user answers by setting `option`, to one of `choices` or the like."""
    examples = " or ".join(f'"{choice}"' for choice in choices)
    how = f"Answer with the option {option}" + (f", such as {examples}." if choices else ".")
    return Invalid(f"{text} {how}", option=option, choices=list(choices), **place)


def listed(items: Iterable[object], most: int = 8) -> str:
    """A list in a sentence, cut short if it is long."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def rounded(value: float, digits: int = 10) -> float:
    """To significant digits, which keeps a draft readable."""
    return float(f"{value:.{digits}g}")
