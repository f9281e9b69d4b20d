import shutil
import subprocess

import numpy as np
import pytest
from PySide6.QtCore import Qt

import seisdesk
from seisdesk.model.design import LAYERS, DesignSettings
from tests.support.studies import result_of


@pytest.fixture
def desk(example):
    """On a layer that has no slow form."""
    example.controller.assessing.set_settings(DesignSettings(layer="gap_deg"))
    example.press("Ctrl+5")
    return example


def choose_layer(desk, name):
    desk.window.workspaces.docks["Layer"].widget().currentWidget().form.editors["layer"].setCurrentIndex(
        list(LAYERS).index(name)
    )


def plan_of(desk):
    page = desk.dock("Plan").currentWidget()
    return page, page.map


def spot(chart, across, down):
    return chart.area.left() + across * chart.area.width(), chart.area.top() + down * chart.area.height()


def place_of(chart, code):
    return chart.pixels(chart.places_km([s for s in chart.stations if s.code == code]))[0]


def test_the_map_follows_a_drag_on_a_still_scale_and_is_then_made_exact(desk):
    choose_layer(desk, "epicentre_shift_km")
    (_, chart), inventory = plan_of(desk), desk.state.project.inventory().stations
    before = chart.field
    assert before.is_exact and chart.captions[1] == "Exact"
    desk.grab(chart, place_of(chart, "HM"))
    desk.move(chart, end := spot(chart, 0.5, 0.9))
    desk.settle()
    assert chart.captions[1] == "Linearised" and chart.field.levels == before.levels
    assert not desk.state.undo_stack and place_of(chart, "HM") == pytest.approx(end, abs=1)
    assert chart.field.values[5, 50] < 0.8 * before.values[5, 50]
    desk.release(chart, end)
    assert chart.field.is_exact and len(desk.state.undo_stack) == 1
    assert desk.state.project.inventory().stations == inventory
    desk.press("Ctrl+Z")
    assert chart.field.values == pytest.approx(before.values, nan_ok=True)


def test_escape_abandons_a_drag_and_the_exact_map_can_be_cancelled(desk):
    _, chart = plan_of(desk)
    chart.setFocus()
    desk.grab(chart, start := place_of(chart, "HM"))
    desk.move(chart, spot(chart, 0.5, 0.9))
    desk.press("Escape")
    assert place_of(chart, "HM") == pytest.approx(start) and not desk.state.undo_stack
    choose_layer(desk, "depth_error_km")
    desk.wait(lambda: desk.controller.jobs)
    desk.controller.cancel_jobs()
    desk.settle()
    assert chart.field.layer == "depth_error_km" and chart.captions[1] == "Linearised"


def test_stations_are_added_edited_switched_and_removed_by_hand(desk):
    (_, chart), table = plan_of(desk), desk.dock("Scenario").currentWidget().table
    planning, picks = desk.controller.planning, desk.state.picks
    chart.setFocus()
    desk.click(chart, spot(chart, 0.2, 0.8))
    desk.press("Space")
    assert (table.rows[-1].code, table.rows[-1].is_on) == ("N1", False)
    for column, text in (3, "0.2"), (2, "1"), (1, "<b>NEW"), (2, "2"), (5, "north"):
        table.setFocus()
        desk.double_click(table, desk.cell(table, 9, column))
        desk.type(text)
        desk.press("Return")
        assert len(desk.dismiss_messages()) == (text in ("2", "north"))
    new = desk.state.project.design().scenario.stations[-1]
    assert (new.code, new.components, new.timing_error_s) == ("<b>NEW", 1, 0.2)
    chart.setFocus()
    desk.press("Delete")
    assert len(planning.design.scenario.stations) == 9 and desk.state.picks == picks


def test_every_layer_has_contours_on_the_map_and_in_the_section(desk):
    page, chart = plan_of(desk)
    desk.push(page, "Section")
    desk.drag(chart, spot(chart, 0.1, 0.5), spot(chart, 0.9, 0.5))
    desk.push(page, "Add Station")
    desk.grab(chart, place_of(chart, "HM"))
    desk.move(chart, spot(chart, 0.9, 0.6))  # a station in hand holds back the exact maps
    for name in LAYERS:
        choose_layer(desk, name)
        for maps in desk.controller.assessing.map, desk.controller.assessing.section:
            desk.wait(lambda maps=maps, name=name: maps.result.layer == name)
            assert maps.result.contours, name
        assert not desk.window.grab().isNull()


