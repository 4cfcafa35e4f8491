"""The REST API. A route parses its request, calls one function below, and renders the answer."""
