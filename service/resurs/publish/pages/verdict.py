"""An assessment in plain words."""

from resurs.results import wording
from resurs.results.assessment import MAX_LIFE_YEARS, Assessment, Status


def verdict(result: Assessment, *, pending: bool = False) -> str:
    """One sentence."""
    name = result.asset
    if pending:
        return f"{name} has not been assessed yet, so its state is not known."
    if result.removed:
        return f"{name} is out of service, so it has no residual life."
    if result.status is Status.CRITICAL:
        critical = [alert.words for alert in result.alerts if alert.severity is Status.CRITICAL]
        return f"{name} is in a critical state: {wording.listed(critical)}."
    findings = [alert.words for alert in result.alerts if alert.words]
    if result.status is Status.UNKNOWN:
        also = f", and {wording.listed(findings)}" if findings else ""
        return f"{name} cannot be fully assessed, so its state is not known{also}."
    if result.status is Status.WARNING:
        return f"{name} needs attention: {''.join(f'{one}, and ' for one in findings[:1])}{_life(result)}."
    if result.residual_life_years is None:
        return f"{name} raises no alert today, but {_life(result)}."
    return f"{name} raises no alert, and {_life(result)}."


def _life(result: Assessment) -> str:
    life = result.residual_life_years
    if life is None:
        return "its residual life is not known yet"
    if life >= MAX_LIFE_YEARS:
        return f"its residual life is {wording.years(life)}"
    if life == 0:
        return f"its residual life has run out ({result.governed_by})"
    return f"its residual life is {wording.years(life)}, until {result.limit_date} ({result.governed_by})"


def extension_verdict(result: Assessment) -> str:
    if (extension := result.extension) is None:
        return "No extension is proposed: the register gives this asset no assigned life."
    if extension.assigned_end is None:
        return extension.basis
    extended = extension.extended_by_years
    since = f", extended by {wording.years(extended)}," if extended else ""
    ends = "ended" if extension.assigned_end < result.as_of.date() else "ends"
    assigned = wording.years(extension.assigned_life_years)
    return f"The assigned life of {assigned}{since} {ends} on {extension.assigned_end}. {extension.basis}"


def state(result: Assessment) -> str:
    """The status, or "removed"."""
    return "removed" if result.removed else result.status.value
