"""No number under the minimum, in a column of unknown meaning, leaves the asset ok."""

import random
from contextlib import suppress
from pathlib import Path

from resurs.errors import ResursError
from resurs.ingest.intake import Intake
from resurs.ingest.tables.file import TableFile
from resurs.ingest.tables.lexicon import WORDS
from resurs.settings.csv import TableOptions
from resurs.site import load_site
from resurs.store import Store
from tests.support.sites import resurs, write_site
from tests.support.tables import read

MINIMUM_MM = 7
HEADERS = (  # noqa: SIM905
    "|Foo|Btm|X1|Z|Elbow|Weld toe|Recheck|Near support|Under insulation|Air side|Min|Lowest|Average|Spot min"
    "|Wall after cleaning|Second reading|Depth|Notes|Result|Wanddicke|Épaisseur|壁厚|Повтор|У опоры"
    "|Под изоляцией|Зона Б|Контроль|Мин.|Outer radius|Material thickness|Downstream (D/S)|Доп. замер"
).split("|")
HEADERS += ["Weld", "Joint", "Шов", "Axial", "Deviation from nominal", "Wall at insulation", "Min thickness"]
POSITIONS = ["Bottom", "C", "P3", "9", "Thickness 2"]  # these are read in some layouts
# Beside any other word, one for a gauge's state or for a whole number still says what the column is.
KNOWN = [
    word.replace("*", "а")
    for concept, words in WORDS.items()
    for word in words.split()
    if concept not in ("device", "status", "number", "count")
]
CELLS = ["{:g}", "{:g}", "{:g}", "{:g} mm", "<{:g}", "thin spot of {:g} mm"]
UNITS = {" (mm)": 1, ", мм": 1, " (in)": 25.4, " [mils]": 0.0254, " (µm)": 0.001}
LAYOUTS = [  # the header, a row, and what the options must add
    (["Line No", "CML", "Date", "Thickness (mm)"], ["W-7", "{n}", "2025-05-15", "{wall}"], {}),
    (["Точка", "Толщина стенки, мм", "Фактическая, мм"], ["{n}", "10", "{wall}"], {"time": "2025-05-15"}),
    (["CML", "Nominal", "12", "3", "6"], ["{n}", "10", *["{wall}"] * 3], {"time": "2025-05-15"}),
    (["Date", "P1", "P2"], ["2025-05-1{n}", "{wall}", "{wall}"], {}),
    (["CML", "2021-05-15", "2025-05-15"], ["{n}", "{wall}", "{wall}"], {}),
    (["Thickness (mm)", "A", "B"], ["{n}", "{wall}", "{wall}"], {"time": "2025-05-15"}),
    (["Timestamp", "Value", "Status"], ["2025-05-1{n} 10:00", "{wall}", "Good"], {}),
    (["Point", "Thickness"], ["p{n}", "10"], {"time": "2025-05-15"}),
]


def unknown_header(generator):
    """One of the usual ones, a strange word among known ones, or the wall at some known thing."""
    strange = "".join(generator.choice("bkmvz") + generator.choice("aou") for _ in range(3))
    mixed = [strange, *generator.sample(KNOWN, generator.randint(0, 3))]
    generator.shuffle(mixed)
    beside = generator.choice(
        [word for concept in ("layer", "size", "other", "part") for word in WORDS[concept].split()]
    )
    wall_at = f"{generator.choice(['Wall', 'Thickness'])} at {beside.replace('*', 'а')}"
    return generator.choice([*map(generator.choice, (HEADERS, POSITIONS)), " ".join(mixed), wall_at])


def thin_cell(generator):
    """A wall under the minimum, or a hole, in any unit; and what its header says of the unit."""
    thin_mm = round(generator.uniform(0.6, MINIMUM_MM - 0.6), generator.choice([0, 1, 1, 2]))
    if generator.random() < 0.3:
        return generator.choice(CELLS).format(thin_mm), ""
    unit, size_mm = generator.choice(list(UNITS.items()))
    unsaid = size_mm > 0.01 and generator.random() < 0.5
    return f"{generator.choice([thin_mm, thin_mm, 0]) / size_mm:.4g}", "" if unsaid else unit


def table(generator):
    """A sound survey, with one more column in which one cell is thin."""
    header, pattern, options = generator.choice(LAYOUTS)
    name = unknown_header(generator)
    count, at = generator.randint(1, 5), generator.randint(0 if name else 1, len(header))
    rows = [
        [cell.format(n=n + 1, wall=f"{generator.uniform(9, 9.9):.1f}") for cell in pattern]
        for n in range(count)
    ]
    cells = [generator.choice(["", "9.5", "n/a", "9.8", "", "250"]) for _ in rows]
    logged = header[0] in ("Date", "Timestamp")  # there, later readings may rightly overrule a thin one
    cells[-1 if logged else generator.randrange(count)], unit = thin_cell(generator)
    for row, cell in zip([header := list(header), *rows], [name and name + unit, *cells], strict=True):
        row.insert(at, cell)
    return "".join(";".join(row) + "\n" for row in (header, *rows)), options


def test_no_thin_number_leaves_exit_code_0_and_the_asset_ok(tmp_path):
    generator, silent = random.Random(16), []
    for _ in range(250):
        text, options = table(generator)
        with suppress(ResursError):
            found = read(tmp_path, text, asset="W-7", quantity="thickness", **options)
            silent += [] if found.rejects else [(text, options)]
    assert len(silent) >= 3
    sound = "CML;Thickness\n1;9.9\n", {"time": "2025-05-15"}
    assert assessed_as_ok(tmp_path / "site", [sound, *silent]) == [sound[0]]


def assessed_as_ok(folder, tables):
    """Each table is of an asset of its own, so that one store and one assessment serve them all."""
    tables = {f"W-{number}": table for number, table in enumerate(tables)}
    asset = (Path(__file__).parent / "cases" / "resurs.toml").read_text().split("\n\n")[0]
    config = write_site(folder, "\n".join(asset.replace("W-7", name) for name in tables))
    site, path = load_site(config), folder / "t.csv"
    with Store.open(site.settings) as store:
        for name, (text, options) in tables.items():
            path.write_text(text.replace("W-7", name), encoding="utf-8")
            file = TableFile(path, site, TableOptions(asset=name, quantity="thickness", **options))
            assert not file.store(Intake(store, site.register)).failed
    found = resurs("assess", "--as-of", "2025-05-16", "-c", config, "--format", "json").json()["assets"]
    assert len(found) == len(tables)
    return [tables[asset["asset"]][0] for asset in found if asset["status"] == "ok"]
