"""The service's tuning of glibc's allocator."""

import platform
import subprocess
import sys

import pytest

from resurs.daemon import memory

# Four threads allocate at once. glibc then prints a heading for each of its arenas.
PROGRAM = f"""
import ctypes, runpy, threading
runpy.run_path({memory.__file__!r})["use_one_arena"]()
together = threading.Barrier(4)
threads = [threading.Thread(target=lambda: (bytearray(5000), together.wait())) for _ in range(4)]
[thread.start() for thread in threads], [thread.join() for thread in threads]
ctypes.CDLL(None).malloc_stats()
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc has arenas")
@pytest.mark.parametrize(
    ("environment", "arenas"),
    [({}, 1), ({"MALLOC_ARENA_MAX": "3"}, 3), ({"GLIBC_TUNABLES": "glibc.malloc.arena_max=2"}, 2)],
)
def test_threads_share_one_arena_unless_the_user_says_otherwise(monkeypatch, environment, arenas):
    for name in "MALLOC_ARENA_MAX", "GLIBC_TUNABLES":
        monkeypatch.delenv(name, raising=False)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    done = subprocess.run([sys.executable, "-S", "-c", PROGRAM], capture_output=True, text=True, check=True)
    assert done.stderr.count("Arena ") == arenas


def test_another_c_library_is_left_alone(monkeypatch):
    monkeypatch.setattr(platform, "libc_ver", lambda: ("", ""))
    assert memory._glibc.__wrapped__() is None
