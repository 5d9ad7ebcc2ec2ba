"""Dagster's definitions, and the command line that runs them."""

from assets.process import collect_garbage_rarely as collect_garbage_rarely
