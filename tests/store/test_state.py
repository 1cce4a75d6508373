from concurrent.futures import ThreadPoolExecutor

import pytest


def test_any_text_is_a_key_and_comes_back(store):
    values = {f"a_/{name}": {"name": name} for name in ("", "шов", '"\\%', "\0", "\ud800")}
    for key, value in {**values, "ab/other": 1, "A_/other": 2}.items():
        store.state.set(key, value)
    assert store.state.under("a_/") == values
    store.state.set("a_/шов", None)
    assert (store.state.get("a_/шов", "none"), store.state.get("a_/\0")) == ("none", {"name": "\0"})
    with pytest.raises(ValueError, match="2000 bytes"):
        store.state.set("ш" * 400, 1)


def test_updates_take_turns(store):
    with ThreadPoolExecutor(4) as pool:
        counts = pool.map(lambda _: store.state.update("count", lambda count: count + 1, 0), range(20))
        assert sorted(counts) == list(range(1, 21))
