"""How Dagster runs the pipeline: its definitions, jobs, schedules and sensor, `run`, and the cluster."""
