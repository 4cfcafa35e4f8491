"""The assessment document, and its translation into the core model."""
