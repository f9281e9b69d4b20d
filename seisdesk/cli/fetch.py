"""seisdesk fetch"""

import argparse
from pathlib import Path

from seisdesk.cli.console import NOTHING_COMPUTED, SUCCESS, number, show_progress, warn
from seisdesk.io.fdsn import fetch
from seisdesk.model.request import Request
from seisdesk.model.times import parse_time

_SERVICES = {"stations": "station", "events": "event", "waveforms": "dataselect"}


def time(text: str) -> int:
    """An argument type, whose name shows in the complaint."""
    return parse_time(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("address", help="of the server, without /fdsnws")
    add("what", nargs="+", choices=list(_SERVICES))
    add("--start", type=time, required=True, metavar="TIME", help="such as 2024-01-31T12:00:00")
    add("--end", type=time, required=True, metavar="TIME")
    for name in "network", "station", "location", "channel":
        add(f"--{name}", default="*", metavar="CODES", help="with commas, * and ?")
    add("--region", nargs=3, type=number, metavar=("LAT", "LON", "KM"), help="a centre and a radius")
    add("--magnitude", type=number, metavar="M", help="the least, of events")
    add("--timeout", type=number, default=Request.timeout_s, metavar="S", help="the longest silence to wait through")
    add("--out", type=Path, default=Path(), metavar="FOLDER", help="default: the current one")


def execute(options: argparse.Namespace) -> int:
    request = Request(
        **{name: getattr(options, name) for name in ("address", "network", "station", "location", "channel", "region")},
        services=tuple(_SERVICES[name] for name in options.what),
        start_ns=options.start,
        end_ns=options.end,
        least_magnitude=options.magnitude,
        timeout_s=options.timeout,
    )
    paths, notes = fetch(request, options.out, show_progress, warn)
    show_progress(1, 1)
    warn(*(f"Skipped {note}" for note in notes))
    for path in paths:
        print(path)
    return SUCCESS if paths else NOTHING_COMPUTED
