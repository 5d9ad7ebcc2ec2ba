"""Serves Dagster's UI behind the loopback guard. `capsettle ui` runs this module, with the port as its argument."""

import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import dagster as dg
import uvicorn

# Dagster's app factory takes these two, and no other module exports them.
from dagster._core.workspace.context import WorkspaceProcessContext
from dagster._core.workspace.load_target import ModuleTarget
from dagster_webserver.app import create_app_from_workspace_process_context
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from assets.errors import UserError
from assets.workspace import Workspace
from orchestration.definitions import outline_of
from orchestration.loopback import HOST, refusal
from orchestration.web import ATTRIBUTE, MODULE

_LOOK_SECONDS = 5


class Guard:
    """An ASGI middleware that applies the loopback guard to every request and websocket."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app, self._port = app, port

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] != "lifespan":
            headers = HTTPConnection(scope).headers
            # A link may open a page. Dagster runs a GraphQL mutation that comes by GET too, so nothing else is exempt.
            is_link = (scope.get("method"), headers.get("Sec-Fetch-Dest")) == ("GET", "document")
            if refused := refusal(headers.get, self._port, may_change=not is_link or "graphql" in scope["path"]):
                status, text = refused
                answer = PlainTextResponse(text + "\n", status) if scope["type"] == "http" else WebSocketClose(1008)
        await answer(scope, receive, send)


def _follow_the_files(context: WorkspaceProcessContext) -> None:
    """Load the definitions again whenever new files give the graph another program, dataset or first month."""
    shown = None
    while True:
        # A ledger that cannot be read is for the sensor and the commands to report.
        with suppress(UserError, OSError):
            outline = outline_of(Workspace.at(), only_used=True)
            if shown not in (None, outline):
                context.reload_workspace()
            shown = outline
        time.sleep(_LOOK_SECONDS)


def main(port: int) -> None:
    target = ModuleTarget(MODULE, ATTRIBUTE, working_directory=str(Path.cwd()), location_name=None)
    with dg.DagsterInstance.get() as instance, WorkspaceProcessContext(instance, target, dg.__version__) as context:
        app = Guard(create_app_from_workspace_process_context(context), port)
        threading.Thread(target=_follow_the_files, args=(context,), daemon=True).start()
        uvicorn.run(app, host=HOST, port=port, log_level="warning", timeout_graceful_shutdown=5)


if __name__ == "__main__":
    main(int(sys.argv[1]))
