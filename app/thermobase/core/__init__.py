"""Thermodynamics on plain numbers and arrays: no files, no SQL, no HTTP."""
