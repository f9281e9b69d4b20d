import csv
import json
import subprocess
import sys
from contextlib import closing

import pytest

from seisdesk import Event
from seisdesk.cli.main import main
from seisdesk.io.project.store import Project
from tests.support.synthetic import CRUST, Site
from tests.support.tables import input_options, rows_of

SITE = Site()
RING = SITE.ring()
GOOD = SITE.event(RING, (3, -4, 10), name="good")
SPARSE = Event("sparse", GOOD.picks[:2])


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return ["locate", *input_options(tmp_path, RING, [GOOD, SPARSE], CRUST)]


def test_crust3d(data, tmp_path):
    folder, out = data / "crust3d", tmp_path / "out.csv"
    inputs = [f"--{name}={folder / name}.csv" for name in ("stations", "picks", "model")]
    assert main(["locate", *inputs, f"--out={out}"]) == 0
    scorer = [sys.executable, data.parent / "tools" / "score.py", out, folder / "truth.csv"]
    score = json.loads(subprocess.check_output(scorer))
    assert score["located"] == "600/600"
    assert score["epicentre_median_km"] <= 0.36
    assert score["depth_median_km"] <= 0.50
    assert 0.80 <= score["ellipse_coverage"] <= 0.95
    assert 0.80 <= score["depth_coverage"] <= 0.95
    assert score["semi_major_median_km"] <= 0.70


def test_results_go_to_standard_output_and_remarks_to_standard_error(command, capsys):
    assert main(command) == 0
    output = capsys.readouterr()
    good, sparse = csv.DictReader(output.out.splitlines())
    assert float(good["depth_km"]) == pytest.approx(10, abs=0.05)
    assert sparse["status"].startswith("not located")
    assert "located 1 of 2 events" in output.err


def test_options_reach_the_locator(command, tmp_path):
    options = "--fix-depth=7 --origin-time=s-p --solve-velocity --uncertainty=linear --out=a.csv --residuals=b.csv"
    assert main(command + options.split()) == 0
    row = rows_of(tmp_path / "a.csv")[0]
    assert (float(row["depth_km"]), row["time_fixed"]) == (7, "true")
    assert float(row["velocity_factor"]) != 1
    assert len(rows_of(tmp_path / "b.csv")) == 18


def test_project_is_located_and_left_unchanged(tmp_path, capsys):
    with closing(Project(path := tmp_path / "one.seisdesk", create=True)) as project:
        project.edit(lambda: (project.add_stations(RING), project.add_event(GOOD), project.set_setting("model", CRUST)))
    before = path.read_bytes()
    assert main(["locate", str(path)]) == 0
    assert "\ngood," in capsys.readouterr().out
    assert path.read_bytes() == before


@pytest.mark.parametrize("options", [["--out=a.csv"], ["--out=a.xml"], ["--origin-time=s-p", "--out=a.csv"]])
@pytest.mark.parametrize(("stations", "events"), [(RING, [SPARSE]), (RING, []), ([], [GOOD]), ([], [])])
def test_nothing_to_locate_exits_1(command, tmp_path, stations, events, options):
    input_options(tmp_path, stations, events, CRUST)
    assert main([*command, *options, "--residuals=b.csv"]) == 1
    assert len(rows_of(tmp_path / "b.csv")) == sum(len(event.picks) for event in events)


@pytest.mark.parametrize("name", ["stations", "picks", "model"])
@pytest.mark.parametrize("content", [b"", bytes(range(256)) * 4, b"\xff\xfea", b"a,b\n1,2\n"], ids=len)
def test_unreadable_file_exits_2_and_is_named(command, tmp_path, capsys, name, content):
    (tmp_path / f"{name}.csv").write_bytes(content)
    assert main(command) == 2
    output = capsys.readouterr()
    assert f"{name}.csv" in output.err
    assert not output.out


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--picks=none.csv", "none.csv: cannot be read"),
        ("--model=prem", "no built-in model"),
        ("--fix-depth=nan", "finite"),
        ("--fix-depth=900", "between"),
        ("--encoding=foo", "not a known encoding"),
        ("--model-error=5", "share"),
        ("--uncertainty=none", "invalid choice"),
        ("--out=picks.csv", "would lose"),
        ("--out=none/a.csv", "folder does not exist"),
        ("--out=.", "folder"),
    ],
)
def test_bad_option_exits_2(command, capsys, option, cause):
    assert main([*command, option]) == 2
    assert cause in capsys.readouterr().err
