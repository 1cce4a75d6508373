"""The options by which `retract` and `confirm` choose readings."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from resurs.cli.options import login, parse_time
from resurs.cli.output import printable
from resurs.clock import iso
from resurs.errors import ResursError

if TYPE_CHECKING:
    from resurs.records import Selection
    from resurs.site import Site
    from resurs.store import Store

_MATCHES_SHOWN = 10

Reason = Annotated[str, typer.Option(help="Why. It is kept with the readings.")]
Author = Annotated[str | None, typer.Option(help="Who answers for it. Default: your login name.")]
OfAsset = Annotated[str | None, typer.Argument(help="The asset whose readings are meant.")]
OfQuantity = Annotated[str | None, typer.Option(help="Only this quantity.")]
OfPoint = Annotated[str | None, typer.Option(help="Only this point.")]
OfTime = Annotated[str | None, typer.Option(metavar="WHEN", help="Only this time, or this whole day.")]
Since = Annotated[str | None, typer.Option(metavar="TIME", help="Only from this time.")]
Until = Annotated[str | None, typer.Option(metavar="TIME", help="Only up to this time.")]
OfValue = Annotated[
    float | None, typer.Option(help="Only this value, in the unit that `resurs readings` shows.")
]
Import = Annotated[
    int | None, typer.Option("--import", metavar="N", help="An import, by its number in `resurs imports`.")
]
Every = Annotated[bool, typer.Option("--all", help="Go ahead though several readings match.")]


@dataclass(frozen=True)
class Choice:
    """The options as they were typed."""

    asset: str | None
    quantity: str | None
    point: str | None
    time: str | None
    since: str | None
    until: str | None
    value: float | None
    source: int | None

    def __post_init__(self) -> None:
        from resurs.ingest.labels import find_quantity
        from resurs.quantities import Quantity

        if not self.asset and self.source is None:
            raise typer.BadParameter("name an asset, or an import with --import N")
        if self.quantity and not find_quantity(self.quantity):
            raise typer.BadParameter(f"choose from {', '.join(Quantity)}", param_hint="--quantity")
        if self.time and (self.since or self.until):
            raise typer.BadParameter("it does not go with --since or --until", param_hint="--time")

    def selection(self, site: "Site") -> "Selection":
        from resurs.ingest.labels import find_quantity
        from resurs.records import Selection

        since, until = self.since or self.time, self.until or self.time
        return Selection(
            assets=[self.asset] if self.asset else (),
            quantity=find_quantity(self.quantity) if self.quantity else None,
            point=self.point,
            since=parse_time(since, site, "--time" if self.time else "--since") if since else None,
            until=parse_time(until, site, "--until", end_of_day=True) if until else None,
            value=self.value,
            source_id=self.source,
        )


def signed(reason: str, author: str | None) -> tuple[str, str]:
    if not reason.strip():
        raise typer.BadParameter("say why, in a few words", param_hint="--reason")
    return reason.strip(), author or login()


def check_matches(store: "Store", selection: "Selection", every: bool, done: str) -> None:
    """Refuse a choice of no reading, and one of several unless `every` one is meant."""
    found = store.readings.page(selection, _MATCHES_SHOWN + 1)
    if not found:
        raise ResursError(
            "no standing reading matches. `resurs readings ASSET --audit` lists what is stored."
        )
    if len(found) > 1 and not every:
        lines = [
            f"  {r.asset} {r.quantity} {r.point or '–'} {iso(r.time)} {r.value:.10g} {r.quantity.unit}"
            for r in found[:_MATCHES_SHOWN]
        ]
        lines += ["  and more"] * (len(found) > _MATCHES_SHOWN)
        advice = f"several readings match, so none was {done}. Narrow the choice, or pass --all."
        raise ResursError("\n".join([advice, *map(printable, lines)]))
