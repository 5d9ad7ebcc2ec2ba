"""Failures that a user can mend. The command line prints them without a traceback."""


class UserError(Exception):
    """Says what is wrong, where, and what to do."""


class UsageError(UserError):
    """The command asked for something that does not exist."""


class OutOfDate(UserError):
    """A step found that an earlier one has work to do, as when the files change during a run."""
