"""The criteria from 30 MHz: their figures, what is said of their sources, and the user's own file."""

import json

import numpy as np
import pytest
from helpers import SAMPLES, away, mentions, run, run_json, station
from mastline import InputError, StationList, open_settings, protect
from mastline.engine.rules.criteria import Figures, contour_warnings, criteria_for, usable_warnings
from mastline.engine.rules.criteria_table import DEFAULTS
from mastline.engine.rules.sfn import receiver_for, receiver_warnings
from pytest import approx

OURS = station()
VICTIM = station("Victim", *away(OURS, 90, 200), erp_dbw=0.0)
BLOCK_5A = station("Block", frequency_mhz=174.928, service="dab")
CHANNEL_5 = station("Channel", frequency_mhz=177.5, service="dvbt")


def study(*others, **options):
    return protect(OURS, StationList(others), open_settings(model="free-space", judge="points", **options))


def rules(**options):
    return open_settings(**options).for_rules


def own_file(tmp_path, figures, version=2):
    path = tmp_path / "own.json"
    path.write_text(json.dumps({"format": version, "figures": figures}))
    return path


def unverified(warnings):
    """The figures that the warnings name as unverified."""
    lists = [text.partition(": ")[2].rstrip(".") for text in warnings if "unverified" in text]
    return [words for listed in lists for words in listed.split("; ")]


def test_location_correction_and_discrimination():
    tv, crossed = station(frequency_mhz=650), station(frequency_mhz=650, polarisation="V")
    fixed, indoor = (open_settings(rule="power-sum", reception=name) for name in ("fixed", "indoor"))
    assert criteria_for(tv, fixed, tv).location_db == approx(12.8, abs=0.01)  # GE06's figure for 95 %.
    assert criteria_for(tv, fixed, tv).discrimination_db(np.array([15, -40, 170])) == approx([0, 8, 16])
    assert criteria_for(tv, fixed, crossed).discrimination_db(np.array([0, 170])) == approx([16, 16])
    assert (criteria_for(tv, indoor, crossed).discrimination_db(170), criteria_for(tv, indoor).threshold_dbuvm) == (
        0,
        88,
    )
    assert criteria_for(tv, fixed, station(frequency_mhz=658)).protection_ratio_db == -30
    assert criteria_for(OURS, open_settings(reception="mono"), OURS).steady_ratio_db == 36
    assert mentions(criteria_for(OURS, indoor).warnings, "no criteria for indoor")


def test_a_copy_of_the_criteria_can_be_edited(tmp_path):
    listed = run_json("criteria", "--out", tmp_path / "own.json")["figures"]
    assert all(figure["source"] for figure in listed.values()) and listed["all.accepted_rise_db"]["verified"]
    document = json.loads((tmp_path / "own.json").read_text())
    document["figures"]["fm.fixed.ratio_db"]["value"] = 30
    (tmp_path / "own.json").write_text(json.dumps(document))
    own = study(VICTIM, criteria_file=tmp_path / "own.json")
    assert own.checks[0].margin_db - study(VICTIM).checks[0].margin_db == approx(7)
    assert mentions(own.warnings, "the user's own figure")


def test_criteria_format_1():
    settings = open_settings(criteria_file=SAMPLES / "criteria_format_1.json")
    criteria = criteria_for(OURS, settings, station(frequency_mhz=98.05))
    assert (criteria.threshold_dbuvm, criteria.protection_ratio_db) == (60, approx(30))
    assert settings.criteria_table.figures["fm.fixed.threshold_dbuvm"] == (60, "National plan", "primary")


@pytest.mark.parametrize(
    ("figures", "version", "cause"),
    [
        ({"fm.fixed.treshold_dbuvm": 1}, 1, "no such figure"),
        ({"dab.ratio_db": "x"}, 1, "not a number"),
        ({}, 3, "format 3"),
        ({"dab.ratio_db": {"value": 1, "state": "seen"}}, 2, "not a state"),
        ({"dab.ratio_db": {"value": 1, "state": "unverified", "verified": True}}, 2, "disagree"),
    ],
)
def test_bad_criteria_are_refused(tmp_path, figures, version, cause):
    (tmp_path / "bad.json").write_text(json.dumps({"format": version, "figures": figures}))
    with pytest.raises(InputError, match=f"bad.json.*{cause}"):
        open_settings(criteria_file=tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("frequency_mhz", "reception", "at_1_5_m", "height_loss_db"),
    [
        (200, "portable", 58.5, 12),
        (650, "portable", 60.2, 17.1),
        (200, "indoor", 69.2, 12),
        (650, "indoor", 75.9, 17.1),
    ],
)
def test_portable_dvbt2_is_bt_2033_raised_to_10_m(frequency_mhz, reception, at_1_5_m, height_loss_db):
    """ITU-R BT.2033-2, Tables 12 and 13, with GE06's height loss."""
    criteria = criteria_for(station(frequency_mhz=frequency_mhz, service="dvbt2"), rules(reception=reception))
    assert criteria.threshold_dbuvm == approx(at_1_5_m + height_loss_db)


