"""The toy quantity and mechanism of docs/architecture.md, added to a copy of the source as it says."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SITE = """
import json, sys
from pathlib import Path
from resurs.publish.metrics_of_assets import render
from tests.support.web import Web

readings = [("P", "coat", "top", "2020-01-01", 400, "um"), ("P", "coating", "top", "2024-01-01", 0.08, "mm")]
with Web(Path(sys.argv[1]), '[[asset]]\\nid = "P"\\n', readings) as web:
    result = web.assess("2024-01-01").store.results.current()["P"]
    metrics = b"".join(render(result).lines).decode()
    shown = web.api("assets")["assets"][0], metrics, web.page("/asset", id="P").text
print(json.dumps(shown))
"""


def test_a_row_and_a_module_reach_the_verdict_the_json_the_metrics_and_the_page(tmp_path):
    guide = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    steps = guide.partition("### Adding a quantity")[2].partition("\n## ")[0]
    row, module, line = re.findall(r"```(?:python|text)\n(.*?)```", steps, re.DOTALL)
    source = shutil.copytree(ROOT / "service/resurs", tmp_path / "resurs")
    (source / "assess/coating.py").write_text(module, encoding="utf-8")
    for file, before, text in (
        ("quantities.py", "    CYCLES =", row),
        ("assess/mechanisms.py", '    "fleet",', line),
    ):
        old = (source / file).read_text(encoding="utf-8")
        (source / file).write_text(old.replace(before, f"    {text}{before}"), encoding="utf-8")

    environment = os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    command = [sys.executable, "-c", SITE, tmp_path / "site"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    result, metrics, page = json.loads(done.stdout)

    years = (0.08 - 0.05) / ((0.4 - 0.08) / 4)
    assert (result["status"], result["alerts"]) == ("warning", ["ResidualLifeLow"])
    assert (result["governed_by"], result["governing_mechanism"]) == ("coating at point top", "coating")
    assert result["findings"][0]["life_years"]["low"] == pytest.approx(years)
    assert result["next_inspection"] == "2024-03-09"
    seconds = re.search(r'resurs_mechanism_life_seconds{asset="P",mechanism="coating"} (\S+)', metrics)[1]
    assert float(seconds) == pytest.approx(years * 365.25 * 86_400)
    assert "Coating at point top" in page
    assert "(0.08 − 0.05) / 0.08" in page
