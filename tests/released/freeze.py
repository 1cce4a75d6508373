"""Freezes a release: `python -m tests.released.freeze`, run once at the released commit.

It writes the folder named after the version, in which register.toml must lie already. All data is simulated.
"""

import gzip
import json
import shutil
import subprocess
import tempfile
import typing
from pathlib import Path

from paho.mqtt import publish
from pydantic import BaseModel

from resurs import __version__
from resurs.register.assets import Asset
from resurs.site import _File
from tests.released import interface
from tests.released.contents import AS_OF, VIEWS, contents
from tests.support.servers import Mosquitto, PostgreSQL, program
from tests.support.sites import Served, resurs, write_site
from tests.support.waiting import wait_for
from tests.support.web import Web

_HEAD = "asset,quantity,point,time,value\n"
_EVENTS = """asset,event,date,author,reason,point,years
W-8,failed,2022-03-01,Inspector,Seat leak,,
W-8,replaced,2022-03-02,Inspector,Заказ 881,,
W-7,crack-repaired,2024-03-20,Inspector,Rewelded,weld-1,
N2-101,life-extended,2024-01-15,Engineer,Report 3/24,,5
N2-101,removed,2024-02-01,Engineer,A slip,,
"""


def freeze(release, scratch):
    register = (release / "register.toml").read_text(encoding="utf-8")
    url = f"sqlite:///{scratch}/resurs.db"
    config = _fill(scratch, register, url)
    _pack(release / "store.sqlite.gz", (scratch / "resurs.db").read_bytes())
    resurs("backup", scratch / "backup.db", "-c", config)
    _pack(release / "backup.sqlite.gz", (scratch / "backup.db").read_bytes())
    _pack(release / "postgres.sql.gz", _on_postgres(config))
    _pack(release / "contents.json.gz", json.dumps(contents(scratch, register, url)).encode())
    shutil.copy(scratch / "backup.db", scratch / "served.db")
    names = {
        "commands": interface.commands(),
        "settings": sorted({*_keys(_File, ""), *map("[]asset.{}".format, Asset.keys())}),
        "view_columns": interface.view_columns(url, VIEWS),
        "outputs": interface.outputs(write_site(scratch, register, url)),
        "served": interface.served(scratch / "served", register, f"sqlite:///{scratch}/served.db"),
        "alert_rules": interface.alert_rules(),
        "python_api": interface.python_api(),
    }
    (release / "names.json").write_text(json.dumps(names, indent=1, ensure_ascii=False) + "\n")


def _fill(folder, register, url):
    """A site's history, with a row in every table. Gives its settings file."""
    with Web(folder, register, store_url=url) as web:

        def run(*arguments, code=0):
            answer = resurs(*arguments, "-c", web.config)
            assert answer.code == code, answer.err

        def table(name, text):
            (folder / name).write_text(text, encoding="utf-8")
            return folder / name

        run("import", table("surveys.csv", _HEAD + "".join(_surveys())))
        bad = "N2-101,thickness,p9,2024-05-15,-1\nN2-101,thickness,p8,never,9.1\n"
        slips = "N2-101,thickness,pit,2024-05-15,6.1\nN2-101,thickness,p7,2024-05-15,9.9\n"
        run("import", table("slips.csv", _HEAD + slips + bad), code=1)
        run("import", table("wrong.csv", _HEAD + "N2-110,thickness,p1,2024-05-15,9.2\n"))
        run("retract", "--import", 3, "--reason", "Another site's file", "--author", "Engineer")
        _hear_from_a_broker(folder / "broker", register, url)
        web.assess("2024-05-20")
        run("import", table("mended.csv", _HEAD + "N2-101,thickness,p7,2024-05-15,9.3\n"), "--replace")
        run("retract", "N2-101", "--point", "pit", "--reason", "Плохой контакт", "--author", "Engineer")
        run("record", "--file", table("events.csv", _EVENTS))
        [slip] = [event.id for event in web.store.events.of() if event.reason == "A slip"]
        run("record", "--withdraw", slip, "--reason", "Another line", "--author", "Engineer")
        web.assess(AS_OF)
        return web.config


def _surveys():
    for age, year in enumerate(range(2020, 2025)):
        for point, offset in enumerate((-0.06, 0.02, 0.07, -0.01), 1):
            scatter = (-1) ** (age + point) * 0.01
            yield f"N2-101,thickness,p{point},{year}-05-15,{10 - 0.15 * age + offset + scatter:.2f}\n"
            yield f"N2-101,hardness,,{year}-05-15,{175 - age + 100 * offset:.0f}\n"
        yield f"W-8,thickness,,{year}-05-15,{10 - 0.02 * age:.2f}\n"
    for month, length_mm in enumerate((2.0, 2.3, 2.7, 3.2, 3.9), 1):
        yield f"W-7,crack_length,шов-3,2024-0{month}-15,{length_mm}\n"
        yield f"W-7,cycles,,2024-0{month}-15,{170 * month}\n"
    yield "W-7,crack_length,weld-1,2024-03-15,1.5\n"


def _hear_from_a_broker(folder, register, url):
    folder.mkdir()
    heard = [json.dumps({"time": f"2024-05-16T0{n}:00:00Z", "value": 9.9 + n / 100}) for n in range(3)]
    messages = [("resurs/W-8/thickness/probe", payload, 1) for payload in (*heard, b"\xff\x00")]
    with Mosquitto(folder) as broker:
        settings = f'[mqtt]\nurl = "{broker.url}"\n{register}'
        with Served(folder, settings, url, ["--role", "ingest"]) as service:
            service.wait_until_ready()
            publish.multiple(messages, "127.0.0.1", broker.port)
            wait_for(lambda: service.metric("resurs_readings_rejected_total"), service.output)
            assert service.metric("resurs_readings_stored_total") == len(heard)


def _on_postgres(config):
    with PostgreSQL() as server:
        url = server.new_database()
        assert resurs("move", url, "-c", config).code == 0
        command = [program("pg_dump", "postgresql"), "--inserts", "--no-owner", url]
        lines = subprocess.run(command, check=True, capture_output=True).stdout.splitlines(keepends=True)
    return b"".join(line for line in lines if not line.startswith((b"\\", b"--", b"SET transaction_timeout")))


def _keys(model, path):
    """Such as "mqtt.[]mapping.topic", where [] marks an array of tables."""
    for name, field in model.model_fields.items():
        key, many = field.alias or name, typing.get_origin(field.annotation) in (tuple, list)
        kinds = (field.annotation, *typing.get_args(field.annotation))
        if inner := [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]:
            yield from _keys(inner[0], f"{path}{'[]' * many}{key}.")
        else:
            yield path + key


def _pack(path, data):
    path.write_bytes(gzip.compress(data, mtime=0))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        freeze(Path(__file__).parent / __version__, Path(scratch))