def test_indoor_dvbt2_in_uhf_varies_as_in_bt_2033():
    """Table 13 has 8.1 dB, and 1.645 is the normal quantile of 95 %."""
    tv = station(frequency_mhz=650, service="dvbt2")
    criteria = criteria_for(tv, rules(reception="indoor", rule="power-sum"), tv)
    assert criteria.location_db == approx(1.645 * 8.1 * 2**0.5, abs=0.01)


@pytest.mark.parametrize(("frequency_mhz", "width_mhz"), [(177.5, 7), (650, 8)])
@pytest.mark.parametrize(("service", "samples", "guard"), [("dvbt", 8192, 1 / 4), ("dvbt2", 32768, 1 / 16)])
def test_symbol_times_follow_a_clock_of_8_7_of_the_channel_width(frequency_mhz, width_mhz, service, samples, guard):
    receiver = receiver_for(Figures(station(frequency_mhz=frequency_mhz, service=service), rules()))
    symbol_us = samples / (width_mhz * 8 / 7)
    assert (receiver.symbol_us, receiver.guard_us) == approx((symbol_us, guard * symbol_us))
    assert receiver.echo_us > receiver.guard_us


@pytest.mark.parametrize("service", ["dvbt", "dvbt2"])
@pytest.mark.parametrize(
    ("offset_mhz", "ratio_db"), [(0, 9), (-2.5, 9), (3.5, 8), (-3.7, 7), (4.1, (7 - 42) / 2), (4.5, -42), (6, -42)]
)
def test_dab_against_a_7_mhz_channel_follows_the_czech_decree(service, offset_mhz, ratio_db):
    block = station(frequency_mhz=191.5 + offset_mhz, service="dab")
    criteria = criteria_for(block, rules(), station(frequency_mhz=191.5, service=service))
    assert criteria.protection_ratio_db == approx(ratio_db) and not criteria.warnings


@pytest.mark.parametrize(("offset_mhz", "in_table_51"), [(0, 1), (3, 1), (-4, 0), (4.2, -1), (5, -50)])
def test_dab_against_an_8_mhz_channel_is_7_db_above_bt_1368(offset_mhz, in_table_51):
    block = station(frequency_mhz=650 + offset_mhz, service="dab")
    criteria = criteria_for(block, rules(), station(frequency_mhz=650))
    assert criteria.protection_ratio_db == approx(in_table_51 + 7)
    assert unverified(criteria.warnings) == ["the protection ratio against television in an 8 MHz channel"]


def test_dvbt_against_dab_inside_and_beside_its_channel():
    """ITU-R BT.1368-13 has 26 dB for 64-QAM 3/4, and -30 dB from the adjacent channel."""
    blocks = [station(frequency_mhz=mhz, service="dab") for mhz in (174.928, 176.64, 178.352, 180.064, 181.936)]
    found = [criteria_for(CHANNEL_5, rules(), block) for block in blocks]
    assert [criteria.protection_ratio_db for criteria in found] == [26, 26, 26, 26, -30]
    assert not any(criteria.warnings for criteria in found)


def test_the_adjacent_dab_block_follows_the_czech_decree():
    assert criteria_for(BLOCK_5A, rules(), station(frequency_mhz=176.64)).protection_ratio_db == -30


def test_a_study_protects_a_block_from_television_by_the_ratio_between_them():
    block = station("Block", *away(CHANNEL_5, 90, 200), 176.64, service="dab", erp_dbw=0.0)
    (check,) = protect(CHANNEL_5, StationList((block,)), open_settings(model="free-space")).checks
    assert check.protection_ratio_db == 9


def test_a_ratio_that_is_for_another_service_says_so():
    other = station(frequency_mhz=174.928, service="other")
    assert mentions(criteria_for(BLOCK_5A, rules(), other).warnings, "its own service")


def test_a_map_warns_of_the_levels_that_it_shows_and_protection_only_of_the_contour():
    indoors = ["the service threshold for indoor reception"]
    assert unverified(criteria_for(CHANNEL_5, rules()).warnings) == indoors
    assert unverified(criteria_for(CHANNEL_5, rules(threshold_dbuvm=60)).warnings) == indoors
    assert unverified(contour_warnings(CHANNEL_5, rules(reception="indoor"))) == indoors
    assert not criteria_for(CHANNEL_5, rules(threshold_dbuvm=80)).warnings
    assert not criteria_for(CHANNEL_5, rules(), CHANNEL_5).warnings
    assert not contour_warnings(CHANNEL_5, rules())


@pytest.mark.parametrize(
    ("rule", "named"),
    [(None, []), ("multiplication", []), ("power-sum", ["the percentage of locations for mobile reception"])],
)
def test_only_the_power_sum_uses_the_percentage_of_locations(rule, named):
    assert unverified(criteria_for(BLOCK_5A, rules(rule=rule), BLOCK_5A).warnings) == named