def test_a_click_gives_the_same_source_as_the_command_line(desk, page_of):
    _, chart = plan_of(desk)
    page_of(desk, "Assessment", "Outages")
    desk.grab(chart, spot(chart, 0.6, 0.6), Qt.KeyboardModifier.ShiftModifier)
    desk.release(chart, spot(chart, 0.6, 0.6))
    page, place = page_of(desk, "Assessment"), desk.controller.assessing.source_place
    assert all(page.live.result.outlines) and len(page.live.result.cloud) == 1000
    found = result_of("design", desk.state.project.path, "--at", place.latitude, place.longitude)
    assert page.live.summary.facts["depth_high_km"] == pytest.approx(found["depth_high_km"])


def test_from_an_empty_map_to_twelve_stations_and_a_report(desk, page_of, tmp_path):
    desk.run("File/New Network Plan…")
    dialog = desk.application.activeModalWidget()
    choose_layer(desk, "gap_deg")
    dialog.latitude.setValue(46.3)
    dialog.longitude.setValue(7.5)
    desk.push(dialog, "OK")
    page, chart = plan_of(desk)
    for angle in np.arange(9) * 0.7:
        desk.click(chart, spot(chart, 0.5 + 0.35 * np.sin(angle), 0.5 + 0.35 * np.cos(angle)))
    desk.push(page, "Target")
    desk.loop(chart, [spot(chart, *each) for each in ((0.4, 0.4), (0.6, 0.4), (0.6, 0.6), (0.4, 0.6))])
    promised = (sites := page_of(desk, "Assessment", "Sites")).live.summary.facts["mean_error_after_km"]
    desk.push(sites, "Apply as New Scenario")
    assert sites.live.summary.facts["mean_error_before_km"] == pytest.approx(promised, rel=0.01)
    compare = page_of(desk, "Assessment", "Compare")
    assert [row["stations"] for row in compare.tables["scenarios"].rows] == [9, 12]
    assert compare.live.summary.facts["depth_error_change_per_cent"] < -30
    assert np.nanmax(compare.maps[2].field.values) <= 1e-3  # more stations never widen a gap
    for command, name in ("Plan…", "plan.csv"), ("Report…", "report.pdf"):
        desk.run(f"Network/Export/{command}")
        desk.answer_file_dialog(tmp_path / name)
    assert len(seisdesk.read_stations(tmp_path / "plan.csv")) == 12
    assert (tmp_path / "report.pdf").read_bytes().count(b"/Type /Page\n") == 1
    if shutil.which("pdftotext"):
        assert "N12" in subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True)

    design = desk.controller.planning.stored
    desk.controller.files.save_as(tmp_path / "plan.seisdesk")
    desk.run("File/Open Example")
    desk.controller.files.open([tmp_path / "plan.seisdesk"])
    desk.settle()
    assert desk.controller.planning.stored == design and not desk.state.inventory.stations
    assert result_of("design", tmp_path / "plan.seisdesk", "--scenario", "Plan")["stations"] == 9


def test_candidates_from_a_file_and_the_catalogue_as_target(desk, page_of, tmp_path):
    (path := tmp_path / "sites.csv").write_text(
        "station,latitude,longitude\nFAR,45,150\nNEAR,35.42,133.85\nTT,35,134\n"
    )
    desk.run("Network/Scenario/Add Candidate Sites…")
    desk.answer_file_dialog(path)
    desk.push(desk.dock("Layer"), "The catalogue is the target")
    page = page_of(desk, "Assessment", "Sites")
    page.forms[0].editors["count"].setValue(1)
    page.forms[0].editors["suggests"].setFocus()
    desk.press("End")
    desk.push(page, "Apply")
    assert [(s.code, s.is_on) for s in desk.controller.planning.stored.scenario.stations[9:]] == [
        ("FAR", False),
        ("NEAR", True),
    ]
