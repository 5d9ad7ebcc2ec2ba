"""Dagster's definitions, and the command line that runs them."""

import gc


def collect_garbage_rarely() -> None:
    """Dagster, dbt and a lineage make millions of objects that live to the end, which Python would keep rescanning."""
    gc.set_threshold(500_000, 50, 100)
