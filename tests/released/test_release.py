"""What a release stored opens whole, and every name that it published still stands. Additions are free.

A release's folder is written once by freeze.py, and never edited.
"""

import gzip
import importlib
import itertools
import json
import re
import time
from contextlib import closing
from pathlib import Path

import pytest

from resurs.errors import ResursError
from resurs.site import load_site
from resurs.store import Store
from tests.released import interface
from tests.released.contents import AS_OF, VIEWS, connect, contents, query
from tests.support.sites import resurs, write_site


class Release:
    def __init__(self, folder):
        self.folder = folder
        self.register = (folder / "register.toml").read_text(encoding="utf-8")
        self.names = json.loads((folder / "names.json").read_text(encoding="utf-8"))

    def unpacked(self, name):
        return gzip.decompress((self.folder / f"{name}.gz").read_bytes())

    def install(self, store_url):
        """Put its store, in its own format, at an empty place."""
        if store_url.startswith("sqlite:///"):
            Path(store_url.removeprefix("sqlite:///")).write_bytes(self.unpacked("store.sqlite"))
        else:
            with closing(connect(store_url)) as connection:
                connection.execute(self.unpacked("postgres.sql"))
                connection.commit()
        return store_url

    def lost_from(self, folder, store_url):
        old, new = json.loads(self.unpacked("contents.json")), contents(folder, self.register, store_url)
        for view in VIEWS:  # their rows come in no order
            columns = list(old[view][0])
            for rows in (old[view], new[view]):
                rows.sort(key=lambda row, columns=columns: [_sortable(row.get(name)) for name in columns])
        return list(differences(old, new))

    def missing(self, kind, present):
        return sorted(set(self.names[kind]) - set(present))


def _sortable(cell):
    return f"{cell:.9g}" if isinstance(cell, int | float) else str(cell)


