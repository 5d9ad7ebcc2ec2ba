"""Sends what Dagster and the libraries have to say to the workspace's log file."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from logging.handlers import RotatingFileHandler

from assets.workspace import Workspace
from orchestration.cli.output import progress


@contextmanager
def logging_to_file(workspace: Workspace) -> Iterator[None]:
    workspace.log.parent.mkdir(parents=True, exist_ok=True)
    handler = RotatingFileHandler(workspace.log, maxBytes=10**7, backupCount=2, encoding="utf-8", delay=True)
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    root, logging.raiseExceptions = logging.getLogger(), False
    root.addHandler(handler)
    logging.getLogger("capsettle").setLevel(logging.DEBUG)
    with closing(handler), warnings.catch_warnings():
        logging.captureWarnings(True)
        try:
            yield
        finally:
            logging.captureWarnings(False)
            root.removeHandler(handler)
            progress("")
