"""Runs a library in a child process, and exchanges lines of JSON with it. `HELPER` runs Great Expectations.

The library's slow import then overlaps other work, and its crash cannot end a run. The child ends with this process.
"""

import atexit
import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

COMMAND = ["-m", "validations.expectations"]
_ENVIRONMENT = {"GX_ANALYTICS_ENABLED": "false"}
_PATIENCE_SECONDS = 600


class HelperError(Exception):
    """The helper failed, stopped or hung."""


class Helper:
    def __init__(self, command: list[str] | None = None, patience_seconds: float | None = _PATIENCE_SECONDS) -> None:
        """`command` is the arguments to Python."""
        self._command, self._patience = command or COMMAND, patience_seconds or threading.TIMEOUT_MAX
        self._process: subprocess.Popen[str] | None = None
        self._lock = threading.RLock()
        atexit.register(self.stop)

    def start(self) -> "subprocess.Popen[str]":
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self.stop()
                self._errors = tempfile.TemporaryFile("w+", errors="replace")  # noqa: SIM115
                self._process = subprocess.Popen(
                    [sys.executable, "-P", *self._command],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._errors,
                    text=True,
                    cwd=tempfile.gettempdir(),
                    env=os.environ | _ENVIRONMENT,
                )
            return self._process

    def start_early(self) -> None:
        """So that it loads while other work goes on. If it cannot start, `ask` will say so."""
        with suppress(OSError):
            self.start()

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            with suppress(OSError, ValueError):
                self._process.communicate()
            self._errors.close()
            self._process = None

    def ask(self, request: dict[str, Any]) -> dict[str, Any]:
        with self._lock:
            process = self.start()
            assert process.stdin and process.stdout
            watchdog = threading.Timer(self._patience, process.kill)
            watchdog.start()
            try:
                print(json.dumps(request), file=process.stdin, flush=True)
                return json.loads(process.stdout.readline())
            except BaseException as error:
                # Even after Ctrl-C, since its late answer would be taken for the next question's.
                process.kill()
                process.wait()
                self._errors.seek(0)
                said = self._errors.read().strip().rpartition("\n")[2]
                self.stop()
                if isinstance(error, OSError | ValueError):
                    raise HelperError(said or "it stopped with no message") from None
                raise
            finally:
                watchdog.cancel()


def listening() -> "SimpleQueue[str]":
    """In a helper, the requests as they come. Once they end it stops at once, so as never to outlive a killed run."""
    requests: SimpleQueue[str] = SimpleQueue()

    def listen() -> None:
        for line in sys.stdin:
            requests.put(line)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    return requests


HELPER = Helper()
