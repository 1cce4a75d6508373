"""Snapshots: their formats, what changed, how they are written and which are kept."""

import csv
import json
import os
import zipfile
from dataclasses import replace
from datetime import date, timedelta

import pyarrow.parquet
import pytest
from python_calamine import CalamineWorkbook

from resurs.errors import ResursError
from resurs.publish import snapshots
from resurs.publish.snapshots import write_snapshot
from resurs.results.assessment import Alert, Assessment, Status
from resurs.settings import ExportSettings
from resurs.tables.csv_escape import as_typed
from tests.support.batches import at
from tests.support.sites import put, resurs
from tests.support.web import AWKWARD_NAMES, SURVEYED

SOUND = Assessment(
    asset="A",
    as_of=at(0),
    status=Status.OK,
    residual_life_years=10.0,
    limit_date=date(2030, 1, 1),
    governed_by="mean life",
    last_reading=at("2019-06-01"),
    gamma=0.95,
    version="1",
)


def write(folder, day, results=(SOUND,), **settings):
    settings = ExportSettings.model_validate({"folder": folder, "formats": ["json"]} | settings)
    return write_snapshot(settings, at(0) + timedelta(days=day), results)


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def read_sheet(path, name):
    [title, *_], headings, *rows = CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()
    return title, [dict(zip(headings, row, strict=True)) for row in rows]


def read_changes(path):
    return json.loads(path.read_text(encoding="utf-8"))["changes"]


def export(web, *options):
    done = resurs("export", "-c", web.config, *options)
    assert done.code == 0, done.err
    return [web.config.parent / line for line in done.out.splitlines()]


def test_each_format_has_the_figures_of_the_paper(web):
    table, document, workbook = export(web, "--as-of", SURVEYED)
    assert table.name == "resurs-20240515T235959Z.csv"
    printed = resurs("assess", "-c", web.config, "--as-of", SURVEYED, "--format", "json").json()
    assert json.loads(document.read_bytes()) == printed | {"changes": {"since": None, "assets": []}}
    main, line = read_csv(table)
    assert (main["asset"], main["status"], main["limit_date"]) == ("N2-101", "warning", "2024-09-09")
    assert float(main["probability"]) == pytest.approx(0.9911, abs=5e-5)
    assert float(line["crack_critical_length_mm"]) == pytest.approx(2.74, abs=0.005)
    assert line["probability"] == ""
    _, (main, _) = read_sheet(workbook, "Assets")
    assert main["Limit date"] == date(2024, 9, 9)
    assert main["Residual life, years"] == pytest.approx(0.32, abs=0.005)
    assert read_sheet(workbook, "Changes") == ("There is no snapshot before this one.", [])


def test_each_format_says_what_changed_whatever_the_format_before(web, tmp_path):
    [first] = export(web, "--as-of", SURVEYED, "--format", "xlsx", "--folder", tmp_path / "out")
    first.unlink()
    put(web.store, [("W-7", "crack_length", "weld-3", "2024-05-16", 3.0)], "more")
    table, document, workbook = export(web, "--as-of", "2024-05-16", "--folder", tmp_path / "out")
    [change] = read_changes(document)["assets"]
    assert (change["asset"], change["status_before"], change["status"]) == ("W-7", "ok", "critical")
    text = " ".join(change["changes"])
    assert "Raised: CrackCritical" in text
    assert [row["changes"] for row in read_csv(table)] == [text, ""]
    title, [row] = read_sheet(workbook, "Changes")
    assert (title, row["Changes"]) == ("Changes since 2024-05-15 23:59 UTC", text)


@pytest.mark.parametrize(
    ("after", "said"),
    [
        ({"residual_life_years": 9.0}, None),
        ({"limit_date": date(2030, 1, 20)}, None),
        ({"alerts": [Alert.READINGS_STALE]}, "Raised: ReadingsStale."),
        ({"removed": True}, "Status went from ok to removed."),
        ({"governed_by": "crack 1"}, "Now governed by crack 1, not mean life."),
        ({"last_reading": at("2020-06-01")}, "New readings, up to 2020-06-01."),
        ({"last_reading": None}, "The readings of 2019-06-01 no longer count."),
        (
            {"residual_life_years": 4.0, "limit_date": date(2025, 1, 1)},
            "Residual life went from 10 years (to 2030-01-01) to 4 years (to 2025-01-01).",
        ),
        (
            {"residual_life_years": None, "limit_date": None},
            "Residual life went from 10 years (to 2030-01-01) to unknown.",
        ),
    ],
)
def test_what_counts_as_a_change(tmp_path, after, said):
    write(tmp_path, 0)
    [path] = write(tmp_path, 365, [replace(SOUND, **after)])
    assert [one["changes"] for one in read_changes(path)["assets"]] == ([[said]] if said else [])


