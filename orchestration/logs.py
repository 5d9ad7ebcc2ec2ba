"""Sends what Dagster and the libraries have to say to the workspace's log file."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from logging.handlers import RotatingFileHandler

from assets.workspace import Workspace


class _LogFile(RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A log that cannot be written, as on a full disk, must not bury the command's own message."""


@contextmanager
def libraries_logged(workspace: Workspace) -> Iterator[None]:
    """Within the block, the logger `capsettle` and Python's warnings write to the log file and nowhere else."""
    workspace.log.parent.mkdir(parents=True, exist_ok=True)
    handler = _LogFile(workspace.log, maxBytes=10**7, backupCount=2, encoding="utf-8", delay=True)
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logger = logging.getLogger("capsettle")
    logger.setLevel(logging.INFO)
    logger.propagate = False
    logger.addHandler(handler)
    with closing(handler), warnings.catch_warnings(record=True) as caught:
        try:
            yield
        finally:
            for warning in caught:
                logger.warning("%s", warning.message)
            logger.removeHandler(handler)
