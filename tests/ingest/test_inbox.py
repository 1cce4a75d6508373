import sys
from functools import partial
from itertools import count
from threading import Event
from types import SimpleNamespace

import pytest

from resurs.errors import ResursError, Stopping, StoreUnavailableError
from resurs.ingest.inbox import Inbox, arrivals
from resurs.ingest.intake import Intake
from resurs.ingest.isolation import ImportKilledError
from resurs.records import Selection
from resurs.site import load_site
from resurs.store import Store
from resurs.tables import delimited
from tests.support.sites import PIPES, resurs, write_site
from tests.support.tables import CANONICAL, write_workbook

SETTINGS = """
[csv]
inbox = "inbox"
settle = "3 s"
[[csv.mapping]]
files = "gauge-*"
asset = "W-7"
columns = { crack_length = "CH1" }
"""
GOOD = CANONICAL + "N2-101,thickness,1,2021-05-15,10.5,mm\n"


@pytest.fixture
def box(tmp_path):
    site = load_site(write_site(tmp_path, SETTINGS + PIPES))
    with Store.open(site.settings) as store:
        box = SimpleNamespace(folder=tmp_path / "inbox", seconds=0, intake=Intake(store, site.register))

        def restart(process=None):
            box.inbox = Inbox(box.intake, lambda: box.seconds, process)

        def after(seconds, stop=None):
            """Looks now, and again when that much time has passed."""
            box.inbox.scan(site)
            box.seconds += seconds
            return box.inbox.scan(site, stop)

        restart()
        box.after, box.restart, box.store, box.site = after, restart, store, site
        box.values = lambda: [reading.value for reading in store.readings.each(Selection())]
        box.files = lambda: sorted(
            str(p.relative_to(box.folder)) for p in box.folder.rglob("*") if p.is_file()
        )
        after(0)
        yield box


def test_files_move_to_done_or_failed_with_a_report(box):
    (box.folder / "a.csv").write_bytes(b"\x01\x02\x03\x04\n")
    (box.folder / "b.csv").write_text(GOOD + "N2-101,thickness,2,2021-05-15,thin,mm\n")
    (box.folder / "gauge-1.txt").write_text("time,CH1\n2021-05-15,1.5\n")
    assert box.after(2) == []
    box.after(1)
    assert box.files() == [
        *("done/gauge-1.txt", "done/gauge-1.txt.report.txt", "failed/a.csv", "failed/a.csv.report.txt"),
        *("failed/b.csv", "failed/b.csv.report.txt"),
    ]
    assert sorted(box.values()) == [1.5, 10.5]
    assert "b.csv, line 3: 'thin' is not a number" in (box.folder / "failed/b.csv.report.txt").read_text()
    assert "not a table" in (box.folder / "failed/a.csv.report.txt").read_text()
    assert sorted(reject.place for reject in box.store.rejects.page(9)) == ["a.csv", "b.csv, line 3"]


def test_a_folder_of_tables_is_reported_after_an_hour_and_holds_up_no_file(box):
    for name in "empty", ".staging", "survey/May":
        (box.folder / name).mkdir(parents=True)
    for name in ".staging/a.csv", "survey/May/a.csv", "b.csv.part":
        (box.folder / name).write_text(GOOD)
    box.after(3500)
    (box.folder / "c.csv").write_text(GOOD)
    with pytest.raises(
        ResursError, match=r"'survey' has been in the inbox for over an hour\. Folders are not"
    ):
        box.after(200)
    assert box.values() == [10.5]
    (box.folder / "survey/May/a.csv").rename(box.folder / "a.csv")
    assert len(box.after(4000)) == 1


def test_a_file_that_never_lies_still_is_reported_after_an_hour(box):
    (box.folder / "logger.csv").write_text(GOOD)
    box.after(0)
    box.seconds += 3700
    (box.folder / "logger.csv").write_text(GOOD * 2)
    with pytest.raises(ResursError, match=r"'logger\.csv' has been in the inbox for over an hour"):
        box.after(0)


