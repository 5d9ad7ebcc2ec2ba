"""Starts Dagster's web server and daemon on loopback, and stops both, and all that they started."""

import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import psutil

from assets.errors import UserError
from assets.warehouse.dbt import models_of
from assets.workspace import Workspace
from orchestration.instance import open_instance, usable_home
from orchestration.loopback import HOST

# Where the web server and the daemon both load the definitions from.
MODULE, ATTRIBUTE = "orchestration.standalone", "defs"
_STOP_SECONDS = 30


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _require_free(port: int) -> None:
    with socket.socket() as probe:
        if os.name != "nt":  # A port that was only just closed is free.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            raise UserError(f"Port {port} is in use. Stop what is using it, or choose another with --port.") from None


def serve(workspace: Workspace, port: int, say: Callable[[str], None]) -> None:
    _require_free(port)
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    say("Starting Dagster...")
    workspace.stamp()
    # Made once here, rather than by several processes at the same time.
    models_of(workspace)
    with open_instance(workspace):
        log_path = workspace.log.with_name("ui.log")
    log_path.parent.mkdir(parents=True, exist_ok=True)
    with usable_home(workspace) as home:
        _watch(workspace, home, port, log_path, stop, say)


def _watch(
    workspace: Workspace, home: Path, port: int, log_path: Path, stop: threading.Event, say: Callable[[str], None]
) -> None:
    environment = {
        "DAGSTER_HOME": str(home),
        "CAPSETTLE_HOME": str(workspace.root),
        "DAGSTER_DISABLE_TELEMETRY": "1",
    }
    commands = [
        [sys.executable, "-m", "orchestration.webserver", str(port)],
        [_daemon_program(), "run", "-m", MODULE, "-a", ATTRIBUTE],
    ]
    servers: list[subprocess.Popen[bytes]] = []
    family: set[psutil.Process] = set()
    try:
        with log_path.open("a") as log:
            for command in commands:
                servers.append(
                    subprocess.Popen(
                        command,
                        env=os.environ | environment,
                        cwd=home,
                        stdin=subprocess.DEVNULL,
                        stdout=log,
                        stderr=log,
                    )
                )
        ready = False
        while not stop.wait(0.5):
            if any(server.poll() is not None for server in servers):
                raise UserError(f"Dagster stopped unexpectedly; see {log_path}.")
            family = {process for process in family if process.is_running()} | _descendants(servers)
            if not ready and (ready := _is_listening(port)):
                say(f"Dagster is at http://{HOST}:{port}, and is watching {workspace.inbox}. Press Ctrl-C to stop.")
    finally:
        say("Stopping Dagster...")
        _stop(servers, family | _descendants(servers))


def _daemon_program() -> str:
    """Return the `dagster-daemon` that was installed with this Dagster, which need not be on the PATH."""
    return next(str(file.locate()) for file in metadata.files("dagster") or () if file.stem == "dagster-daemon")


def _descendants(servers: "list[subprocess.Popen[bytes]]") -> set[psutil.Process]:
    found: set[psutil.Process] = set()
    for server in servers:
        with suppress(psutil.Error):
            found.update(psutil.Process(server.pid).children(recursive=True))
    return found


def _stop(servers: "list[subprocess.Popen[bytes]]", family: set[psutil.Process]) -> None:
    for server in servers:
        server.terminate()
    for server in servers:
        with suppress(subprocess.TimeoutExpired):
            server.wait(_STOP_SECONDS)
        server.kill()
    for action in ("terminate", "kill"):
        for process in family:
            with suppress(psutil.Error):
                getattr(process, action)()
        family = set(psutil.wait_procs(family, timeout=5)[1])
