"""What the store keeps of a table beside its readings: its layout, and the figures of its points."""

import pickle
import re
import shlex
import signal
from datetime import UTC, datetime

import pytest

from resurs.clock import now, to_us
from resurs.ingest.intake import Intake
from resurs.ingest.retry import retry
from resurs.ingest.tables.file import TableFile, describe
from resurs.ingest.tables.questions import QuestionError, with_roles
from resurs.records import Baseline, Selection
from resurs.settings.csv import TableOptions
from resurs.site import load_site
from resurs.tables import delimited
from tests.support.sites import resurs

GERMAN = "Bericht\nLeitung;Stelle;Tag der Messung;Wanddicke\nW-7;{};15.05.2025;{}\n"
ROLES = {0: "asset", 1: "point", 2: "date", 3: "thickness"}


@pytest.fixture
def run(config):
    def run(text, *options):
        (config.parent / "t.csv").write_text(text, encoding="utf-8")
        return resurs("import", config.parent / "t.csv", *options, "-c", config)

    return run


@pytest.fixture
def take(config, store):
    def take(text, replace=False, **options):
        (config.parent / "t.csv").write_text(text, encoding="utf-8")
        site = load_site(config)
        file = TableFile(config.parent / "t.csv", site, TableOptions(**options), store)
        return file.store(Intake(store, site.register), replace=replace)

    return take


def test_the_option_in_a_question_settles_it_once(run):
    text = "Asset,CML,Date,Top,Bottom,Near weld\nW-7,1,{},9.6,9.5,6.1\n"
    asked = run(text.format("2021-05-15"), "--quantity", "thickness")
    assert re.search(r"role +asset +point +date +thickness +thickness +\?\n +W-7 +1 ", asked.err)
    answer = shlex.split(re.search(r"If so, give (.*?);", asked.err)[1])
    assert run(text.format("2021-05-15"), "--quantity", "thickness", *answer, "--save-layout").code == 0
    assert "1/Near weld" in run(text.format("2022-05-15"), "--dry-run").out
    assert "3 readings stored" in run(text.format("2022-05-15").upper()).out
    assert run(text.replace("Near", "Far").format("2023-05-15")).code == 1


def test_a_saved_layout_keeps_no_asset_and_no_time(run):
    run(
        "Point,UT\n1,9.6\n",
        "--asset",
        "W-7",
        "--time",
        "2021-05-15",
        "--quantity",
        "thickness",
        "--save-layout",
    )
    asked = run("Point,UT\n1,9.5\n").err
    assert re.findall(r"nothing gives the (\w+)", asked) == ["asset", "time"]


def test_headers_in_no_known_language_are_shown_answered_and_remembered(config, store, take):
    path, site = config.parent / "a.csv", load_site(config)
    path.write_text(GERMAN.format("a", "9,6"))
    [view] = describe(path, site, None, store)
    assert (view.rows, view.columns[3].role) == ([["W-7", "a", "15.05.2025", "9,6"]], "?")
    with pytest.raises(QuestionError) as asked:
        TableFile(path, site)
    assert pickle.loads(pickle.dumps(asked.value)).views == [view]
    TableFile(path, site, with_roles(TableOptions(), view, ROLES), store).save_layouts(store)
    take(GERMAN.format("b", "9,5"))
    assert [(reading.point, reading.value) for reading in store.readings.each(Selection())] == [("b", 9.5)]


def test_a_new_point_is_shown_with_the_nearest_one(take):
    take("Point,Thickness\nelbow-1,9.6\ntee-2,9.6\n", asset="W-7", time="2021-05-15")
    report = take("Point,Thickness\nELBOW-1,9.5\nte-2,9.5\n", asset="W-7", time="2022-05-15")
    assert list(report.all_notes()) == ["W-7 has had no point 'te-2'. The nearest is 'tee-2'"]


def test_before_the_first_readings_only_a_slip_is_pointed_out(config, take):
    config.write_text(config.read_text() + '[[asset.point]]\nid = "outlet"\n')
    report = take("Point,Thickness\ninlet,9.6\noulet,9.6\n", asset="W-7", time="2021-05-15")
    assert list(report.all_notes()) == ["W-7 has had no point 'oulet'. The nearest is 'outlet'"]


def test_a_point_keeps_its_name_in_a_survey_that_needs_less_of_it(store, take):
    take("CML,Position,Thickness\n1,top,9.6\n1,bottom,9\n", asset="W-7", time="2021-05-15")
    take("CML,Position,Thickness\n1,bottom,8\n", asset="W-7", time="2022-05-15")
    assert {reading.point for reading in store.readings.each(Selection())} == {"1/top", "1/bottom"}


def test_a_whole_number_that_was_saved_as_a_float_is_the_same_point(store, take):
    take("CML,Thickness\n2.0,9.6\n", asset="W-7", time="2021-05-15", columns={"thickness": "Thickness"})
    take("CML,Thickness\n1.0,9.6\n1.10,9.6\n2.0,9.5\n", asset="W-7", time="2022-05-15")
    assert {reading.point for reading in store.readings.each(Selection())} == {"1", "1.10", "2.0"}


def test_the_figures_of_a_point_go_with_their_import(store, take):
    def held(as_of=None, baselines=()):
        points = store.point_facts.of(["W-7"], as_of or now(), baselines).get("W-7", {})
        return [(point.wall_mm, point.min_thickness_mm) for point in points.values()]

    text = "Asset,CML,Date,Nominal,t-min,Thickness\nW-7,1,{},{},{},9.5\n"
    first = take(text.format("2021-05-15", 10, 9))
    take(text.format("2021-05-15", 10, 9))
    take(text.format("2022-05-15", 11, 8))
    assert held() == [(11, 9)]
    between = datetime(2022, 1, 1, tzinfo=UTC)
    assert (held(between), held(baselines=[Baseline("W-7", to_us(between))])) == ([(10, 9)], [(11, 8)])
    store.corrections.retract_import(first.source_id, "wrong sheet")
    assert held() == [(11, 8)]
    store.assessment_queue.assessed(store.assessment_queue.changed_assets())
    take(text.format("2022-05-15", 11, 7), replace=True)
    assert (held(), list(store.assessment_queue.changed_assets())) == ([(11, 7)], ["W-7"])


def test_a_rejected_row_is_tried_again_with_its_section(config, store, take):
    take("Point,Thickness,Status\nElbow\n1,9.6,Good\nTee 2\n1,6.1,Bad\n", asset="W-7", time="2021-05-15")
    config.write_text(config.read_text() + '[[csv.mapping]]\nfiles = "*"\ngood_status = ["Bad"]\n')
    site = load_site(config)
    assert retry(Intake(store, site.register), site, store.rejects.page(9)).stored == 1
    assert {reading.point for reading in store.readings.each(Selection())} == {"Elbow/1", "Tee 2/1"}


def test_a_terminated_import_says_what_it_stored(run, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 100)
    text, take = "asset,time,thickness\n" + "W-7,2021-05-15,9.5\n" * 100, Intake.take

    def terminated(*arguments, **options):
        if arguments[1].checkpoint:
            signal.raise_signal(signal.SIGTERM)
        return take(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Intake, "take", terminated)
        done = run(text)
    assert done.code == 128 + signal.SIGTERM
    assert re.search(r"The first \d+ rows are stored, as import 1\. Run the same command again", done.err)
    assert "100 readings stored (import 1)" in run(text).out
