"""`cliquegap ui`."""

import argparse
import signal
from contextlib import suppress

from cliquegap.commands.studies import add_store_arguments
from cliquegap.terminal.console import note
from pipeline.core.runtime import Runtime
from pipeline.core.secrets import anonymous
from solvers.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="on 127.0.0.1 (default: 5000, or any free one)")
    add_store_arguments(parser)


def _print_links(server: str, pages: dict[str, str]) -> None:
    print(server + pages["studies"], flush=True)
    for view, title in ("closest", "closest to the bound"), ("algorithms", "solvers compared"):
        if view in pages:
            note(f"{title}: {server}{pages[view]}")
    note('a reload drops the columns and charts, unless you first press "Override saved view"')


def _serve(runtime: Runtime, port: int | None) -> None:
    """Print the links, and serve until interrupted. A remote store is its own server."""
    from pipeline.tracking.child import TrackingError
    from pipeline.tracking.server import free_port, running_server, runs_pages

    if runtime.store.startswith(("http://", "https://")):
        _print_links(anonymous(runtime.store).rstrip("/"), runs_pages(runtime))
        return
    port, pages = free_port(port), runs_pages(runtime)
    note("starting MLflow ...")
    # This also replaces Polars' handler of Ctrl-C, under which a wait would start again.
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    with suppress(KeyboardInterrupt), running_server(runtime.store, port) as server:
        _print_links(f"http://127.0.0.1:{port}", pages)
        note("press Ctrl-C to stop")
        raise TrackingError(f"the MLflow server ended with code {server.wait()}")


def run(args: argparse.Namespace) -> int:
    if args.port is not None and not 0 < args.port < 65536:
        raise InputError(f"a port is between 1 and 65535, not {args.port}")
    _serve(Runtime.resolve(vars(args)), args.port)
    return 0
