"""Assessments as they read in a terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rich.text import Text

from resurs.cli.output import console, print_table, printable
from resurs.results import figures, wording
from resurs.results.assessment import Assessment, Status

_ROWS_SHOWN = 3  # of each mechanism
SMALL_SITE = 3  # so few assets are shown in full
_STYLES = {
    Status.CRITICAL: "bold red",
    Status.UNKNOWN: "magenta",
    Status.WARNING: "yellow",
    Status.OK: "green",
}
_HEADERS = ("Status", "Asset", "Residual life", "Limit date", "Governed by", "Next inspection")
_WHAT_IF_HEADERS = (
    "Answer",
    "Asset",
    "Chance of a limit",
    "Mostly from",
    "Residual life",
    "Highest pressure",
)


def print_verdicts(
    results: Sequence[Assessment], period: str, *, in_full: bool, what_if: bool = False
) -> None:
    """The results are worst first. Their chances of a limit are for the `period`, such as "in 90 days"."""
    if not results:
        return
    terminal = console()
    status, headers, row = (_answer, _WHAT_IF_HEADERS, _what_if_row) if what_if else (_status, _HEADERS, _row)
    counts = Counter(status(result).plain.lower() for result in results)
    summary = ", ".join(f"{count} {status}" for status, count in counts.items())
    terminal.print(f"As of {results[0].as_of:%Y-%m-%d %H:%M} UTC, worst first: {summary}.\n")
    print_table(headers, map(row, results))
    if what_if:
        terminal.print(f"\nAn asset keeps γ if its chance of a limit {period} is at most 1 − γ.")
        terminal.print("γ is the setting gamma: the least probability of no failure that is accepted.")
    for result in results:
        lines = [
            Text.assemble((f"{a}: ", _STYLES[a.severity]), printable(result.reasons[a]))
            for a in result.alerts
        ]
        if in_full or len(results) <= SMALL_SITE:
            lines += [Text(printable(line)) for line in _figures(result, period)]
            lines += [Text(printable(f"Note: {note}"), "dim") for note in result.notes]
        if lines:
            terminal.print(Text("\n" + printable(f"{result.asset} {result.name}".strip()), "bold"))
            for line in lines:
                for number, part in enumerate(line.wrap(terminal, terminal.width - 4)):
                    part.rstrip()
                    terminal.print("   " if number else " ", part)


def _status(result: Assessment) -> Text:
    if result.removed:
        return Text("removed", "dim")
    return Text(
        result.status if result.status is Status.OK else result.status.upper(), _STYLES[result.status]
    )


def _row(result: Assessment) -> tuple[object, ...]:
    life = None if result.removed else wording.years(result.residual_life_years)
    return _status(result), result.asset, life, result.limit_date, result.governed_by, result.next_inspection


def _answer(result: Assessment) -> Text:
    if result.removed:
        return _status(result)
    if result.keeps_gamma is None:
        return Text("UNKNOWN", _STYLES[Status.UNKNOWN])
    return (
        Text("keeps γ", _STYLES[Status.OK])
        if result.keeps_gamma
        else Text("BREAKS γ", _STYLES[Status.CRITICAL])
    )


def _what_if_row(result: Assessment) -> tuple[object, ...]:
    chance = figures.chance(result.limit_probability), figures.mostly_from(result) or None
    life, highest = (
        wording.years(result.residual_life_years),
        figures.highest_pressure(result.highest_pressure_mpa),
    )
    return _answer(result), result.asset, *chance, life, highest


def _figures(result: Assessment, period: str) -> Iterator[str]:
    if result.limit_probability is not None:
        chance, source = figures.chance(result.limit_probability), figures.mostly_from(result)
        yield f"Chance of any limit {period}: {chance}{source and f', mostly from {source}'}."
    for table in result.detail.tables:
        for row in table.rows[:_ROWS_SHOWN]:
            pairs = zip(table.columns, row.figures, strict=True)
            parts = ", ".join(figures.named(column, figure) for column, figure in pairs if figure is not None)
            life = f"; life {wording.years(row.life_years)}" if row.seen else ""
            subject = row.subject[:1].upper() + row.subject[1:] + (row.tag and f" ({row.tag})")
            if parts:
                yield f"{subject}: {parts}{life}."
        if more := len(table.rows[_ROWS_SHOWN:]):
            yield f"{table.title}: {more} more, none of them worse."
