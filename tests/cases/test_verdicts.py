"""Small made-up sites, each with its right verdict and the reason for it, through the commands."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support.sites import resurs

CASES = Path(__file__).parent / "verdicts"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", sorted(path.name for path in CASES.iterdir() if path.is_dir()))
def test_the_verdict_is_right(name, tmp_path):
    expected, folder = EXPECTED[name], shutil.copytree(CASES / name, tmp_path / name)
    site = "-c", folder / "resurs.toml"
    if expected.get("or_refused") and resurs("check", *site).code:
        return
    readings = folder / "readings.csv"
    imports = [["import", readings]] if readings.read_text(encoding="utf-8").count("\n") > 1 else []
    for command in *imports, *expected.get("commands", ()):
        done = resurs(*command, *site)
        assert done.code == 0, done.err
    [result] = resurs("assess", "L", "--as-of", "2026-06-01", "--format", "json", *site).json()["assets"]
    why = expected["why"], result["reasons"]
    assert result["status"] in expected.get("status", [result["status"]]), why
    assert set(expected.get("alerts", ())) <= set(result["alerts"]), why
    life = result["residual_life_years"]
    if "life" in expected and not (life is None and expected.get("or_no_life")):
        assert expected["life"][0] <= life <= expected["life"][1], why
