"""The Python interface, over a local database or a server."""
