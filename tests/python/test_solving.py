"""Problems, solves and results."""

import datetime
import doctest
import html
import json
import pickle
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import ionarc

MARS_KG = 603.940156
EXAMPLES = Path(__file__).resolve().parents[2] / "python" / "examples"


def test_the_docstring_holds():
    assert doctest.testmod(ionarc) == (0, 3)


def test_a_path_a_dict_and_a_problem_give_the_same_mass(tmp_path):
    file = tmp_path / "mars.toml"
    file.write_text(ionarc.example("earth-mars"))
    keys = ionarc.Problem(file).to_dict()
    keys["departure"]["position_km"] = np.array(keys["departure"]["position_km"])
    keys["spacecraft"]["mass_kg"] = np.int64(1000)
    masses = [ionarc.solve(source).final_mass_kg for source in (file, str(file), keys, ionarc.Problem(keys))]
    assert masses == pytest.approx([MARS_KG] * 4, rel=1e-8)


def test_changes_take_dates_tables_and_any_text():
    name = 'two\nlines, "quoted" \U0001f680 \x7f'
    noon = datetime.datetime(2033, 1, 1, 14, tzinfo=datetime.timezone(datetime.timedelta(hours=2)))
    dates = [noon, np.datetime64("2033-01-01T12"), "2033-01-01T12:00:00"]
    solutions = [ionarc.solve("earth-mars-2033", {"departure.epoch": date, "name": name}) for date in dates]
    assert len({solution.final_mass_kg for solution in solutions}) == 1
    assert solutions[0].problem.name == name
    orbit = {"a_au": 1.5, "e": 0.1, "i_deg": 2}
    changed = ionarc.Problem("earth-mars-2033", {"arrival.body": None, "arrival.keplerian": orbit})
    assert changed.to_dict()["arrival"] == {"keplerian": orbit}


def test_states_come_as_arrays_and_at_any_time(mars):
    states = mars.states
    assert states.position_km.shape == states.thrust_n.shape == (len(states.time_s), 3)
    assert states.mass_kg[[0, -1]] == pytest.approx([1000, mars.final_mass_kg])
    assert np.linalg.norm(states.thrust_n, axis=1) == pytest.approx(0.5 * states.throttle)
    times = np.array([[1e6], [2e7]]) + [-10, 0, 10]
    near = mars.at(times)
    assert (near.position_km[:, 2] - near.position_km[:, 0]) / 20 == pytest.approx(near.velocity_km_s[:, 1], abs=1e-6)
    assert mars.at(0).position_km == pytest.approx(mars.problem.to_dict()["departure"]["position_km"])
    assert mars.at([]).position_km.shape == (0, 3)
    assert sum(burn.delta_v_km_s for burn in mars.burns) == pytest.approx(mars.delta_v_km_s)


def test_results_survive_the_disk_and_a_pickle(mars, tmp_path):
    mars.save(tmp_path)
    for again in (ionarc.load(tmp_path), pickle.loads(pickle.dumps(mars))):
        assert again.to_dict() == mars.to_dict()
        assert again.problem == pickle.loads(pickle.dumps(mars.problem))
        assert np.array_equal(again.states.position_km, mars.states.position_km)
    for guess in (mars, tmp_path / "trajectory.csv"):
        assert ionarc.solve("earth-mars", guess=guess).final_mass_kg == pytest.approx(MARS_KG, rel=1e-8)
    (tmp_path / "result.json").write_text(json.dumps(mars.to_dict() | {"final_mass_kg": 700}))
    with pytest.raises(ionarc.Error, match="does not hold"):
        ionarc.load(tmp_path)


def test_exports_and_the_summary_are_the_command_s(mars):
    assert "START_TIME = 2030-01-01" in mars.export("oem", epoch=datetime.date(2030, 1, 1))
    assert mars.export("csv", step_s=86400).startswith("burn,event,")
    assert str(mars).startswith("Earth to Mars: optimal")


def test_a_notebook_gets_the_report_in_a_frame_and_text_stays_text():
    solution = ionarc.solve("earth-mars", {"name": '"><script>alert(1)</script>'})
    page = re.fullmatch(r'<iframe [^<>]* srcdoc="([^"<>]*)"></iframe>', solution._repr_html_())[1]
    assert html.unescape(page) == solution.to_html()
    assert "<svg" in solution.to_html() and "<script>alert" not in solution.to_html()


def test_a_transfer_that_is_not_found_is_a_status():
    solution = ionarc.solve("earth-mars", {"transfer.time_of_flight_days": 200})
    assert (solution.status, solution.burns) == ("not-found", [])
    assert np.isnan(solution.final_mass_kg) and "the fastest found takes" in solution.reason
    with pytest.raises(ionarc.Error, match="no trajectory"):
        solution.at(0)


