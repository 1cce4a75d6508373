"""Keeps the C library from holding on to memory that the service has freed. It does nothing off glibc.

glibc gives threads arenas of their own, and memory that is freed in one cannot serve another. The service's
jobs move from thread to thread, so each arena grows to the largest job. Python runs one thread at a time,
which leaves little to gain from more arenas than one.
"""

import ctypes
import os
import platform
from functools import cache

_M_ARENA_MAX = -8  # from malloc.h


def use_one_arena() -> None:
    """Call it before threads start. A number of arenas that is set in the environment stands."""
    is_set = "MALLOC_ARENA_MAX" in os.environ or "malloc.arena_max" in os.environ.get("GLIBC_TUNABLES", "")
    if not is_set and (glibc := _glibc()):
        glibc.mallopt(_M_ARENA_MAX, 1)


def return_free_memory() -> None:
    """glibc by itself returns only what is free at the end of its heap."""
    if glibc := _glibc():
        glibc.malloc_trim(ctypes.c_size_t(0))


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