def test_a_saved_layout_applies(box, tmp_path):
    table = "asset,point,time,CH7\nW-7,weld,2021-05-{},{}\n"
    (tmp_path / "first.csv").write_text(table.format(15, 1.5))
    options = "--column", "crack_length=CH7", "--save-layout", "-c", tmp_path / "resurs.toml"
    assert resurs("import", tmp_path / "first.csv", *options).code == 0
    (box.folder / "second.csv").write_text(table.format(16, 1.6))
    box.after(3)
    assert box.values() == [1.5, 1.6]


def test_an_earlier_file_of_the_same_name_is_kept(box):
    for text in (GOOD, GOOD + "\n"):
        (box.folder / "a.csv").write_text(text)
        box.after(3)
    assert box.files() == [
        "done/a (2).csv",
        "done/a (2).csv.report.txt",
        "done/a.csv",
        "done/a.csv.report.txt",
    ]
    assert (box.folder / "done/a.csv").read_text() == GOOD


def test_a_growing_file_is_left_alone(box):
    for end in (len(CANONICAL), -7, None):
        (box.folder / "a.csv").write_text(GOOD[:end])
        assert box.after(2) == []
    box.after(1)
    assert box.values() == [10.5]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a file open")
def test_a_stalled_copy_is_left_alone_while_it_is_open(box):
    with (box.folder / "a.csv").open("w") as file:
        print(GOOD, file=file, flush=True)
        assert box.after(3600) == []
    box.after(0)
    assert box.values() == [10.5]


def test_a_file_that_looks_cut_short_gets_more_time(box, tmp_path):
    (box.folder / "a.csv").write_text(GOOD.rstrip())
    (box.folder / "b.xlsx").write_bytes(write_workbook(tmp_path / "b", {"A": [[1]]}).read_bytes()[:900])
    assert box.after(14) == []
    assert [report.failed for report in box.after(1)] == [False, True]


def test_temporary_files_and_folders_are_left_alone(box):
    names = [".a.csv", "a.csv.crdownload", "a.csv.part", "sub/a.csv", "~$a.xlsx"]
    (box.folder / "sub").mkdir()
    for name in names:
        (box.folder / name).write_text(GOOD)
    assert box.after(3600) == []
    assert box.files() == names


def test_a_file_waits_while_the_store_is_unavailable(box, monkeypatch):
    def locked(*_, **__):
        raise StoreUnavailableError("locked")

    (box.folder / "a.csv").write_text(GOOD)
    with monkeypatch.context() as patch:
        patch.setattr(box.intake, "take", locked)
        with pytest.raises(StoreUnavailableError):
            box.after(3)
    assert box.files() == ["a.csv"]
    box.after(0)
    assert (box.values(), box.files()[0]) == ([10.5], "done/a.csv")


def test_it_stops_between_chunks_and_goes_on_later(box, monkeypatch):
    stop, take = Event(), box.intake.take
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 10)
    monkeypatch.setattr(box.intake, "take", lambda *parts, **options: stop.set() or take(*parts, **options))
    (box.folder / "a.csv").write_text(CANONICAL + "W-7,thickness,,2021-05-15,9,mm\n" * 10)
    with pytest.raises(Stopping):
        box.after(3, stop)
    assert 0 < len(box.values()) < 10
    box.after(0)
    assert len(box.values()) == 10


def test_a_file_that_cannot_be_moved_is_imported_once_and_blocks_no_other(box):
    (box.folder / "failed").symlink_to("nowhere")
    (box.folder / "a.csv").write_text("no table\n")
    (box.folder / "b.csv").write_text(GOOD)
    for _ in range(2):
        with pytest.raises(FileExistsError):
            box.after(3)
    assert (box.values(), len(box.store.sources.recent())) == ([10.5], 2)


CRACKS = b"""asset,quantity,point,time,value
W-7,crack_length,a,2021-05-15,3
W-7,crack_length,b,2021-05-15,21.5
W-7,crack_length,c,2021-05-15,4
"""
CUT = CRACKS.index(b"1.5")


