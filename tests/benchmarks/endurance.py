"""5,000 seeded random actions in the example: errors, memory, and the state on reopening. It takes a seed."""

import gc
import os
import sys
import tempfile
import time
import traceback

import psutil

from tests.support.desk import Desk
from tests.support.random_use import RandomHand, shown_state

ACTIONS, BETWEEN_READINGS = 5000, 500


def main(seed=1):
    errors = []
    sys.excepthook = lambda kind, error, trace: errors.append(error)
    with tempfile.TemporaryDirectory() as home:
        os.environ["SEISDESK_HOME"] = home
        desk, start = Desk(), time.perf_counter()
        hand = RandomHand(desk, int(seed))
        for number in range(1, ACTIONS + 1):
            hand.act()
            if number % BETWEEN_READINGS == 0:
                desk.settle()
                gc.collect()
                megabytes, widgets = psutil.Process().memory_info().rss / 2**20, len(desk.application.allWidgets())
                print(
                    f"{number:,} actions: {megabytes:,.0f} MB, {widgets:,} widgets, {len(gc.get_objects()):,} objects"
                )
        print(f"{time.perf_counter() - start:.0f} s: {dict(hand.done)}")
        shown = shown_state(desk)
        errors += desk.failures
        desk.close()
        is_same = shown_state(again := Desk()) == shown
        again.close()
    for error in errors:
        traceback.print_exception(error)
    print(f"{len(errors)} errors; it reopens to {'the same' if is_same else 'ANOTHER'} state")
    sys.exit(bool(errors) or not is_same)


if __name__ == "__main__":
    main(*sys.argv[1:])
