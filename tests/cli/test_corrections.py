from types import SimpleNamespace

import pytest

from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.batch import MessageBatch
from resurs.ingest.mqtt.messages import Message, Reader
from resurs.records import SourceKind
from resurs.site import load_site
from resurs.store import Store
from tests.support.sites import PIPES, resurs, write_site

SURVEY = (
    "asset,point,time,thickness\nW-7,1,2021-05-15 10:00,10\nW-7,2,2021-05-15 11:00,9\nW-7,1,2022-05-15,8\n"
)


@pytest.fixture
def site(config):
    def run(*arguments):
        return resurs(*arguments, "-c", config)

    def load(text, *options):
        path = config.parent / "t.csv"
        path.write_text(text)
        run("import", path, *options)
        path.unlink()

    def column(name, *command):
        return [row[name] for row in run(*command, "--format", "json").json()]

    return SimpleNamespace(
        run=run, load=load, column=column, values=lambda: sorted(column("value", "readings"))
    )


def test_retract_one_reading(site):
    site.load(SURVEY)
    done = site.run("retract", "w-7", "--point", "1", "--time", "2021-05-15", "--reason", "bad couplant")
    assert (done.out, site.values()) == ("1 retracted\n", [8, 9])
    assert "retracted: bad couplant" in site.column("correction", "readings", "--audit")


def test_several_readings_go_only_with_all(site):
    site.load(SURVEY)
    command = "retract", "W-7", "--until", "2021-12-31", "--reason", "wrong gauge"
    refused = site.run(*command)
    assert (refused.code, refused.err.count("W-7 thickness"), site.values()) == (1, 2, [8, 9, 10])
    site.run(*command, "--all")
    assert site.values() == [8]


def test_retracting_an_import_brings_back_what_it_replaced(site):
    site.load(SURVEY)
    site.load(SURVEY.replace(",8", ",7"), "--replace")
    assert site.values() == [7, 9, 10]
    site.run("retract", "--import", 2, "--reason", "wrong file")
    assert site.values() == [8, 9, 10]
    assert site.column("state", "imports") == ["retracted: wrong file", "finished"]


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["retract", "--reason", "x"], 2, "name an asset"),
        (["retract", "W-7", "--reason", " "], 2, "say why"),
        (["retract", "W-7", "--reason", "x"], 1, "no standing reading"),
        (["retract", "--import", 9, "--reason", "x"], 1, "no import number 9"),
        (["rejects", 9, "--discard"], 1, "no reject number 9"),
        (["rejects", "--retry", "--discard"], 2, "choose one"),
    ],
)
def test_a_wrong_request(site, arguments, code, cause):
    done = site.run(*arguments)
    assert done.code == code
    assert cause in done.err


def test_rejects_are_listed_and_discarded(site):
    site.load(SURVEY + "W-7,3,never,7\nW-7,4,2021-05-15,thin\n")
    assert site.column("input", "rejects") == ["W-7,4,2021-05-15,thin", "W-7,3,never,7"]
    assert site.run("rejects", 2, "--discard").out == "1 discarded\n"
    assert site.column("place", "rejects") == ["t.csv, line 5"]
    site.run("rejects", "--discard")
    assert site.run("rejects").out == "There are no rejects.\n"


def test_retry_after_the_settings_are_mended_needs_no_file(site, config):
    site.load("point;date;thickness;hardness\n1;01/02/2021;0,375;174\n2;01/13/2021;thin;\n", "--asset", "W-7")
    unmended = site.run("rejects", "--retry")
    assert (unmended.code, site.values(), site.column("reject", "rejects")) == (1, [174], [2, 1])

    write_site(config.parent, f'[[csv.mapping]]\nfiles = "t.*"\nunit = "in"\n{PIPES}')
    assert site.run("rejects", "--retry").out == "1 stored, 0 repeated, 0 superseded, 1 rejected\n"
    assert site.values() == [9.525, 174]
    assert set(site.column("time", "readings")) == {"2021-01-02T00:00:00Z"}
    assert site.column("reason", "rejects") == ["'thin' is not a number"]


def test_a_retry_keeps_what_it_cannot_read(site, config):
    site.load("asset,time,thickness,other\nW-7,2021-05-15,thin,\nW-7,2021-05-15,9,5,\nW-7,2021-05-15,9,\n")
    for columns in ('{ thickness = "other" }', '{ thickness = "none" }'):
        write_site(config.parent, f'[[csv.mapping]]\nfiles = "*"\ncolumns = {columns}\n{PIPES}')
        assert site.run("rejects", "--retry").code == 1
        assert (site.values(), len(site.column("reject", "rejects"))) == ([9], 2)


def test_retry_with_replace_settles_a_conflict(site):
    site.load(SURVEY)
    site.load(SURVEY.replace(",8", ",7"))
    assert site.run("rejects", "--retry", "--replace").code == 0
    assert (site.values(), site.column("reject", "rejects")) == ([7, 9, 10], [])


def test_retry_reads_messages_too(site, config):
    before = load_site(config)
    with Store.open(before.settings) as store:
        payload = b'{"time": "2021-05-15T00:00:00Z", "value": 392, "unit": "HV"}'
        batch = MessageBatch(Reader(before.settings), [Message("resurs/W-8/hardness", payload, None)])
        source = store.sources.begin(SourceKind.MQTT, "broker", "broker")
        Intake(store, before.register).take(source, batch.candidates, batch.refuse, batch.unread)
    assert site.values() == []
    write_site(config.parent, f'{PIPES}\n[[asset]]\nid = "W-8"\nmaterial = "St3"\n')
    assert site.run("rejects", "--retry").code == 0
    assert site.values() == [371]
