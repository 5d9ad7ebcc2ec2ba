"""Serves the workbench on loopback, until it is interrupted."""

import importlib
import logging
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from waitress import wasyncore
from waitress.server import create_server

from assets.errors import UserError
from assets.ingest.files import limits
from assets.workspace import Workspace
from capsettle.workbench.app import create_app
from capsettle.workbench.bench import Bench

LOOPBACK = "127.0.0.1"
_SLOW_TO_IMPORT = (
    "assets.ingest.read",
    "pandera.backends.polars.builtin_checks",
    "orchestration.pipeline",
    "assets.programs.common.presentation.charts",
)


class Server:
    def __init__(self, workspace: Workspace, port: int = 0) -> None:
        """Port 0 takes any that is free."""
        self.bench = Bench(workspace)
        self._sockets: dict[int, Any] = {}
        self._serving = threading.Lock()
        try:
            server: Any = create_server(
                create_app(self.bench),
                map=self._sockets,
                host=LOOPBACK,
                port=port,
                ident="Capsettle",
                max_request_body_size=limits.FILE_BYTES + limits.MIB,
            )
        except OSError as error:
            raise UserError(f"Port {port} cannot be used ({error.strerror}). Choose another with --port.") from None
        self._server, self.bench.port = server, int(server.effective_port)
        self.address = f"http://{LOOPBACK}:{self.bench.port}/?key={self.bench.secret}"

    def run(self) -> None:
        # Waitress says so whenever a request has to wait for a thread.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        with self._serving:
            self._server.run()

    def close(self) -> None:
        """Ends `run`, from another thread, and every open connection."""
        let_go: dict[int, Any] = {}

        def stop_waiting() -> None:
            let_go.update(self._sockets)
            self._sockets.clear()

        self._server.task_dispatcher.shutdown()
        # A socket must not be closed while `run` waits on it, so its thread lets go of them all first.
        if self._sockets:
            self._server.trigger.pull_trigger(stop_waiting)
        with self._serving:
            wasyncore.close_all(let_go | self._sockets)


def _warm_up(bench: Bench) -> None:
    """Loads what the first run and the first chart would wait for."""
    from validations.helper import HELPER

    with suppress(OSError):
        HELPER.start()
    # A run that begins meanwhile waits, rather than import the same modules from another thread.
    with bench.jobs.loading:
        for module in _SLOW_TO_IMPORT:
            importlib.import_module(module)
        # Whatever fails here will fail again in a run, which says why.
        with suppress(Exception), tempfile.TemporaryDirectory(prefix="capsettle-") as scratch:
            _start_once(Workspace.at(scratch))


def _start_once(scratch: Workspace) -> None:
    """Dagster's storage and dbt load most of their code only when they are first used."""
    from assets.warehouse.staging import load_dbt
    from orchestration.instance import open_instance

    with open_instance(scratch):
        load_dbt(scratch.state)


def serve(workspace: Workspace, port: int, ready: Callable[[str], None]) -> None:
    workspace.confine_libraries()
    # Where the root logger has no handler, a library gives it one that prints every run's log.
    logging.getLogger().addHandler(logging.NullHandler())
    server = Server(workspace, port)
    threading.Thread(target=_warm_up, args=(server.bench,), daemon=True).start()
    ready(server.address)
    server.run()
