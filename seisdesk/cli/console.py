"""Exit codes, and what goes to standard error."""

import argparse
import math
import sys

SUCCESS, NOTHING_COMPUTED, BAD_INPUT = 0, 1, 2


def warn(*messages: str) -> None:
    for message in messages:
        print(f"seisdesk: {message}", file=sys.stderr)


def show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(f"\r{done} of {total}" if done < total else "\r\x1b[K", end="", file=sys.stderr, flush=True)


def number(text: str) -> float:
    """An argument type that, unlike float, refuses 'nan' and 'inf'."""
    if not math.isfinite(value := float(text)):
        raise argparse.ArgumentTypeError(f"{text} is not a finite number")
    return value
