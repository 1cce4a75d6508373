"""`resurs mqtt`: what the settings make of a message, and the sensors whose messages are not read."""

import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from resurs.cli.options import DEFAULT_CONFIG, Config, Format, FormatOption, opened
from resurs.cli.output import print_rows, printable

app = typer.Typer()
_group = typer.Typer(
    help="Try MQTT messages against the settings, and settle sensors' faults.", no_args_is_help=True
)
app.add_typer(_group, name="mqtt")

_COLUMNS = ("asset", "quantity", "point", "time", "value", "unit", "stamped")


@_group.command("try", context_settings={"ignore_unknown_options": True})  # a payload may be -0.1
def try_message(
    topic: Annotated[str, typer.Argument(help="Such as resurs/N2-101/thickness/p1.")],
    payload: Annotated[str, typer.Argument(help="The payload itself, @FILE, or - for standard input.")],
    config: Config = DEFAULT_CONFIG,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show the readings that a message would give, and why any would be refused.

    It uses neither the broker nor the store, so it knows neither stored readings nor Sparkplug aliases.
    """
    from resurs.clock import from_us, now, to_us
    from resurs.ingest.mqtt.batch import MessageBatch
    from resurs.ingest.mqtt.clocks import ClockWatch
    from resurs.ingest.mqtt.messages import Message, Reader, shortened
    from resurs.ingest.mqtt.taking import screened
    from resurs.ingest.validation import Validator
    from resurs.site import load_site

    site = load_site(config)
    message = Message(topic, _bytes_of(payload), to_us(now()))
    if len(message.payload) > site.settings.limits.message_bytes:
        message = shortened(message)
    batch = MessageBatch(Reader(site.settings), [message])
    checked = Validator(site.register).check(batch.candidates, now())
    (readings, _, faults), _ = screened(batch, checked, ClockWatch(), site.register)
    columns = (
        column.tolist() for column in (readings.index, readings.time_us, readings.value, readings.stamped)
    )
    rows = [
        (*readings.series[index], from_us(time_us), value, readings.series[index].quantity.unit, stamped)
        for index, time_us, value, stamped in zip(*columns, strict=True)
    ]
    if rows or format is not Format.TABLE:
        print_rows(_COLUMNS, rows, format)
    for asset in dict.fromkeys(one.asset for one in readings.series if not site.register.find(one.asset)):
        print(
            f"Note: {asset} is not in the register, so it would be stored but not assessed", file=sys.stderr
        )
    for mapping in (name for name, found in batch.mappings if not found):
        print(f"Note: the mapping {printable(mapping)!r} finds nothing in this message", file=sys.stderr)
    refused = dict.fromkeys([*batch.unread, *(batch.refuse(*fault) for fault in faults)])
    for reject in refused:
        print(f"Refused: {printable(reject.reason)}", file=sys.stderr)
    raise typer.Exit(1 if refused else 0)


@_group.command()
def faults(format: FormatOption = Format.TABLE, config: Config = DEFAULT_CONFIG) -> None:
    """List the sensors that are offline, have a wrong clock, or send messages that are refused."""
    from resurs.clock import from_us
    from resurs.store.sensor_faults import SensorFaults

    with opened(config) as (site, store):
        standing = SensorFaults(store.database).standing([asset.id for asset in site.register])
    rows = [
        (asset, fault.sensor, fault.kind.value, from_us(fault.since_us), from_us(fault.last_us), fault.reason)
        for asset, own in standing.items()
        for fault in own
    ]
    if rows or format is not Format.TABLE:
        print_rows(("asset", "sensor", "fault", "since", "last", "reason"), rows, format)
    else:
        print("No sensor has a fault.")


class _Dating(StrEnum):
    ARRIVAL = "arrival"
    SENSOR = "sensor"


@_group.command()
def settle(
    asset: Annotated[str, typer.Argument(help="The asset whose sensors' faults are settled.")],
    date_by: Annotated[
        _Dating | None,
        typer.Option(
            help="Store the readings that were refused for their time: as of their arrival, or as sent."
        ),
    ] = None,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Clear an asset's sensor faults. One that goes on is raised again by its next message."""
    from resurs.assess.assessor import watched
    from resurs.ingest.intake import Intake
    from resurs.ingest.mqtt.retry import store_held
    from resurs.store.sensor_faults import SensorFaults

    with opened(config) as (site, store):
        [name] = (one.id for one in watched(site.register, store, [asset]))
        count = len(SensorFaults(store.database).standing([name]).get(name, ()))
        if date_by:
            intake = Intake(store, site.register)
            outcome = store_held(name, site.settings, intake, by_arrival=date_by is _Dating.ARRIVAL)
            print(
                f"{outcome.stored:,} stored, {outcome.repeated:,} repeated, {len(outcome.rejects):,} rejected"
            )
            for reject in outcome.rejects[:20]:
                print(printable(f"{reject.place}: {reject.reason}"), file=sys.stderr)
            if outcome.rejects:
                raise typer.Exit(1)
        SensorFaults(store.database).change([name], lambda *_: [])
    print(f"Faults cleared: {count}")


def _bytes_of(payload: str) -> bytes:
    if payload == "-":
        return sys.stdin.buffer.read()
    return Path(payload[1:]).read_bytes() if payload.startswith("@") else os.fsencode(payload)
