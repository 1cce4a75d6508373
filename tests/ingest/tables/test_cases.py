"""Small made-up tables as inspectors lay them out, each with its right result in cases/expected.json."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support.sites import resurs

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
ASKED = {
    "year-in-header.csv": "is a year",
    "year-first.csv": "--date-format ymd",
    "other-fields.csv": "--only",
}
REJECTED = {"bad-status.csv": "its status is 'Bad'"}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_table_gives_its_right_result(tmp_path, name):
    case, config = EXPECTED[name], shutil.copy(CASES / "resurs.toml", tmp_path)
    done = resurs("import", CASES / name, *case["options"].split(), "-c", config)
    readings = resurs("readings", "-c", config, "--format", "json").json()
    if name in ASKED:
        assert (done.code, readings, case["or_refused"]) == (1, [], True)
        assert ASKED[name] in done.err
        return
    assert done.code == (name in REJECTED), done.err
    assert REJECTED.get(name, "") in done.err
    values = sorted(reading["value"] for reading in readings)
    assert values == pytest.approx(sorted(case["values"] or [397]), abs=0.6 if "never" in case else 1e-3)
    if "points" in case:
        assert len({reading["point"] for reading in readings}) == case["points"]
    if "days" in case:
        assert sorted({reading["time"][:10] for reading in readings}) == case["days"]
    if "status" in case:
        assessed = resurs("assess", "W-7", "--as-of", "2026-05-15", "-c", config, "--format", "json").json()
        assert assessed["assets"][0]["status"] == case["status"]
