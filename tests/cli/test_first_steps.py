"""init, check, import, readings and assess, as a newcomer runs them."""

import csv
import os
import subprocess
import sys

import pytest

from tests.support.nitrogen_main import surveys
from tests.support.sites import resurs, write_site


@pytest.fixture
def inspected(config):
    dates = [f"{year}-05-15" for year in range(2021, 2025)]
    rows = [("N2-101", *reading[1:]) for reading in surveys(dates)]
    rows += [("W-7", "crack_length", "weld-3", "2024-05-15", 1)]
    with (config.parent / "inspection.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("asset", "quantity", "point", "time", "value"), *rows])
    assert resurs("import", config.parent / "inspection.csv", "-c", config).code == 0
    return config


def test_the_published_example_is_reproduced(inspected):
    nitrogen, water = resurs("assess", "--as-of", "2024-05-15", "--format", "json", "-c", inspected).json()[
        "assets"
    ]
    strength, [crack] = nitrogen["strength"], water["cracks"]
    assert (strength["safety_factor"], strength["probability"]) == pytest.approx((1.10427, 0.9910522))
    lives = [strength[f"{name}_life_years"] for name in ("mean", "regression_gamma", "projected_gamma")]
    assert [round(life, 2) for life in lives] == [2.24, 1.08, 0.32]
    assert (crack["critical_length_mm"], crack["paris_cycles"]) == pytest.approx(
        (2.739274, 30911.12), rel=1e-5
    )


def test_the_table_starts_with_the_worst_asset_and_says_why(inspected):
    lines = resurs("assess", "--as-of", "2024-05-15", "-c", inspected).out.splitlines()
    first = next(line for line in lines if "N2-101" in line or "W-7" in line)
    assert first.split()[:7] == ["WARNING", "N2-101", "0.32", "years", "2024-09-09", "projected", "γ-life"]
    assert any(line.strip().startswith("ResidualLifeLow: ") for line in lines)


def test_as_of_uses_only_what_was_known_then(inspected):
    [result] = resurs(
        "assess", "n2-101", "--as-of", "2024-05-14", "--format", "json", "-c", inspected
    ).json()["assets"]
    assert result["strength"]["safety_factor"] == pytest.approx(1.121598)


def test_listed_readings_import_again_unchanged(tmp_path, inspected):
    odd = "asset,quantity,point,time,value,unit\n=1+1,thickness,-3,2024-05-15T10:00:00.000123Z,0.378,in\n"
    (tmp_path / "odd.csv").write_text(odd + 'W-7,cycles,"шов, 2",2024-05-15,1234567,\n' * 2, encoding="utf-8")
    assert resurs("import", tmp_path / "odd.csv", "-c", inspected).code == 0
    listed = resurs("readings", "--format", "csv", "-c", inspected).out
    assert "'=1+1,thickness,'-3,2024-05-15T10:00:00.000123Z,9.6012,mm" in listed
    (tmp_path / "listed.csv").write_text(listed, encoding="utf-8")
    other = write_site(tmp_path / "other")
    for config in (inspected, other):
        assert resurs("import", tmp_path / "listed.csv", "-c", config).code == 0
        assert sorted(resurs("readings", "--format", "csv", "-c", config).out.splitlines()) == sorted(
            listed.splitlines()
        )


def test_readings_can_be_narrowed(inspected):
    options = (
        "--quantity",
        "hardness",
        "--point",
        "1",
        "--since",
        "2023-01-01",
        "--until",
        "2023-05-15",
        "--audit",
    )
    [reading] = resurs("readings", "N2-101", *options, "--format", "json", "-c", inspected).json()
    assert (reading["value"], reading["source"], reading["correction"]) == (164, "1: inspection.csv", None)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["assess", "N2-110"], 1, "Did you mean 'N2-101'"),
        (["readings", "W7"], 1, "Did you mean 'W-7'"),
        (["assess", "--as-of", "15.05.2024"], 2, "not a time such as"),
        (["readings", "--quantity", "colour"], 2, "choose from thickness"),
        (["init"], 1, "exists already"),
    ],
)
def test_a_slip_gets_a_message(config, arguments, code, message):
    answer = resurs(*arguments, "-c", config)
    assert (answer.code, answer.out) == (code, "")
    assert message in answer.err


def test_a_new_site_says_what_to_do_next(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "resurs init" in resurs("assess").err
    assert resurs("init").code == 0
    assert "valid, with 0 assets" in resurs("check").out
    assert "no assets yet" in resurs("assess").err
    with (tmp_path / "resurs.toml").open("a") as file:
        file.write('[[asset]]\nid = "A"\npressure = "4 MPa"\nmaterial = "St3"\n')
    assert "no radius or outer_diameter there is no hoop stress: A." in resurs("check").err


def test_output_is_utf8_whatever_the_locale(inspected):
    command = [sys.executable, "-m", "resurs", "assess", "-c", inspected]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "γ" in done.stdout.decode()


def test_help_loads_nothing_heavy():
    code = "import sys, resurs.cli.app; print(*{'numpy', 'pydantic', 'sqlalchemy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
