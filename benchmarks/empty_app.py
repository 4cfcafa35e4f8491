"""The peer of the server: FastAPI routes with the same parameters and nothing to do."""

import io
from typing import Annotated, Literal

import numpy as np
from fastapi import FastAPI, Query, Request, Response

app = FastAPI()


@app.get("/api/v1/substances/{id}/functions")
async def functions(
    id: str,
    T: Annotated[list[str], Query()],
    functions: str | None = None,
    phase: str | None = None,
    out_of_range: Literal["error", "null", "extrapolate"] = "error",
    uncertainty: bool = False,
    format: Literal["json", "csv"] = "json",
    units: Literal["J", "kJ", "cal", "R"] = "J",
    standard_pressure: Literal["bar", "atm"] = "bar",
    revision: int | None = None,
    collection: str | None = None,
):
    return {}


_ready = io.BytesIO()
np.savez(_ready, **{name: np.ones((748, 446)) for name in ("Cp", "H", "S")})
_ARCHIVE = _ready.getvalue()


@app.post("/api/v1/evaluate")
async def evaluate(request: Request):
    await request.body()
    return Response(_ARCHIVE)


@app.get("/health")
async def health():
    return {}