def test_a_figure_that_an_option_replaces_is_not_named():
    tv = station(frequency_mhz=650, service="dvbt2")

    def named(**options):
        return unverified(criteria_for(tv, rules(reception="mobile", **options), tv).warnings)

    assert named(threshold_dbuvm=70) == ["the protection ratio for mobile reception"]
    assert named(protection_ratio_db=20) == ["the service threshold for mobile reception"]


def test_the_usable_field_and_the_time_of_interference_warn_of_their_own_figures(tmp_path):
    path = own_file(tmp_path, {"fm.sigma_db": 9, "all.accepted_rise_db": 1, "all.interference_time_percent": 10})
    summed = rules(criteria_file=path, rule="power-sum")
    multiplied = rules(criteria_file=path, rule="multiplication")
    own = " (the user's own figure)"
    assert unverified(usable_warnings(OURS, summed)) == ["the accepted rise of the usable field" + own]
    assert unverified(usable_warnings(OURS, multiplied, with_rise=False)) == [
        "the standard deviation between locations" + own
    ]
    assert unverified(criteria_for(OURS, summed, OURS).warnings) == ["the percentage of time for interference" + own]
    assert not usable_warnings(OURS, rules(rule="multiplication"))


def test_a_networks_receiver_warns_of_its_echo_limit():
    assert receiver_warnings(CHANNEL_5, rules()) == (
        "This result uses an unverified figure for DVB-T: the longest echo that is equalised.",
    )
    assert not receiver_warnings(BLOCK_5A, rules()) and not receiver_warnings(OURS, rules())


def test_the_command_shows_each_state():
    listed = run_json("criteria")["figures"]
    lines = {line.split()[0]: line for line in run("criteria")[1].splitlines() if line.strip()}
    for key, state, verified in [
        ("dab.guard_us", "primary", True),
        ("dab.ratio_db", "second-hand", True),
        ("dvbt.echo_us", "unverified", False),
    ]:
        assert (listed[key]["state"], listed[key]["verified"]) == (state, verified)
        assert state in lines[key]


def test_an_unedited_copy_reads_back_as_the_defaults(tmp_path):
    run_json("criteria", "--out", tmp_path / "copy.json")
    assert rules(criteria_file=tmp_path / "copy.json").criteria_table.figures == DEFAULTS


def test_criteria_format_2():
    settings = rules(criteria_file=SAMPLES / "criteria_format_2.json", rule="power-sum")
    assert criteria_for(OURS, settings).threshold_dbuvm == 60
    assert settings.criteria_table.figures["dab.mobile.location_percent"] == (95, "A neighbour's plan", "second-hand")
    criteria = criteria_for(station(frequency_mhz=177.5, service="dab"), settings, CHANNEL_5)
    assert criteria.protection_ratio_db == 2
    assert unverified(criteria.warnings) == [
        "the protection ratio against television in a 7 MHz channel (the user's own figure)"
    ]


def test_a_whole_copy_in_format_1_keeps_its_numbers_and_takes_the_present_sources():
    path = SAMPLES / "criteria_whole_copy_format_1.json"
    figures = rules(criteria_file=path).criteria_table.figures
    for key, entry in json.loads(path.read_text())["figures"].items():
        assert np.array_equal(figures[key].value, entry["value"])
    assert {key: figure.source for key, figure in figures.items() if figure != DEFAULTS[key]} == dict.fromkeys(
        [
            "dab.adjacent_ratio_db",
            "dvbt2.vhf.portable.threshold_dbuvm",
            "dvbt2.uhf.portable.threshold_dbuvm",
            "dvbt2.vhf.indoor.threshold_dbuvm",
            "dvbt2.uhf.indoor.threshold_dbuvm",
            "dvbt2.uhf.indoor.sigma_db",
        ],
        "the user's own figure",
    )


def test_an_edit_in_format_1_is_the_users_own_unless_they_named_its_source(tmp_path):
    edits = {
        "fm.fixed.threshold_dbuvm": {"value": 50, "source": "ITU-R BS.412", "verified": True},
        "dab.mobile.threshold_dbuvm": {"value": 60, "source": "GE06", "verified": True},
    }
    figures = rules(criteria_file=own_file(tmp_path, edits, version=1)).criteria_table.figures
    assert figures["fm.fixed.threshold_dbuvm"] == (50, "the user's own figure", "unverified")
    assert figures["dab.mobile.threshold_dbuvm"] == (60, "GE06", "primary")


@pytest.mark.parametrize(("version", "guard_us"), [(1, 112), (2, 256)])
def test_a_guard_interval_of_format_1_still_holds_in_band_iii(tmp_path, version, guard_us):
    settings = rules(criteria_file=own_file(tmp_path, {"dvbt.guard_us": 112}, version))
    assert receiver_for(Figures(CHANNEL_5, settings)).guard_us == guard_us
