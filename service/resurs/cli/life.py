"""`resurs life`: life statistics of a censored sample, from a file or from the events of a kind."""

from collections.abc import Iterator
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from resurs.cli.figures import figure, number, print_document, print_notes, share
from resurs.cli.options import DEFAULT_CONFIG, AsOf, Config, Format, FormatOption, opened, parse_as_of
from resurs.cli.output import print_table, printable
from resurs.cli.table_options import Encoding, Sheet
from resurs.errors import ResursError, suggestion

if TYPE_CHECKING:
    from resurs.methods.life_sample import LifeSample
    from resurs.results.life import LifeReport

app = typer.Typer()

_PLOT_POINTS = 2000


class Decimal(StrEnum):
    COMMA = "comma"
    POINT = "point"


class _Sample(NamedTuple):
    name: str
    rows: "LifeSample"
    unit: str | None
    notes: list[str]
    gamma: float = 0.9
    confidence: float = 0.9
    shape: float | None = None


@app.command()
def life(
    file: Annotated[
        Path | None,
        typer.Argument(
            help="A table with a time, `failed` (1 or 0), and optionally `count`, `entry` and `last_sound`."
        ),
    ] = None,
    kind: Annotated[
        str | None, typer.Option(help="Use this kind's life events, in years, for a sample.")
    ] = None,
    gamma: Annotated[
        float | None,
        typer.Option(
            parser=share, metavar="SHARE", help="The share that must survive. Default: 0.9, or the settings'."
        ),
    ] = None,
    confidence: Annotated[
        float | None,
        typer.Option(parser=share, metavar="SHARE", help="Of each bound. Default: 0.9, or the settings'."),
    ] = None,
    two_sided: Annotated[
        bool, typer.Option("--two-sided", help="Let the confidence hold for both bounds together.")
    ] = False,
    at: Annotated[
        float | None, typer.Option(parser=number, metavar="T", help="Give the probability of surviving to T.")
    ] = None,
    age: Annotated[
        float | None,
        typer.Option(parser=number, metavar="T", help="Give the life that is left at the age T."),
    ] = None,
    shape: Annotated[
        float | None,
        typer.Option(
            "--weibull-shape",
            parser=number,
            metavar="B",
            help="The Weibull shape, if it is known. Default: the kind's weibull_shape, else it is fitted.",
        ),
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the survival curve: .png, .svg or .pdf.")] = None,
    sheet: Sheet = "",
    encoding: Encoding = "",
    decimal: Annotated[
        Decimal | None, typer.Option(help="The file's decimal mark, if it is unclear.")
    ] = None,
    as_of: AsOf = None,
    format: FormatOption = Format.TABLE,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Estimate life from failures and survivors.

    It gives the survival, the mean life and the Weibull fit of a sample in which not every unit has failed.
    It also gives the gamma-life: the age to which the share --gamma survives.

    A failure that was found at an inspection lies between `last_sound` and its time; zero means since new.

    Times are in the file's own unit. A FILE needs no settings.
    """
    from resurs.assess.life_report import life_report

    _check_options(gamma, confidence, shape, plot)
    if kind is not None and file is None:
        sample = _of_kind(kind, as_of, config)
    elif file is not None and kind is None and as_of is None:
        sample = _of_file(file, sheet, encoding, decimal)
    else:
        raise typer.BadParameter("give either a FILE, or --kind and perhaps --as-of")
    report = life_report(
        sample.rows,
        gamma=gamma or sample.gamma,
        confidence=confidence or sample.confidence,
        two_sided=two_sided,
        at=at,
        age=age,
        unit=sample.unit,
        shape=shape or sample.shape,
    )
    report.notes += sample.notes
    if plot:
        _plot(plot, sample, report)
    if format is Format.TABLE:
        _print(sample.name, report)
    else:
        print_document(asdict(report), format)


def _check_options(
    gamma: float | None, confidence: float | None, shape: float | None, plot: Path | None
) -> None:
    if gamma is not None and not 1e-6 <= gamma <= 1 - 1e-9:
        raise typer.BadParameter("give a share from 0.000001 to 0.999999999", param_hint="--gamma")
    if confidence is not None and not 0.5 < confidence <= 1 - 1e-9:
        raise typer.BadParameter("give a share above 0.5, up to 0.999999999", param_hint="--confidence")
    if shape is not None and not 0.2 <= shape <= 20:
        raise typer.BadParameter("give a shape from 0.2 to 20", param_hint="--weibull-shape")
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise typer.BadParameter("give a name that ends with .png, .svg or .pdf", param_hint="--plot")


def _of_file(path: Path, sheet: str, encoding: str, decimal: Decimal | None) -> _Sample:
    from resurs.ingest.life_table import read_life_table

    table = read_life_table(path, sheet=sheet, encoding=encoding, decimal=decimal)
    notes = [f"These columns were not read: {', '.join(table.unread)}."] if table.unread else []
    return _Sample(path.name, table.sample, table.unit, notes)


def _of_kind(kind: str, as_of: str | None, config: Path) -> _Sample:
    from resurs.assess.fleet.record import gather_fleets
    from resurs.register.assets import kind_key
    from resurs.register.service_record import standing_events

    with opened(config) as (site, store):
        time = parse_as_of(as_of, site, store)
        events = standing_events(site.register, store.events.of(), time)
    assets = [asset for asset in site.register if asset.kind and kind_key(asset.kind) == kind_key(kind)]
    if not assets:
        kinds = {asset.kind for asset in site.register if asset.kind}
        hint = suggestion(kind, sorted(kinds)) if kinds else "Give the assets a kind in the register."
        raise ResursError(f"no asset is of the kind {kind!r}. {hint}")
    settings = site.settings.assess
    [(name, fleet)] = gather_fleets(assets, events, settings, time).by_kind.items()
    if fleet.sample is None:
        raise ResursError(
            f"no unit of the kind {name!r} is known to have entered service by {time:%Y-%m-%d}. "
            "Give in_service in the register, or record in-service events."
        )
    notes = ["This holds if every failure of the kind has been recorded.", *filter(None, [fleet.left_out])]
    return _Sample(name, fleet.sample, "years", notes, settings.gamma, settings.confidence, fleet.shape)


def _headline(name: str, report: "LifeReport") -> str:
    from resurs.results.wording import counted

    return printable(f"{name}: {counted(report.units, 'unit')}, {counted(report.failures, 'failure')}")


def _bounds(report: "LifeReport") -> str:
    return f"{report.confidence * 100:g}% confidence, {'two' if report.two_sided else 'one'}-sided"


def _plot(path: Path, sample: _Sample, report: "LifeReport") -> None:
    from resurs.assess.life_report import one_sided
    from resurs.assess.weibull_report import drawn_laws
    from resurs.methods.life_curves import life_curves
    from resurs.publish.survival_chart import chart, draw_survival

    curves, confidence = life_curves(sample.rows), one_sided(report.confidence, report.two_sided)
    ages = curves.likeliest.outline(_PLOT_POINTS)
    columns = (column.tolist() for column in (ages, *curves.probability(ages, confidence)))
    fit, bound = drawn_laws(report, sample.rows, confidence)
    with chart(path, _headline(sample.name, report)) as axes:
        draw_survival(
            axes,
            *columns,
            gamma=report.gamma,
            age=report.age,
            unit=report.unit,
            bounds=_bounds(report),
            fit=fit,
            bound=bound,
        )


def _row(
    label: str,
    value: float | None,
    low: float | None = None,
    high: float | None = None,
    *,
    missing: str = "unknown",
    least: bool = False,
) -> list[str | None]:
    estimate = missing if value is None else f"{'at least ' if least else ''}{figure(value)}"
    return [label, estimate, *(None if bound is None else figure(bound) for bound in (low, high))]


def _weibull_rows(r: "LifeReport") -> Iterator[list[str | None]]:
    if (law := r.weibull) is None:
        return
    gamma = f"{r.gamma * 100:g}%"
    yield _row(f"Weibull: {gamma} life", law.gamma_life, law.gamma_life_low, law.gamma_life_high)
    if r.age is not None:
        label = f"Weibull: {gamma} residual life at {r.age:g}"
        yield _row(label, law.gamma_residual_life, law.gamma_residual_life_low)
    yield _row(f"Weibull: shape, {law.shape_basis}", law.shape, law.shape_low, law.shape_high)
    yield _row("Weibull: scale", law.scale)
    yield [
        "Supported life " + (f"at {r.age:g}" if r.age else "from new"),
        None,
        figure(r.supported_life or 0),
        None,
    ]


def _print(name: str, r: "LifeReport") -> None:
    gamma, at_least = f"{r.gamma * 100:g}%", r.mean_is_at_least
    rows = [
        _row(f"{gamma} life", r.gamma_life, r.gamma_life_low, r.gamma_life_high, missing="not reached"),
        _row("Mean life", r.mean_life, r.mean_life_low, r.mean_life_high, least=at_least),
    ]
    if r.at is not None:
        rows.append(
            _row(
                f"Probability of surviving to {r.at:g}", r.probability, r.probability_low, r.probability_high
            )
        )
    if r.age is not None:
        left, missing = f"residual life at {r.age:g}", "not reached" if r.units_observed else "unknown"
        rows.append(
            _row(f"{gamma} {left}", r.gamma_residual_life, r.gamma_residual_life_low, missing=missing)
        )
        rows.append(_row(f"Mean {left}", r.mean_residual_life, r.mean_residual_life_low, least=at_least))
    rows += _weibull_rows(r)
    rows.append(_row(f"Limited test: {gamma} life", r.limited_test.gamma_life))
    rows.append(_row("Limited test: mean life", r.limited_test.mean_life))
    unit = printable(f"Times are in {r.unit}. ") if r.unit else ""
    print(f"{_headline(name, r)}. {unit}Bounds are at {_bounds(r)}.\n")
    print_table(["Figure", "Estimate", "Lower bound", "Upper bound"], rows)
    print_notes(r.notes)
