"""seisdesk traveltime"""

import argparse
import json
import math
from dataclasses import fields

from seisdesk.cli.console import NOTHING_COMPUTED, SUCCESS, number
from seisdesk.cli.inputs import add_model_arguments, chosen_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, required=True)
    parser.add_argument("--distance", nargs="+", type=number, required=True, metavar="KM", help="epicentral")
    parser.add_argument("--depth", type=number, required=True, metavar="KM", help="of the source, below sea level")
    parser.add_argument("--elevation", type=number, default=0.0, metavar="M", help="of the sensor, above sea level")
    parser.add_argument("--phase", nargs="+", action="extend", metavar="NAME", help="default: P S")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def execute(options: argparse.Namespace) -> int:
    from seisdesk.core.traveltime.rays import TravelTimes, travel_times

    model, arrivals = chosen_model(options), []
    for phase in options.phase or "PS":
        times = travel_times(model, phase, options.distance, options.depth, elevation_m=options.elevation)
        for place, distance in enumerate(options.distance):
            values = {field.name: float(getattr(times, field.name)[place]) for field in fields(TravelTimes)}
            arrivals.append(
                {"phase": phase, "distance_km": distance} | {k: None if math.isnan(v) else v for k, v in values.items()}
            )
    if options.json:
        print(
            json.dumps(
                {"model": model.name, "depth_km": options.depth, "elevation_m": options.elevation, "arrivals": arrivals}
            )
        )
    else:
        print("phase   distance_km     time_s  slowness_s_km  takeoff_deg  deepest_km")
        found = "{time_s:11.3f}{slowness_s_km:15.5f}{takeoff_deg:13.1f}{deepest_km:12.1f}"
        for arrival in arrivals:
            print(
                ("{phase:8}{distance_km:11.2f}" + ("  no such ray" if arrival["time_s"] is None else found)).format(
                    **arrival
                )
            )
    return SUCCESS if any(arrival["time_s"] is not None for arrival in arrivals) else NOTHING_COMPUTED
