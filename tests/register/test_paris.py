import pytest
from pydantic import ValidationError

from resurs.register.assets import Asset

BS_7910 = {"id": "L", "paris_c": "5.21e-13 mm", "paris_n": 3}  # 1.65e-8 mm for K in MPa·√m


@pytest.mark.parametrize(
    ("constants", "expected_mm"),
    [
        ({"paris_k_unit": "N/mm^1.5"}, 1.65e-8),
        ({"paris_k_unit": "MPa*m^0.5"}, 5.21e-13),
        ({"paris_c": "3.6e-10 in", "paris_k_unit": "ksi*in^0.5"}, 6.9e-9),  # Barsom's, as printed in both
    ],
)
def test_the_unit_of_k_may_be_stated(constants, expected_mm):
    asset = Asset.model_validate(BS_7910 | constants | {"point": [{"id": "weld"}]})
    assert asset.paris_c_mm == asset.at("weld").paris_c_mm == pytest.approx(expected_mm, rel=0.005, abs=0)
    assert asset.paris_c_doubt is None


@pytest.mark.parametrize(
    ("c", "n", "questioned", "too_slow"),
    [
        ("5.21e-13 mm", 3, True, True),
        ("1.65e-11 mm", 3, True, True),  # metres taken for mm
        ("1e-8 m", 4, True, False),
        ("1.65e-11 m", 3, False, False),
        ("5.6e-12 m", 3.25, False, False),
        ("1e-8 mm", None, False, False),
    ],
)
def test_a_constant_far_from_any_metals_is_questioned(c, n, questioned, too_slow):
    asset = Asset.model_validate({"id": "L", "paris_c": c, "paris_n": n})
    assert (asset.paris_c_doubt is not None, asset.paris_c_too_slow) == (questioned, too_slow)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"paris_k_unit": "MPa"}, "not a unit of fracture toughness"),
        ({"paris_k_unit": "N/mm^1.5", "paris_n": None}, "needs paris_c and paris_n"),
        ({"paris_k_unit": "N/mm^1.5", "paris_n": "steep"}, "paris_n"),
        ({"paris_k_unit": "N/mm^1.5", "paris_n": 1e9}, "paris_n"),
        ({"paris_k_unit": "N/mm^1.5", "paris_c": 5e-13}, "needs a number and a unit"),
    ],
)
def test_a_fault_names_its_key(keys, message):
    with pytest.raises(ValidationError, match=message):
        Asset.model_validate(BS_7910 | keys)
