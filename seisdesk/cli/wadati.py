"""seisdesk wadati"""

import argparse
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
    from seisdesk.analysis.wadati import analyse_regions
    from seisdesk.io.formats.readings import read_regions

    inquiry = gather(options, ["picks"])
    if not options.regions:
        return report(inquiry.wadati(), options)
    regions = inquiry.regions if options.regions is True else read_with(read_regions, options.regions, options)
    return report(analyse_regions(inquiry.study, inquiry.located(), regions), options)
