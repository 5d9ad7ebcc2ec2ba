"""Serves the workbench on loopback, until it is interrupted."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from waitress import wasyncore
from waitress.server import create_server

from assets.errors import UserError
from assets.ingest.files import limits
from assets.workspace import Workspace
from capsettle.workbench.app import create_app
from capsettle.workbench.bench import Bench

LOOPBACK = "127.0.0.1"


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


def _start_helpers() -> None:
    """Start the processes of dbt and Great Expectations now, so that the first run need not wait for them."""
    from assets.warehouse.dbt import DBT
    from validations.helper import HELPER

    DBT.start_early()
    HELPER.start_early()


def serve(workspace: Workspace, port: int, ready: Callable[[str], None]) -> None:
    # Where the root logger has no handler, a library gives it one that prints every run's log.
    logging.getLogger().addHandler(logging.NullHandler())
    server = Server(workspace, port)
    _start_helpers()
    ready(server.address)
    server.run()
