"""The way in: tokens, drafts, review, publication, imports and seeds."""
