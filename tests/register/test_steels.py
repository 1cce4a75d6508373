import pytest

from resurs.register.materials import Material, Materials
from resurs.register.steels import PIPE_STEELS
from tests.test_docs import rows

SPELLINGS = {
    (240, 415): "A106 Gr. B|ASTM A106-B|a106b|A106 Grade B|SA-106 Gr.B|ASME SA106B SMLS|А106 В|A333 Gr. 6",
    (245, 415): "API 5L B|API 5L Gr. B|API-5L Grade B PSL1|L245N|API 5L BN",
    (360, 460): "API 5L X52|X52|X-52|API 5L Gr. X52 PSL2|X52M|L360|Х52|L360NB",
    (170, 485): "TP316L|316L|ASTM A312 TP316L|A312 Gr. TP 304L|SS316L|316L SS|AISI 316 L|TP316/TP316L"
    "|316L/316|SUS 304L|UNS S31603",
    (205, 515): "TP304|316|Type 321|304 stainless steel|SA-312 TP316|316SS",
    (245, 412): "Сталь 20|Ст20|ст. 20|20|Steel 20|St20|Cт20|Сталь 20 по ГОСТ 8731-74|Сталь 20 ТУ 14-3Р-55",
    (265, 430): "09Г2С|09G2S|09г2с|Сталь 09Г2С|09Г2C|ст.09Г2С|09Г2С-12",
    (216, 510): "12Х18Н10Т|12X18H10T|12Kh18N10T|сталь 12х18н10т",
}


def materials(*tables):
    return Materials(map(Material.model_validate, tables))


@pytest.mark.parametrize(("strengths", "spellings"), SPELLINGS.items())
def test_a_steel_is_found_as_people_type_it(strengths, spellings):
    for spelling in spellings.split("|"):
        steel = Materials().find(spelling)
        assert (steel.yield_mpa, steel.tensile_mpa, steel.toughness_mpa_sqrt_m) == (*strengths, None), (
            spelling
        )


@pytest.mark.parametrize(
    "grade",
    ["A106", "A106 Gr. A", "A333 Gr. 3", "B", "Grade 3", "20Х", "20К", "St52", "316Ti", "Alloy 20", "steel"],
)
def test_another_grade_is_not_taken_for_its_neighbour(grade):
    with pytest.raises(ValueError, match="unknown material"):
        Materials().find(grade)


def test_no_two_steels_share_a_spelling():
    for steel in PIPE_STEELS:
        assert {Materials().find(name).name for name in (steel.name, *steel.aliases)} == {steel.name}


def test_the_steel_of_the_paper_still_takes_its_yield_from_hardness():
    steel = Materials().find("Сталь 08Х18Н10Т")
    assert (steel.yield_mpa, steel.yield_per_hb_mpa, steel.specified_yield_mpa) == (None, 1.7, 210)


def test_a_certificate_overrides_a_steel_under_all_its_spellings():
    own = materials({"name": "Ст20", "yield_strength": "280 MPa"})
    steel = own.find("Steel 20")
    assert (steel.name, steel.yield_mpa, steel.tensile_mpa) == ("Ст20", 280, 412)


def test_two_own_materials_stay_apart_though_they_spell_one_steel():
    own = materials(
        {"name": "316L", "yield_strength": "200 MPa", "toughness": "90 MPa*m^0.5"},
        {"name": "TP316L", "yield_strength": "260 MPa"},
    )
    found = [(steel.yield_mpa, steel.toughness_mpa_sqrt_m) for steel in map(own.find, ("316L", "TP316L"))]
    assert found == [(200, 90), (260, None)]


def test_the_manual_lists_each_steel_as_it_is_built_in():
    listed = rows("docs/methods/minimum.md", "Pipe steels")
    assert [name for name, *_ in listed] == [steel.name for steel in PIPE_STEELS]
    for name, spellings, *strengths in listed:
        [steel] = {Materials().find(spelling) for spelling in (name, *spellings.split(", "))}
        assert [steel.yield_mpa, steel.tensile_mpa] == [*map(float, strengths)]
