"""The first date in each asset's plan, as a calendar that Outlook and others can subscribe to."""

from collections.abc import Iterable
from datetime import timedelta
from uuid import NAMESPACE_OID, uuid5

from resurs.results import wording
from resurs.results.assessment import Assessment


def calendar_feed(results: Iterable[Assessment]) -> bytes:
    """An asset's event keeps its id, so that it moves when its date does."""
    from icalendar import Calendar, Event

    calendar = Calendar(version="2.0", prodid="-//Resurs//Inspection plan//EN")
    calendar.add("x-wr-calname", "Resurs inspections")
    for result in results:
        if (due := result.first_due or result.next_inspection) is None or result.removed:
            continue
        overdue = due < result.as_of.date()
        day = result.as_of.date() if overdue else due  # what is overdue stays in sight
        life = f"Residual life: {wording.years(result.residual_life_years)}"
        life += f" ({result.governed_by})." if result.governed_by else "."
        event = Event()
        event.add("uid", str(uuid5(NAMESPACE_OID, f"resurs inspection {result.asset}")))
        event.add("dtstamp", result.as_of)
        event.add("dtstart", day)
        event.add("dtend", day + timedelta(days=1))
        event.add("transp", "TRANSPARENT")
        event.add(
            "summary",
            _one_line(f"{'Overdue: inspect' if overdue else 'Inspect'} {result.asset} {result.name}"),
        )
        event.add("description", _one_line(f"Due on {due}. Status: {result.status}. {life}"))
        calendar.add_component(event)
    return calendar.to_ical()


def _one_line(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))
