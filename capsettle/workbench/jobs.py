"""Work that takes seconds or minutes. One job runs at a time, in a thread, while its page shows its progress."""

import logging
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from assets.database import machine_faults
from assets.errors import UserError
from assets.locks import Say
from assets.workspace import Workspace
from orchestration.logs import libraries_logged


@dataclass
class Job:
    number: int
    title: str
    # The template that shows its result, and where to go if it has none.
    template: str
    back: str
    # What tells a second click on the same button from a request for other work.
    key: Hashable = None
    progress: list[str] = field(default_factory=list)
    result: dict[str, Any] = field(default_factory=dict)
    problem: str | None = None
    ended: threading.Event = field(default_factory=threading.Event)

    def say(self, message: str) -> None:
        if message:
            self.progress.append(message)


def defect(error: Exception, workspace: Workspace) -> str:
    """Logs it, and returns what to say."""
    with suppress(OSError), libraries_logged(workspace):
        logging.getLogger("capsettle").error("The workbench met a defect", exc_info=error)
    return (
        f"Capsettle met a defect of its own ({type(error).__name__}: {error}). Nothing that was posted is lost. "
        f"Please report it, with the end of {workspace.log}."
    )


class Jobs:
    def __init__(self, workspace: Workspace) -> None:
        self.all: list[Job] = []
        self._workspace, self._starting = workspace, threading.Lock()

    @property
    def under_way(self) -> Job | None:
        return next((job for job in self.all[-1:] if not job.ended.is_set()), None)

    def require_idle(self) -> None:
        if job := self.under_way:
            raise UserError(f"Nothing was done, since other work is under way ({job.title}). Try again when it ends.")

    def start(
        self, title: str, template: str, back: str, work: Callable[[Say], dict[str, Any]], key: Hashable = None
    ) -> Job:
        """Start the work, or return the job under way if it has this key, as after a double click."""
        with self._starting:
            if key is not None and (job := self.under_way) and job.key == key:
                return job
            self.require_idle()
            self.all.append(job := Job(len(self.all) + 1, title, template, back, key))
        threading.Thread(target=self._do, args=(job, work), daemon=True).start()
        return job

    def _do(self, job: Job, work: Callable[[Say], dict[str, Any]]) -> None:
        try:
            with machine_faults():
                job.result = work(job.say)
        except UserError as error:
            job.problem = str(error)
        except Exception as error:
            job.problem = defect(error, self._workspace)
        finally:
            job.ended.set()
