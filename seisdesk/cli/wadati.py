"""seisdesk wadati"""

import argparse
from dataclasses import replace
from pathlib import Path

from seisdesk.cli.inputs import read_with
from seisdesk.cli.reporting import report
from seisdesk.cli.studying import add_study_arguments, gather


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser, with_waveforms=False)
    parser.add_argument(
        "--regions", nargs="?", const=True, type=Path, metavar="FILE", help="compare a project's regions, or GeoJSON's"
    )


def execute(options: argparse.Namespace) -> int:
    from seisdesk.analysis.wadati import analyse_regions, analyse_wadati, ratios_by_event
    from seisdesk.io.formats.readings import read_regions

    material = gather(options, ["picks"])
    study, events = material.study, material.located()
    if options.regions:
        regions = material.regions if options.regions is True else read_with(read_regions, options.regions, options)
        return report(analyse_regions(study, events, regions), options)
    summary = analyse_wadati(study, events)
    if len(events) > 1:
        summary = replace(summary, tables={"by_event": ratios_by_event(study, events), **summary.tables})
    return report(summary, options)
