"""A run: take in files, stage them, find the stale months, settle them and post what changed."""
