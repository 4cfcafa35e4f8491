"""The pages, added to the application."""

from fastapi import FastAPI

from thermobase.web import (
    accounts,
    assets,
    browse,
    editing,
    failures,
    imports,
    reactions,
    review,
    substances,
    workbench,
)


def install(app: FastAPI) -> None:
    """Add the pages' routes to the API's application."""
    for module in (browse, substances, reactions, accounts, editing, review, imports, workbench):
        app.include_router(module.pages.router)
    app.include_router(assets.router)
    failures.install(app)
