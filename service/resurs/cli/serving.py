"""Commands that run the service."""

import logging
from typing import Annotated

import typer

from resurs.cli.options import DEFAULT_CONFIG, Config
from resurs.daemon.roles import Role

app = typer.Typer()


@app.command()
def serve(
    config: Config = DEFAULT_CONFIG,
    role: Annotated[
        list[Role] | None,
        typer.Option(help="Do only this, where several processes share a store. Repeatable. Default: all."),
    ] = None,
) -> None:
    """Run the service: MQTT, the inbox, the scheduler and HTTP."""
    from resurs.daemon.service import Daemon, stop_signal
    from resurs.site import load_site

    logging.getLogger("resurs").setLevel(logging.INFO)
    with stop_signal() as stop, Daemon(load_site(config), role or tuple(Role)) as daemon:
        daemon.run_until(stop)


@app.command()
def demo(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Of the pages. Default: 8714, or a free one.")
    ] = None,
    feed: Annotated[
        bool,
        typer.Option("--feed", help="Serve nothing: feed the simulated fleet to the empty site of --config."),
    ] = False,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Run the service on a simulated launch complex.

    It lives in a temporary folder, and has its own broker and live sensors.
    """
    from resurs.daemon.service import stop_signal
    from resurs.demo import run

    with stop_signal() as stop:
        if feed:
            run.feed(config, stop)
        else:
            run.run_demo(port, stop)
