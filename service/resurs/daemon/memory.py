"""Keeps the service from holding on to memory that it no longer uses. Of C libraries, it tunes only glibc.

glibc gives threads arenas of their own, and memory that is freed in one cannot serve another. The service's
jobs move from thread to thread, so each arena grows to the largest job. Python runs one thread at a time,
which leaves little to gain from more arenas than one.
"""

import ctypes
import gc
import os
import platform
from functools import cache
from itertools import count

_M_ARENA_MAX = -8  # from malloc.h
_FULL_SEARCH_EVERY = 15  # calls; a search of all objects holds up every thread for some tenths of a second

_calls = count(1)


def use_one_arena() -> None:
    """Call it before threads start. A number of arenas that is set in the environment stands."""
    is_set = "MALLOC_ARENA_MAX" in os.environ or "malloc.arena_max" in os.environ.get("GLIBC_TUNABLES", "")
    if not is_set and (glibc := _glibc()):
        glibc.mallopt(_M_ARENA_MAX, 1)


def return_free_memory() -> None:
    """Call it a few times a minute.

    The command makes Python look for cycles seldom, so SQLAlchemy's would pile up to tens of megabytes.
    glibc by itself returns only what is free at the end of its heap.
    """
    gc.collect(1 if next(_calls) % _FULL_SEARCH_EVERY else 2)
    if glibc := _glibc():
        glibc.malloc_trim(ctypes.c_size_t(0))


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