def looped():
    keys = {}
    keys["name"] = keys
    return keys


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ionarc.solve("earth-mars", {"spacecraft.trust_n": 1}), "did you mean `thrust_n`"),
        (lambda: ionarc.solve({"spacecraft": {"mass_kg": float("nan")}}), "`spacecraft.mass_kg` must be a finite"),
        (lambda: ionarc.solve({"transfer": {"time_of_flight_days": np.timedelta64(5, "ns")}}), "unit of its own"),
        (lambda: ionarc.solve({"name": {1, 2}}), "not a set"),
        (lambda: ionarc.solve(looped()), "nested"),
        (lambda: ionarc.solve("absent.toml"), "cannot read absent.toml"),
        (lambda: ionarc.solve("earth-mars", method="scv"), "did you mean `scvx`"),
        (lambda: ionarc.solve("earth-mars", threads=-1), "`threads`"),
        (lambda: ionarc.solve("earth-mars", time_limit=0), "above zero"),
        (lambda: ionarc.solve("earth-mars").at(1e9), "outside the flight"),
        (lambda: ionarc.solve_many(["earth-mars", "halo-l2-l1"], method="shape"), "problem 1"),
        (lambda: ionarc.sweep("earth-mars", vary={"spacecraft.mass_kg": [900, 950, 1000]}), "needs a tuple"),
    ],
)
def test_bad_input_raises_an_error_that_names_the_cause(call, cause):
    with pytest.raises(ionarc.Error, match=re.escape(cause)) as caught:
        call()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_other_threads_run_during_a_solve():
    # With no forced switches, the counter moves only while the solve has let go of the GIL.
    ticks, is_done, interval = [], threading.Event(), sys.getswitchinterval()
    problem = ionarc.Problem("halo-l2-l1")

    def tick():
        while not is_done.wait(0.001):
            ticks.append(1)

    sys.setswitchinterval(1000)
    try:
        threading.Thread(target=tick).start()
        ticks.clear()
        ionarc.solve(problem, threads=1)
        assert ticks
    finally:
        is_done.set()
        sys.setswitchinterval(interval)


@pytest.mark.parametrize(
    "call",
    [
        "solve_many([problem] * 1000)",
        "sweep(problem, vary='spacecraft.mass_kg=100..101:1000')",
        "bench_shooting(problem, runs=10000)",
    ],
)
def test_ctrl_c_stops_hours_of_work_and_leaves_the_module_usable(call):
    script = f"""
import signal, threading, ionarc
signal.signal({int(signal.SIGINT)}, signal.default_int_handler)
problem = ionarc.Problem("gto-geo-spiral")
threading.Timer(1, signal.raise_signal, [{int(signal.SIGINT)}]).start()
try:
    ionarc.{call}
except KeyboardInterrupt:
    print(ionarc.solve("earth-mars").status)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120).stdout == b"optimal\n"


def test_the_example_ranks_its_catalogue():
    command = [sys.executable, EXAMPLES / "rank_asteroids.py", EXAMPLES / "catalogue.csv"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[1:]
    masses = [float(line[32:42]) for line in lines]
    assert len(masses) == 5 and masses == sorted(masses, reverse=True) and 400 < masses[-1] < masses[0] < 1000
    assert lines[0].startswith("Sample Arjuna") and lines[-1].startswith("Sample steep orbit")


def test_a_tour_gives_its_stops():
    solution = ionarc.solve("earth-mars-jupiter")
    (stop,) = solution.stops
    assert (stop.kind, solution.launch_mass_kg) == ("gravity-assist", None)
    assert np.linalg.norm(stop.excess_in_km_s) == pytest.approx(np.linalg.norm(stop.excess_out_km_s), rel=1e-6)


def test_a_tour_lists_other_tours_that_can_be_solved():
    best = ionarc.solve("bennu-sample-return")
    other = best.alternatives[0]
    assert other.bodies == ["earth", None, "earth"] and len(other.dates) == 3
    solved = ionarc.solve(ionarc.Problem("bennu-sample-return", {"search.tour": other.number}))
    assert solved.final_mass_kg == pytest.approx(other.final_mass_kg, rel=2e-2)


def test_the_optimality_names_its_witness_and_bounds_what_is_left():
    exact, direct = (ionarc.solve("earth-mars", method=method) for method in ("auto", "scvx"))
    assert (exact.optimality.by, direct.optimality.by) == ("shooter", "duals")
    assert 0 < 1 - exact.delta_v_km_s / direct.delta_v_km_s < 3 * direct.optimality.gap < 3e-4


def test_the_averaged_method_gives_an_estimate_and_no_flown_figure():
    solution = ionarc.solve("petropoulos-a", method="averaged")
    assert solution.status == "estimate" and np.isnan(solution.delta_v_km_s)
    assert solution.estimate.time_of_flight_days == pytest.approx(14.44, abs=0.05)
    assert ionarc.solve("earth-mars").estimate is None


def test_constraints_are_plain_data_and_come_back_with_their_prices():
    changes = {"constraints": [{"name": "cool", "formula": "radius_km >= least * au_km"}], "parameters": {"least": 0.9}}
    problem = ionarc.solve("earth-mars", changes).problem
    solution = pickle.loads(pickle.dumps(ionarc.solve(problem, {"parameters.least": 0.92})))
    [report] = solution.constraints
    assert (solution.status, solution.objective_value, report.name) == ("optimal", None, "cool")
    assert solution.final_mass_kg == pytest.approx(597.4638, abs=1e-3)
    assert report.price == pytest.approx(-4.08e-6, rel=0.02) and len(report.active_days) == 1
    assert ionarc.solve("steepest-orbit").objective_value == pytest.approx(20.0, abs=1e-3)
