"""The reaction calculator."""

from dataclasses import replace

from fastapi import Response

from thermobase.catalog.reactions import Reaction
from thermobase.errors import ThermobaseError, Unavailable
from thermobase.operations.reaction import reaction, reaction_at, reaction_grid
from thermobase.transport.lost_plus import with_equation
from thermobase.web.display.links import url
from thermobase.web.handling.request import PageRequest
from thermobase.web.handling.routing import Pages
from thermobase.web.reading import plots
from thermobase.web.reading.calculators import MOST_ROWS, empty_form, refused

pages = Pages()


@pages.get("/reactions", gated=True)
def calculator(request: PageRequest) -> Response:
    catalog, options = request.catalog(), request.options()
    context = empty_form(request, catalog)
    if not (equation := request.text("equation")):
        return request.page("reaction.html", **context)
    limits = replace(request.limits, max_temperatures=min(MOST_ROWS + 1, request.limits.max_temperatures))
    try:
        asked = reaction.request(
            {"equation": equation, **options.taken_by(reaction), **request.temperatures()}
        )
        (equation, found), remarks = with_equation(
            request.http,
            lambda text: (text.strip(), Reaction(catalog, text, asked.out_of_range, asked.pressure)),
        )
        asked = asked.model_copy(update={"equation": equation})
        T = reaction_grid(found, asked, limits) if asked.T is None else asked.T
        limits.check("max_temperatures", T.size, "temperatures")
        answer = reaction_at(catalog, asked, found, T)
    except Unavailable:
        raise
    except ThermobaseError as error:
        return refused(request, "reaction.html", context, error)
    figures, notes = plots.of_reaction(catalog, asked, answer)
    query = {
        "equation": equation,
        "collection": request.text("collection") and ",".join(catalog.path),
        "revision": catalog.citation,
        **options.in_query(reaction),
    }
    listed = ",".join(f"{T:.15g}" for T in answer["T"])
    typed = {name: request.text(name) for name in ("T", "start", "stop", "step")}
    context |= {
        "answer": answer,
        "plots": figures,
        "notes": dict.fromkeys(answer["notes"] + notes + remarks),
        "json": url("/api/v1/reactions", **query, T=listed),
        "csv": url("/api/v1/reactions", **query, T=listed, format="csv"),
        "citable": request.absolute(url("/reactions", **query, **typed)),
    }
    return request.page("reaction.html", **context)
