"""Good, bad and unknown statuses."""

import pytest

from resurs.ingest.statuses import is_bad, is_good

GOOD = {
    "status": [None, "", "OK", "Good", "GoodLocalOverride", "ALARM", "no error", 0, "0.0", 192, True],
    "Quality": ["good", 192, 100, 0.98],
    "isValid": [True, 1, "yes"],
    "error_code": [False, 0, "none"],
}
NOT_GOOD = {
    "status": ["Bad", "UncertainLastUsableValue", "not ok", "low signal", "E17", 1, 2156658688, False],
    "Quality": [0, 64, 88, 500, 0.1],
    "isValid": [False, 0, "no"],
    "error_code": [True, 1, 192, "timeout"],
}


@pytest.mark.parametrize("name", GOOD)
def test_only_a_status_known_to_be_good_vouches_for_its_reading(name):
    assert [status for status in GOOD[name] + NOT_GOOD[name] if is_good(name, status)] == GOOD[name]


@pytest.mark.parametrize(
    ("name", "bad", "unknown"),
    [
        (
            "status",
            ["Comm Failure", "not ok", "low signal", "E17", -1, 2**31, "0x40000000", False],
            [1, "TX"],
        ),
        ("Quality", [0, 24, 64, 500, 0.1, "UncertainLastUsableValue"], [1, 3, 87, 0.85, "A"]),
        ("isValid", [False, 0, "no"], [2]),
        ("error_code", [True, 1, "x"], []),
        ("errors", ["E2"], [2]),
        ("flags", ["stale"], [4, "periodic"]),
    ],
)
def test_a_makers_own_code_is_not_known_to_be_bad(name, bad, unknown):
    assert [status for status in bad + unknown + GOOD.get(name, []) if is_bad(name, status)] == bad


def test_the_users_list_takes_the_place_of_the_usual_codes():
    assert [is_good("status", status, [1, "Fit"]) for status in ("1", "FIT", 0)] == [True, True, False]
    assert is_good("error", False, [1])
