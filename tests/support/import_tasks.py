"""Tasks for the import process, which finds them by this module's name."""

import os

from resurs.errors import StoreUnavailableError


def process_id(site, intake, progress):
    print("a library's chatter")
    progress(0.5)
    return os.getpid(), intake.clock(), len(site.register)


def find_the_store_locked(*_):
    raise StoreUnavailableError("locked")


def take_four_gigabytes(*_):
    return len(bytes(4_000_000_000))


def abort(*_):
    os.abort()
