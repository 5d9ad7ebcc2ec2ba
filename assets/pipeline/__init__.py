"""The pipeline: Dagster's assets, in `graph/`, and the steps that they run.

Each step is a function of the workspace on disk, and running it twice is harmless.
"""
