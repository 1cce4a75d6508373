"""`resurs design`: safety factors at a given probability, and the scatter of a section."""

import re
from dataclasses import asdict
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from resurs.cli.figures import figure, number, print_document, print_notes, share
from resurs.cli.options import Format, FormatOption
from resurs.cli.output import print_table
from resurs.errors import ResursError
from resurs.units import LENGTH_MM, STRESS_MPA

if TYPE_CHECKING:
    from resurs.results.design import Design, Section

app = typer.Typer()

_PLUS_MINUS = re.compile(r"±|\+/?-")
_NUMBER_THEN_UNIT = re.compile(r"([\d.,]+(?:[eE][-+]?\d+)?)\s*(\D*)")


class Loading(StrEnum):
    TENSION = "tension"
    BENDING = "bending"
    TORSION = "torsion"


def _share(help: str) -> Any:
    return typer.Option(parser=share, metavar="SHARE", help=help)


def _size(help: str) -> Any:
    return typer.Option(metavar="SIZE", help=help)


def _deviations(help: str) -> Any:
    return typer.Option(parser=number, metavar="K", help=help)


@app.command()
def design(
    strength_cov: Annotated[
        float, _share("The strength's coefficient of variation. With a section, the material's alone.")
    ],
    load_cov: Annotated[float | None, _share("The load's coefficient of variation.")] = None,
    generalised_factor: Annotated[
        float | None,
        typer.Option(
            "--generalised-factor",
            "--generalized-factor",
            parser=number,
            metavar="N",
            help="Find the probability at this ratio of the least strength to the greatest load.",
        ),
    ] = None,
    probability: Annotated[
        float | None, _share("Find the factor for this probability of no failure.")
    ] = None,
    strength_k: Annotated[float, _deviations("Deviations from the mean to the least strength, up to 6.")] = 3,
    load_k: Annotated[float, _deviations("Deviations from the mean to the greatest load, up to 6.")] = 3,
    diameter: Annotated[
        str | None, _size('A rod, such as "10+-0.1" or "0.4 ± 0.004 in". Default: mm.')
    ] = None,
    outer_diameter: Annotated[str | None, _size("A tube, with --inner-diameter.")] = None,
    inner_diameter: Annotated[str | None, _size("The tube's bore.")] = None,
    width: Annotated[str | None, _size("A rectangle, with --height.")] = None,
    height: Annotated[str | None, _size("The rectangle's side in the plane of bending.")] = None,
    loading: Annotated[
        Loading | None, typer.Option(help="Default: tension for a rod, bending for a tube or a rectangle.")
    ] = None,
    strength: Annotated[
        str | None,
        typer.Option(metavar="STRESS", help='The mean strength, such as "140 MPa". In shear for torsion.'),
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Relate a safety factor to its probability.

    Give --generalised-factor for its probability or --probability for its factor; or a section's sizes and
    --strength, for its scatter; or both. No settings are needed.
    """
    from resurs.assess.design import design_report, section_report

    typed = {
        "diameter": diameter,
        "outer_diameter": outer_diameter,
        "inner_diameter": inner_diameter,
        "width": width,
        "height": height,
    }
    sizes = {name: _parse_size(text, name) for name, text in typed.items() if text is not None}
    _check_question(generalised_factor, probability, load_cov, bool(sizes or strength or loading))
    if max(strength_k, load_k) > 6:
        raise typer.BadParameter("give at most 6 deviations", param_hint="--strength-k, --load-k")
    try:
        section = None
        if sizes or strength or loading:
            section = section_report(
                sizes, _parse_strength(strength), strength_cov, loading and loading.value
            )
        result = design_report(
            generalised_factor, probability, strength_cov, load_cov, strength_k, load_k, section
        )
    except ValueError as error:
        raise ResursError(str(error)) from None
    if format is Format.TABLE:
        _print(result)
    else:
        print_document(asdict(result), format)


def _check_question(
    factor: float | None, probability: float | None, load_cov: float | None, has_section: bool
) -> None:
    asked = (factor is not None) + (probability is not None)
    if asked == 2 or not (asked or has_section):
        raise typer.BadParameter("give either --generalised-factor or --probability, or a section's sizes")
    if asked and load_cov is None:
        raise typer.BadParameter("give the load's scatter, or 0 if it has none", param_hint="--load-cov")
    if factor == 0:
        raise typer.BadParameter("the factor must be above zero", param_hint="--generalised-factor")


def _parse_size(text: str, name: str) -> tuple[float, float]:
    """The nominal and the tolerance in mm. A unit that is given once holds for both."""
    parts = [_NUMBER_THEN_UNIT.fullmatch(part.strip()) for part in _PLUS_MINUS.split(text)]
    matches = [part for part in parts if part]
    try:
        if len(matches) != len(parts) or len(parts) > 2:
            raise ValueError(f'{text!r} is not a size such as "65.5", "65.5+-0.3" or "65.5 ± 0.3 mm"')
        unit = matches[-1][2] or matches[0][2] or "mm"
        nominal, *tolerance = (LENGTH_MM.parse(f"{part[1]} {part[2] or unit}") for part in matches)
        if not 1e-6 <= nominal <= 1e6:
            raise ValueError(f"{text!r} is not between a nanometre and a kilometre")
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint=f"--{name.replace('_', '-')}") from None
    return nominal, sum(tolerance)


def _parse_strength(text: str | None) -> float:
    try:
        if text is None:
            raise ValueError('a section needs its material\'s strength, such as "140 MPa"')
        if not 1e-6 <= (strength_mpa := STRESS_MPA.parse(text)) <= 1e6:
            raise ValueError(f"{text!r} is not between 1 Pa and 1000 GPa")
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--strength") from None
    return strength_mpa


def _print(result: "Design") -> None:
    from resurs.results import wording

    if result.section:
        _print_section(result.section)
    rows = [("Strength's coefficient of variation", figure(result.strength_cov))]
    if result.generalised_factor is not None and result.failure_probability is not None:
        rows += [
            ("Generalised factor", figure(result.generalised_factor)),
            ("Mean strength over mean load", figure(result.central_factor or 0)),
            ("Reliability index", figure(result.reliability_index or 0)),
            ("Probability of no failure", wording.probability(result.failure_probability)),
        ]
    elif result.target_probability is not None:
        rows.append(("Generalised factor", f"none reaches {result.target_probability}"))
    if result.ceiling_failure_probability is not None:
        rows.append(("Ceiling, at any factor", wording.probability(result.ceiling_failure_probability)))
    if result.section:
        print()
    print_table(["Figure", "Value"], rows)
    print_notes(result.notes)


def _print_section(section: "Section") -> None:
    def amount(value: float) -> str:
        return f"{figure(value)} {section.unit}"

    print(
        f"A {section.shape} in {section.loading} carries {amount(section.capacity)}, and "
        f"{amount(section.worst_capacity)} with its worst dimensions.\n"
    )
    rows = [
        (name.replace("_", " ").capitalize(), amount(part), f"{section.variance_shares[name]:.1%}")
        for name, part in section.deviations.items()
    ]
    total = ("All together", amount(section.capacity_sd), "")
    print_table(["Scatter from", "Deviation", "Share of the variance"], [*rows, total])
