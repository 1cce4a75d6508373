"""No number under the minimum, in a column of unknown meaning, passes in silence."""

import random

from resurs.errors import ResursError
from tests.support.tables import read

MINIMUM_MM = 7
HEADERS = [
    *(
        "",
        "Foo",
        "Btm",
        "X1",
        "Z",
        "Elbow",
        "Weld toe",
        "Recheck",
        "Near support",
        "Under insulation",
        "Air side",
    ),
    *(
        "Min",
        "Lowest",
        "Average",
        "Spot min",
        "Wall after cleaning",
        "Second reading",
        "Depth",
        "Notes",
        "Result",
    ),
    *("Wanddicke", "Épaisseur", "壁厚", "Повтор", "У опоры", "Под изоляцией", "Зона Б", "Контроль", "Мин."),
]
UNITS = ["", "", " (mm)", ", мм"]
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


def table(generator):
    """A sound survey, with one more column in which one cell is thin."""
    header, pattern, options = generator.choice(LAYOUTS)
    count, at = generator.randint(1, 5), generator.randint(1, len(header))
    rows = [
        [cell.format(n=n + 1, wall=f"{generator.uniform(9, 9.9):.1f}") for cell in pattern]
        for n in range(count)
    ]
    thin = round(generator.uniform(0.6, MINIMUM_MM - 0.6), generator.choice([0, 1, 1, 2]))
    cells = [generator.choice(["", "9.5", "n/a", "250"]) for _ in rows]
    cells[generator.randrange(count)] = generator.choice(["{:g}", "{:g}", "{:g} mm", "<{:g}"]).format(thin)
    name = generator.choice(HEADERS)
    for row, cell in zip(
        [header := list(header), *rows], [name and name + generator.choice(UNITS), *cells], strict=True
    ):
        row.insert(at, cell)
    return "".join(";".join(row) + "\n" for row in (header, *rows)), options


def test_a_thin_number_is_stored_or_asked_about(tmp_path):
    generator, outcomes = random.Random(16), set()
    for _ in range(300):
        text, options = table(generator)
        try:
            found = read(tmp_path, text, asset="W-7", quantity="thickness", **options)
        except ResursError:
            outcomes.add("asked")
            continue
        stored = any(
            value < MINIMUM_MM for _, quantity, _, _, value in found.readings if quantity == "thickness"
        )
        assert stored or found.rejects, text
        outcomes.add("stored" if stored else "rejected")
    assert outcomes == {"asked", "stored", "rejected"}
