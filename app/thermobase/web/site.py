"""The pages, added to the application."""

from fastapi import FastAPI


def install(app: FastAPI) -> None:
    """Add the pages' routes to the API's application."""