def test_an_asset_that_is_gone_does_not_just_vanish(tmp_path):
    write(tmp_path, 0, [replace(SOUND, asset="B", status=Status.CRITICAL)])
    [path] = write(tmp_path, 1, formats=["csv"])
    assert [(row["asset"], row["status"], row["changes"]) for row in read_csv(path)] == [
        ("A", "ok", "New in this snapshot."),
        ("B", "", "No longer listed; its status was critical."),
    ]


def test_the_one_before_is_the_latest_earlier_one_that_can_be_read(tmp_path):
    for day in 0, 1, 5:
        write(tmp_path, day)
    (tmp_path / ".resurs" / "resurs-20200102T000000Z.state").write_bytes(b"\x1f\x8bbroken")
    assert read_changes(*write(tmp_path, 3))["since"] == "2020-01-01T00:00:00Z"


def test_retention_deletes_only_our_own_oldest(tmp_path):
    theirs = ["notes.csv", "resurs-20100101T000000Z (copy).csv", "resurs-20100101T000000Z.pdf", "resurs.db"]
    for name in *theirs, ".resurs-0123456789abcdef.tmp":
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, 0))
    (tmp_path / "resurs-20110101T000000Z.csv").mkdir()
    write(tmp_path, 1, formats=["csv"], keep=2)
    kept = [path.name for day in (2, 3) for path in write(tmp_path, day, keep=2)]
    assert {path.name for path in tmp_path.iterdir()} == {
        *theirs,
        *kept,
        "resurs-20110101T000000Z.csv",
        ".resurs",
    }
    assert len(list(tmp_path.glob(".resurs/*"))) == 2
    assert write(tmp_path, 0, keep=2)[0].exists()


def test_parquet_has_the_rows_of_the_csv_with_text_as_typed(tmp_path):
    write(tmp_path, 0, [SOUND, replace(SOUND, asset="=gone")])
    as_csv, as_parquet = write(tmp_path, 1, formats=["csv", "parquet"])
    rows = pyarrow.parquet.read_table(as_parquet).to_pylist()
    assert [(row["asset"], row["residual_life_years"]) for row in rows] == [("A", 10.0), ("=gone", None)]
    assert [list(row) for row in rows] == [list(row) for row in read_csv(as_csv)]


def test_a_snapshot_that_fails_leaves_nothing_and_loses_no_change(tmp_path, monkeypatch):
    def fill_the_disk(file, snapshot):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    write(tmp_path, 0)
    before, worse = sorted(tmp_path.rglob("*")), [replace(SOUND, status=Status.CRITICAL)]
    monkeypatch.setitem(snapshots.WRITERS, "xlsx", fill_the_disk)
    with pytest.raises(ResursError, match=r"\.xlsx cannot be written: No space left"):
        write(tmp_path, 1, worse, formats=["csv", "xlsx"])
    assert sorted(tmp_path.rglob("*")) == before
    assert read_changes(*write(tmp_path, 2, worse))["assets"][0]["status_before"] == "ok"


def test_a_folder_that_cannot_be_made_is_a_plain_error(web):
    done = resurs("export", "-c", web.config, "--folder", web.config)
    assert done.code == 1
    assert "no snapshot can be written to" in done.err


def test_any_name_stays_text_in_spreadsheets(tmp_path):
    names = sorted([*AWKWARD_NAMES, "@SUM(A1)", "-1", "{=1+1}", "http://example.org", "a,b", "007"])
    table, workbook = write(
        tmp_path, 0, [replace(SOUND, asset=name) for name in names], formats=["csv", "xlsx"]
    )
    cells = [row["asset"] for row in read_csv(table)]
    assert list(map(as_typed, cells)) == names
    assert not any(cell.startswith(("=", "@", "-", "+")) for cell in cells)
    assert [row["Asset"] for row in read_sheet(workbook, "Assets")[1]] == names
    sheet = zipfile.ZipFile(workbook).read("xl/worksheets/sheet1.xml")
    assert b"<f>" not in sheet
    assert b"<hyperlink" not in sheet