def differences(old, new, path=""):
    """Where `new` lacks or alters what `old` has. It may have more fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from differences(old[key], new.get(key, "<missing>"), f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{number}]")
    elif new != (pytest.approx(old, rel=1e-12, abs=0) if isinstance(old, float) else old):
        yield f"{path} was {old!r:.200} and is {new!r:.200}"


@pytest.fixture(params=sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda folder: folder.name)
def release(request):
    return Release(request.param)


def test_its_store_opens_whole_and_goes_on(release, tmp_path, store_url):
    assert release.lost_from(tmp_path, release.install(store_url)) == []
    assert release.missing("view_columns", interface.view_columns(store_url, VIEWS)) == []

    site = "--format", "json", "-c", write_site(tmp_path, release.register, store_url)
    rows = "N2-101,p1,2024-05-15,9.33\nN2-101,pit,2024-05-15,6.1\nN2-101,p1,2024-05-30,5\n"
    (tmp_path / "next.csv").write_text(f"asset,point,date,thickness\n{rows}")
    assert resurs("import", tmp_path / "next.csv", *site).code == 0
    [new] = [source for source in resurs("imports", *site).json() if source["name"].endswith("next.csv")]
    assert (new["stored"], new["repeated"]) == (1, 2)
    [result] = resurs("assess", "N2-101", "--as-of", AS_OF, *site).json()["assets"]
    assert "WallBelowMinimum" in result["alerts"]


def test_an_upgrade_shows_its_progress_and_loses_nothing_if_it_is_interrupted(
    release, tmp_path, store_url, monkeypatch, caplog
):
    def interrupt(*_):
        raise KeyboardInterrupt

    site = load_site(write_site(tmp_path, release.register, release.install(store_url)))
    with monkeypatch.context() as patch:
        patch.setattr("time.monotonic", itertools.count(time.monotonic(), 5).__next__)
        patch.setattr("alembic.op.drop_table", interrupt)
        with pytest.raises(KeyboardInterrupt):
            Store.open(site.settings)
    assert re.search(r"(\d+) of \1 past assessments", caplog.text)
    assert release.lost_from(tmp_path, store_url) == []


def test_a_view_that_a_user_built_on_its_history_outlives_the_upgrade(release, tmp_path, store_url):
    with closing(connect(release.install(store_url))) as connection:
        connection.execute("CREATE VIEW mine AS SELECT asset, status FROM v_assessment_history")
        connection.commit()
    _, before = query(store_url, "mine")
    Store.open(load_site(write_site(tmp_path, release.register, store_url)).settings).close()
    assert sorted(query(store_url, "mine")[1]) == sorted(before) != []


def test_its_corrections_are_dated_for_the_alerts_that_they_reset(release, tmp_path, store_url):
    site = load_site(write_site(tmp_path, release.register, release.install(store_url)))
    with Store.open(site.settings) as store:
        assert {series.point for series in store.corrections.latest(["N2-101", "W-7"])} == {"pit", "p7"}


def test_its_backup_restores_whole(release, tmp_path, store_url):
    (tmp_path / "backup.db").write_bytes(release.unpacked("backup.sqlite"))
    answer = resurs(
        "restore", tmp_path / "backup.db", "-c", write_site(tmp_path, release.register, store_url)
    )
    assert answer.code == 0, answer.err
    assert release.lost_from(tmp_path, store_url) == []
    assert (tmp_path / "backup.db").read_bytes() == release.unpacked("backup.sqlite")


def test_its_commands_and_options_stand(release):
    assert release.missing("commands", interface.commands()) == []


def test_its_json_fields_and_csv_columns_stand(release, tmp_path):
    config = write_site(tmp_path, release.register, release.install(f"sqlite:///{tmp_path}/resurs.db"))
    assert release.missing("outputs", interface.outputs(config)) == []


def test_its_routes_metrics_and_alert_rules_stand(release, tmp_path):
    store_url = release.install(f"sqlite:///{tmp_path}/resurs.db")
    assert release.missing("served", interface.served(tmp_path / "site", release.register, store_url)) == []
    assert release.missing("alert_rules", interface.alert_rules()) == []


def test_its_settings_and_register_keys_stand(release, tmp_path):
    def is_unknown(path):
        *tables, key = path.split(".")
        text = f"{key} = []"
        for table in reversed(tables):
            text = f"{table[2:]} = [{{ {text} }}]" if table.startswith("[]") else f"{table} = {{ {text} }}"
        (tmp_path / "resurs.toml").write_text(text)
        try:
            load_site(tmp_path / "resurs.toml")
        except ResursError as error:
            return "unknown key" in str(error)
        return False

    assert all(is_unknown(f"{path}_x") for path in ("assess.every", "[]asset.wall", "mqtt.[]mapping.topic"))
    assert list(filter(is_unknown, release.names["settings"])) == []


def test_calls_of_its_python_api_still_bind(release):
    broken = []
    for name, old in release.names["python_api"].items():
        module, _, path = name.partition(":")
        owner, _, member = path.partition(".")
        thing = getattr(importlib.import_module(module), owner, None)
        if thing is None or (member and member not in interface.members_of(thing)):
            broken.append(f"{name} is gone")
        elif old is not None:
            new = interface.signature(getattr(thing, member) if member else thing)
            if new is None or not accepts_calls_of(old, new):
                broken.append(f"{name}({old}) is now ({new})")
    assert broken == []


def accepts_calls_of(old, new):
    """Whether every call that suits the signature `old` suits `new`."""
    (old_places, old_names), (new_places, new_names) = _parameters(old), _parameters(new)
    required = [name for name, optional in new_names.items() if not optional]
    return (
        new_places[: len(old_places)] == old_places
        and old_names.keys() <= new_names.keys()
        and all(old_names.get(name) is False for name in required)
    )


def _parameters(signature):
    """Those that may be given by their place, in order; and whether each parameter is optional."""
    entries = [entry for entry in signature.split(", ") if entry]
    by_place = entries[: entries.index("*")] if "*" in entries else entries
    optional = {entry.rstrip("="): entry[-1] == "=" or entry[0] == "*" for entry in entries if entry != "*"}
    return [entry.rstrip("=") for entry in by_place], optional


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        ("a, b=, d=, *, c=, e=", True),
        ("a=, b=, c=", True),
        ("b, a=, *, c=", False),
        ("a, b, *, c=", False),
        ("a, b=", False),
        ("a, *, b=, c=", False),
        ("a, b=, *, c=, e", False),
    ],
)
def test_a_signature_may_only_gain_optional_parameters(new, accepted):
    assert accepts_calls_of("a, b=, *, c=", new) is accepted
