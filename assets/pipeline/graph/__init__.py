"""The asset graph. Every run, close, backfill, dry run and estimate materializes some of these assets.

    inbox ─► archive ─► raw_tables ─► dbt models ─► <program>/inputs ─► <program>/settlement ─► statements

An asset does its own step and reports only on itself. No value passes between ops: each reads the workspace, and a
mapping key says which share of the work is its own. So the executor may run them in any process.
"""
