"""The dock on a plan that lacks the columns `replaces` and `field_offset_db`."""

import shutil

import numpy as np
import pytest
from helpers import FREE_SPACE_DBUVM, SAMPLES, station
from mastline import InputError, read_stations
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest


@pytest.fixture
def window(plugin, tmp_path):
    plugin.main_window.loader.open_plan(shutil.copy(SAMPLES / "plan_format_1.gpkg", tmp_path))
    return plugin.main_window


def enter(window, name, text):
    entry = window.dock.form.entries[name]
    entry.selectAll()
    QTest.keyClicks(entry, text)
    QTest.keyClick(entry, Qt.Key.Key_Return)


def propose(window):
    """Add a station that replaces the plan's first, by the form."""
    window.workspace.add(window.workspace.new_cells(50.3, -3.5))
    combo = window.dock.form.choices["replaces"]
    assert combo.count() == 4 and combo.findData("New site") < 0
    combo.setCurrentIndex(combo.findData("Höhe"))
    combo.activated.emit(combo.currentIndex())


def test_both_columns_are_added_to_the_plan_and_saved(window):
    propose(window)
    enter(window, "field_offset_db", "-3.5 dB")
    enter(window, "field_offset_db", "31")
    assert "Not changed" in window.dock.form.note.text()
    window.workspace.plan.save()
    saved = read_stations(window.workspace.plan.path)
    assert (saved.named("New site").replaces, saved.named("New site").field_offset_db) == ("Höhe", -3.5)
    assert len(saved.stations) == 4 and not saved.warnings


def test_unsaved_rows_keep_their_values_in_a_new_column_through_undo_and_redo(window, settle):
    plan = window.workspace.plan
    first, _ = plan.add_stations([station("A"), station("B")])
    window.workspace.choose(first)
    enter(window, "field_offset_db", "1")
    for step, offset_db in ((plan.layer.undoStack().undo, 0), (plan.layer.undoStack().redo, 1)):
        step()
        settle()
        assert (window.workspace.station.name, window.workspace.station.field_offset_db) == ("A", offset_db)
    window.workspace.choose(next(row for row, cells in plan.rows.items() if cells["name"] == "B"))
    enter(window, "field_offset_db", "2")
    plan.save()
    saved = read_stations(plan.path).stations[3:]
    assert [(each.name, each.lat, each.field_offset_db) for each in saved] == [("A", 50, 1), ("B", 50, 2)]


def test_a_proposal_follows_a_new_name_in_one_step_of_undo(window, settle):
    plan = window.workspace.plan
    propose(window)
    window.workspace.choose(1)
    enter(window, "name", "Hill")
    assert plan.stations.named("New site").replaces == "Hill"
    plan.layer.undoStack().undo()
    settle()
    assert plan.stations.named("New site").replaces == window.workspace.station.name == "Höhe"


def test_a_new_name_is_refused_while_a_filter_hides_the_proposal(window):
    plan = window.workspace.plan
    propose(window)
    assert plan.layer.commitChanges() and plan.layer.setSubsetString("name <> 'New site'")
    window.workspace.choose(1)
    with pytest.raises(InputError, match="New site replaces Höhe"):
        window.workspace.edit("Name", {"name": "Hill"})


def test_a_deleted_station_stays_named_in_its_proposal(window):
    propose(window)
    proposal = window.workspace.row
    window.workspace.choose(1)
    window.workspace.delete()
    window.workspace.choose(proposal)
    assert window.dock.form.choices["replaces"].currentText() == "Höhe (not in the plan)"


def test_an_imported_proposal_follows_its_own_station_to_a_free_name(window):
    plan = window.workspace.plan
    plan.add_stations([station("New", replaces="Höhe", field_offset_db=2.0), station("Höhe")])
    assert (plan.stations.named("New").replaces, plan.stations.named("New").field_offset_db) == ("Höhe (2)", 2)


def test_the_button_applies_a_drive_tests_offset_once_and_can_be_undone(window, settle, tmp_path):
    def compared():
        window.studies.run("comparison", window.dock.options.options(), readings=str(readings), method="drive")
        settle(lambda: window.tasks.is_idle)
        return window.studies.outcome("comparison")

    readings = tmp_path / "drive.csv"
    rows = [f"90,{km},{FREE_SPACE_DBUVM - 20 * np.log10(km) - 6}" for km in range(2, 22)]
    readings.write_text("\n".join(["bearing_deg,distance_km,field_dbuvm", *rows]))
    window.workspace.add(
        {**window.workspace.new_cells(50.3, -3.5), "antenna": None, "height_agl_m": 10.0, "downtilt_deg": None}
    )
    model = window.dock.options.choices["model"]
    model.setCurrentIndex(model.findData("free-space"))
    undo = window.workspace.plan.layer.undoStack()
    panel = window.results.measurements
    compared()
    assert panel.apply_offset.isVisibleTo(panel) and "-6.0 dB" in panel.apply_offset.text()
    panel.apply_offset.click()
    assert (window.workspace.station.field_offset_db, undo.count()) == (-6, 2)
    assert compared().mean_db == pytest.approx(0, abs=0.01)
    assert not panel.apply_offset.isVisibleTo(panel) and "already has" in panel.advice.text()
    undo.undo()
    settle()
    assert window.workspace.station.field_offset_db == 0
