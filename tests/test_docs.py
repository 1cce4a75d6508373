"""The docs stay true."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from resurs import units
from resurs.register.materials import BUILT_IN, Materials
from tests.support.command_reference import reference
from tests.support.sites import resurs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def rows(page, heading):
    section = read(page).partition(f"## {heading}\n")[2].partition("\n## ")[0]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in section.splitlines() if "|" in line][
        2:
    ]


def test_the_command_reference_is_current():
    assert read("docs/commands.md") == reference(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_table_of_materials_is_the_built_in_one():
    listed = rows("docs/settings.md", "Materials")
    assert [name for name, *_ in listed] == [material.name for material in BUILT_IN]
    for name, aliases, strength, toughness in listed:
        [material] = {Materials().find(spelling) for spelling in (name, *filter(None, aliases.split(", ")))}
        assert strength == (
            f"{material.yield_mpa:g}" if material.yield_mpa else f"{material.yield_per_hb_mpa} × HB"
        )
        assert toughness == (f"{material.toughness_mpa_sqrt_m:g}" if material.toughness_mpa_sqrt_m else "")


def test_the_table_of_units_names_every_unit():
    dimensions = (
        units.LENGTH_MM,
        units.STRESS_MPA,
        units.TOUGHNESS_MPA_SQRT_M,
        units.TEMPERATURE_C,
        units.SPEED_M_PER_S,
        units.DURATION_S,
        units.SIZE_BYTES,
    )
    for dimension, (_, listed) in zip(dimensions, rows("docs/settings.md", "Units"), strict=True):
        named = {unit.strip("`").partition(" ")[0] for unit in listed.split(", ")}
        assert named == {spellings.partition("|")[0] for spellings in dimension.units}


def test_the_readme_s_first_asset_gives_what_it_shows(tmp_path):
    pattern = r"```sh\n(resurs init.*?)```\s+```text\n(.*?)```.*?```sh\n(resurs user .*?)resurs serve\n"
    commands, shown, adding_a_user = re.search(pattern, read("README.md"), re.DOTALL).groups()
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["sh", "-ec", commands + adding_a_user],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        input="a long enough password\n",
    )
    assert done.returncode == 0, done.stderr
    assert shown in "".join(f"{line.rstrip()}\n" for line in done.stdout.splitlines())
    assert f"customary life {(7.4 - 7) / 0.6 - 1 / 365.25:.2f} years" in done.stdout
    assert len(list(tmp_path.glob("*.html"))) == 1


def test_the_guide_goes_as_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = "".join(re.findall(r"```sh\n(.*?)```", read("docs/guide.md"), re.DOTALL))
    printed = []
    for shell, command in re.findall(r"(.*?)^resurs ([^\n]*)\n", script, re.DOTALL | re.MULTILINE):
        subprocess.run(["sh", "-ec", shell], check=True)
        done = resurs(*shlex.split(command))
        assert done.code == 0, done.err
        printed += [" ".join(done.out.split())] * command.startswith("assess")
    for shown in re.findall(r"```text\n(.*?)```", read("docs/guide.md"), re.DOTALL):
        assert " ".join(shown.split()) in " ".join(printed)
    first, doubted, settled, campaign, extended = printed
    assert "1 ok" in first
    assert f"minimum {16 * 114.3 / (2 * (415 / 3 + 0.4 * 16)):.2f} mm" in first
    assert "ReadingSuspect" in doubted
    assert "ReadingSuspect" not in settled
    assert "AssignedLifeEnding" in settled
    assert "wall at point elbow-1" in settled
    assert "Chance of any limit in 90 days:" in settled
    assert "1 keeps γ" in campaign
    assert "Chance of any limit by 2028-04-01:" in campaign
    assert "1 ok" in extended
    assert {path.suffix for path in tmp_path.iterdir()} >= {".html", ".xlsx"}
