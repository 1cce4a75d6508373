import pytest

from resurs.register.points import Point

SPELLINGS = {
    "B31.3": "b31.3|ASME B31.3-2016|ASME B31.3 (2020)|ANSI/ASME B31.3|В31.3",
    "B31.3-IX": "B31.3 Ch. IX|ASME B31.3-2016, Chapter IX",
    "EN 13480": "EN13480-3|BS EN 13480-3:2017",
    "GOST 32388": "ГОСТ 32388-2013|ГОСТ Р 32388",
}


def code(text):
    return Point.model_validate({"id": "a", "design_code": text}).design_code


@pytest.mark.parametrize(("name", "spellings"), SPELLINGS.items())
def test_a_code_is_found_as_people_type_it(name, spellings):
    assert {code(spelling) for spelling in spellings.split("|")} == {name}


@pytest.mark.parametrize("text", ["B31.1", "B31.8", "EN 13445", "EN 13480-2", "B31.3-2022 Chapter IX"])
def test_another_code_is_not_taken_for_its_neighbour(text):
    with pytest.raises(ValueError, match="unknown code"):
        code(text)
