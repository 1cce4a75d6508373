"""Waits for conditions."""

import os
import time

# It only bounds a failure, so it allows for a machine that is many times slower than usual.
PATIENCE_S = float(os.environ.get("TEST_PATIENCE_S", 240))


def wait_for(condition, what="the condition", timeout_s=PATIENCE_S):
    """The condition's first true value. It is asked ever less often, to leave the processor to the work."""
    started_s = time.monotonic()
    while not (value := condition()):
        waited_s = time.monotonic() - started_s
        if waited_s > timeout_s:
            raise AssertionError(f"gave up waiting for {what() if callable(what) else what}")
        time.sleep(min(0.01 + waited_s / 10, 0.5))
    return value
