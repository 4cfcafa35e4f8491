"""The field's file formats: one module or package a format, listed in `registry`."""