@pytest.fixture
def unseen_writer(monkeypatch):
    """As when the file has another owner, or lies on a network share."""
    monkeypatch.setattr(arrivals, "_has_writer", lambda _: False)


@pytest.mark.parametrize("cut", [0, 9, CUT - 20, CUT, CUT + 3, CUT + 4, len(CRACKS) - 1])
@pytest.mark.parametrize("zeros_ahead", [False, True])
def test_a_copy_that_stalls_anywhere_ends_up_stored_whole(box, unseen_writer, cut, zeros_ahead):
    with (box.folder / "a.csv").open("wb", buffering=0) as file:
        file.truncate(len(CRACKS) * zeros_ahead)
        file.write(CRACKS[:cut])
        assert len(box.after(15)) == 1
        box.restart()
        file.write(CRACKS[cut:])
    box.after(3)
    assert sorted(box.values()) == [3, 4, 21.5]
    assert (box.files(), box.store.rejects.count()) == (["done/a.csv", "done/a.csv.report.txt"], 0)


def test_a_broken_copy_that_is_made_again_replaces_the_cut_value(box):
    for content in CRACKS[:CUT], CRACKS[:CUT], CRACKS:
        (box.folder / "a.csv").write_bytes(content)
        box.after(15)
    assert (sorted(box.values()), box.store.rejects.count()) == ([3, 4, 21.5], 0)


def test_a_cut_value_goes_even_if_its_import_never_ended(box, monkeypatch):
    def locked(*_):
        raise StoreUnavailableError("locked")

    (box.folder / "a.csv").write_bytes(CRACKS[:CUT])
    with monkeypatch.context() as patch:
        patch.setattr(box.store.sources, "finish", locked)
        with pytest.raises(StoreUnavailableError):
            box.after(15)
    assert sorted(box.values()) == [2, 3]
    (box.folder / "a.csv").write_bytes(CRACKS)
    box.after(3)
    assert sorted(box.values()) == [3, 4, 21.5]


def test_another_file_of_the_same_name_retracts_nothing_and_an_edited_one_stays_away(box):
    for text in GOOD.rstrip(), GOOD.replace("2021", "2022") + "N2-101,thickness,1,2023-05-15,10.4,mm\n":
        (box.folder / "a.csv").write_text(text)
        box.after(15)
    (box.folder / "done/a.csv").write_text(GOOD.replace("10.5", "9.5") * 2)
    assert box.after(15) + box.after(15) == []
    assert box.values() == [10.5, 10.5, 10.4]


def test_two_ingesters_take_a_file_once(box, monkeypatch):
    def take_while_the_other_looks(*parts, **options):
        with Store.open(box.site.settings) as store:
            other = Inbox(Intake(store, box.site.register), partial(next, count(0, 100)))
            assert other.scan(box.site) + other.scan(box.site) == []
        return take(*parts, **options)

    take = box.intake.take
    monkeypatch.setattr(box.intake, "take", take_while_the_other_looks)
    (box.folder / "a.csv").write_text(GOOD)
    box.after(3)
    assert (box.files(), len(box.store.sources.recent())) == (["done/a.csv", "done/a.csv.report.txt"], 1)


def process_that_raises(error):
    def run(*_):
        raise error

    return SimpleNamespace(run=run)


def test_a_file_that_kills_its_import_is_refused(box):
    box.restart(process_that_raises(ImportKilledError("its import was killed")))
    (box.folder / "a.csv").write_text(GOOD)
    box.after(3)
    assert "a.csv could not be read: its import was" in (box.folder / "failed/a.csv.report.txt").read_text()
    assert box.store.rejects.count() == 1


@pytest.mark.parametrize(("end", "folder"), [(SystemExit, "failed"), (Stopping, "done")])
def test_a_file_in_whose_import_the_service_dies_three_times_is_refused(box, end, folder):
    (box.folder / "a.csv").write_text(GOOD)
    for _ in range(3):
        box.restart(process_that_raises(end))
        with pytest.raises(end):
            box.after(3)
    box.restart()
    box.after(3)
    assert box.files()[0] == f"{folder}/a.csv"
