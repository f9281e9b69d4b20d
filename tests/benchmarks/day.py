"""Opening and browsing a day of 300 channels. It writes 3 GB of synthetic records to a temporary folder."""

import tempfile
from pathlib import Path

from tests.benchmarks.archives import write_archive
from tests.benchmarks.pan import probe


def main():
    with tempfile.TemporaryDirectory() as name:
        folder, home = Path(name) / "records", Path(name) / "home"
        write_archive(folder, 86400)
        print("first opening, with indexing: {full_view_s:.1f} s".format(**probe("open", folder, home)))
        text = (
            "once indexed: first traces {first_traces_s:.1f} s, whole view {full_view_s:.1f} s\n"
            "300 channels: a jump to another 10 minutes {jump_s:.1f} s, the whole day {whole_day_s:.0f} s\n"
            "peak memory {megabytes:.0f} MB"
        )
        print(text.format(**probe("browse", folder, home)))


if __name__ == "__main__":
    main()
