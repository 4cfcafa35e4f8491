"""The web pages. They hold no thermodynamics and no SQL: they call what the API calls."""
