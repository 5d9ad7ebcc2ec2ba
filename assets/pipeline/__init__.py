"""The steps of a run: reading, intake, staging, checking, computing, posting and plausibility.

Each is a function of the workspace on disk. `pending` says which have work, and `steps` calls them in order.
"""
