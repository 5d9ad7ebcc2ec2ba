"""Dry runs."""

from assets.pipeline.steps import rehearsed_inputs as rehearsed_inputs
