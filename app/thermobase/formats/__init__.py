"""The field's file formats: one module a format, listed in `registry`."""
