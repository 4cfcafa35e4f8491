"""The published data at one revision, in memory: look-up and evaluation."""
