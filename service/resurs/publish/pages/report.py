"""The conclusion on an asset's technical state, as one HTML file that needs no other."""

import base64
import re
from collections.abc import Sequence
from hashlib import sha256

from markupsafe import Markup

from resurs.publish.asset_view import AssetView
from resurs.publish.pages.inputs import list_inputs, list_point_inputs
from resurs.publish.pages.rendering import render, static
from resurs.publish.pages.verdict import extension_verdict, verdict
from resurs.results import figures, wording
from resurs.results.assessment import Assessment

_STEM_LENGTH = 50  # characters of up to four bytes, in a file name of at most 255


def asset_values(asset_view: AssetView, *, pending: bool = False) -> dict[str, object]:
    """What an asset's page and its report both show."""
    from resurs.publish.charts import draw_charts

    return {
        "asset_view": asset_view,
        "result": asset_view.result,
        "verdict": verdict(asset_view.result, pending=pending),
        "extension": extension_verdict(asset_view.result),
        "charts": draw_charts(asset_view),
        "inputs": list_inputs(asset_view),
        "point_inputs": list_point_inputs(asset_view),
        "figures": figures,
        "pending": pending,
    }


def render_report(asset_view: AssetView, warnings: Sequence[str] = (), *, pending: bool = False) -> str:
    values = asset_values(asset_view, pending=pending)
    return render("report.html", **values, warnings=warnings, style=Markup(_style()), policy=report_policy())


def report_policy() -> str:
    """The Content-Security-Policy: nothing but the report's own style and charts."""
    digest = base64.b64encode(sha256(_style().encode()).digest()).decode()
    return (
        f"default-src 'none'; style-src 'sha256-{digest}'; img-src data:; base-uri 'none'; form-action 'none'"
    )


def report_name(result: Assessment) -> str:
    """A file name that any system takes. Ids that had to be altered for it stay apart by a checksum."""
    stem = re.sub(r"[^\w-]+", "_", result.asset)[:_STEM_LENGTH]
    if stem != result.asset:
        stem += f"-{sha256(result.asset.encode()).hexdigest()[:6]}"
    return f"report-{stem}-{wording.day(result.as_of)}.html"


def _style() -> str:
    return static("base.css") + static("report.css")
