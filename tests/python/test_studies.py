"""Studies, on threads, on processes, and on a Dask cluster that loses a worker."""

import multiprocessing
import os
import pickle
import signal
import time
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import ionarc

GRID = {"departure.epoch": ("2032-09-01", "2033-05-01", 6), "transfer.time_of_flight_days": (200, 1000, 7)}
TARGETS = [ionarc.Problem("earth-mars", {"spacecraft.thrust_n": thrust}) for thrust in (0.7, 0.01, 0.5, 0.6)]


def porkchop(**options):
    return ionarc.sweep("earth-mars-2033", vary=GRID, **options)


def outcomes(solutions):
    return [(solution.status, solution.to_dict()["final_mass_kg"]) for solution in solutions]


@pytest.fixture(scope="module")
def local():
    return porkchop()


def test_validation_and_benchmarks_are_tables(tmp_path):
    validation = ionarc.validate("earth-mars")
    assert validation.passed and 0 < validation.summary["gap"] < 1e-4
    regions = ionarc.bench_trust_region("earth-mars", variants=["proximal", "ratio"], nodes=[40])
    assert [row["variant"] for row in regions.rows] == ["proximal", "ratio"]
    shooting = ionarc.bench_shooting(["earth-mars"], coordinates="equinoctial", start="duals", runs=2)
    assert shooting.columns["converged"].tolist() == [1]
    regions.save(tmp_path)
    assert ionarc.load(tmp_path).rows == pickle.loads(pickle.dumps(regions)).rows == regions.rows
    assert "&lt;svg" in regions._repr_html_()


def test_columns_are_arrays_with_nan_where_nothing_was_found(local):
    masses, statuses = local.columns["final_mass_kg"], local.columns["status"]
    assert masses.shape == (42,) and np.array_equal(np.isnan(masses), statuses == "not-found")
    assert 0 < np.isnan(masses).sum() < 42


@pytest.mark.parametrize("kind", ["threads", "fork", "spawn"])
def test_any_executor_gives_the_local_answers(local, kind):
    context = None if kind == "threads" else multiprocessing.get_context(kind)
    with ProcessPoolExecutor(2, context) if context else ThreadPoolExecutor(2) as executor:
        assert porkchop(executor=executor).to_dict() == local.to_dict()
        assert outcomes(ionarc.solve_many(TARGETS, executor=executor)) == outcomes(ionarc.solve_many(TARGETS))


def test_workers_need_no_file_of_elements(tmp_path):
    file = tmp_path / "body.csv"
    file.write_text("name,e,a,i,om,w,ma,epoch\nOne,0.1,1.4,3,50,70,0,2463963.5\n")
    problem = ionarc.Problem("earth-mars-2033", {"arrival.file": file, "arrival.body": "One"})
    vary = "transfer.time_of_flight_days=800..1000:3"
    expected = ionarc.sweep(problem, vary=vary)
    file.unlink()
    with ProcessPoolExecutor(1) as executor:
        assert expected.passed and ionarc.sweep(problem, vary=vary, executor=executor).rows == expected.rows


def test_workers_need_no_table_of_states(tmp_path):
    file = tmp_path / "target.oem"
    file.write_text(ionarc.solve("earth-mars-2033").export("oem"))
    problem = ionarc.Problem("earth-mars-2033", {"arrival.file": file, "arrival.body": None})
    vary = "transfer.time_of_flight_days=700..800:3"
    expected = ionarc.sweep(problem, vary=vary)

    class Remote(ProcessPoolExecutor):
        def submit(self, work, *arguments):
            file.unlink(missing_ok=True)
            return super().submit(work, *arguments)

    with Remote(1) as executor:
        assert expected.passed and ionarc.sweep(problem, vary=vary, executor=executor).rows == expected.rows


def test_a_sweep_goes_on_after_its_executor_failed(local, tmp_path):
    class Failing(ThreadPoolExecutor):
        calls = 0

        def submit(self, work, *arguments):
            self.calls += 1
            return super().submit(work if self.calls != 6 else lambda *_: 1 / 0, *arguments)

    with Failing(1) as executor, pytest.raises(ZeroDivisionError) as caught:
        porkchop(executor=executor, out=tmp_path)
    assert caught.traceback and len((tmp_path / "points.jsonl").read_text().splitlines()) > 5
    assert porkchop(out=tmp_path).rows == ionarc.load(tmp_path).rows == local.rows


def test_a_dask_cluster_that_loses_a_worker_gives_the_local_table(local, tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    with LocalCluster(**options) as cluster, Client(cluster) as client, ThreadPoolExecutor(1) as background:
        processes, journal = client.run(os.getpid), tmp_path / "points.jsonl"
        running = background.submit(porkchop, executor=client, out=tmp_path)
        while not (running.done() or journal.exists() and len(journal.read_text().splitlines()) > 5):
            time.sleep(0.005)
        busy = next(worker for worker, tasks in client.processing().items() if tasks)
        os.kill(processes[busy], signal.SIGKILL)
        assert not running.done()
        assert running.result(timeout=600).to_dict() == local.to_dict()
        assert busy not in client.scheduler_info()["workers"]
        assert outcomes(ionarc.solve_many(TARGETS, executor=client)) == outcomes(ionarc.solve_many(TARGETS))


def test_a_sweep_ends_when_its_executor_cancels_its_tasks():
    class Closing(ThreadPoolExecutor):
        def submit(self, work, *arguments):
            return super().submit(self.close_soon)

        def close_soon(self):
            time.sleep(0.2)
            self.shutdown(wait=False, cancel_futures=True)
            return "[]"

    with pytest.raises(CancelledError):
        porkchop(executor=Closing(1), independent=True)


def test_a_rule_is_a_callable_that_can_read_the_index():
    changes, shapes = {"transfer.revolutions": 0, "scvx.nodes": 30}, set()

    def factors(index):
        shapes.add(index.shape)
        return 1 / (0.5 + index)

    for rule in (lambda radius, trial: 1.5 * radius, ionarc.Rule(lambda radius, trial: 1.5 * radius, factors=factors)):
        solution = ionarc.solve("earth-mars", changes, trust_region=rule)
        assert solution.final_mass_kg == pytest.approx(603.940156)
        assert [step["radius"] for step in solution.to_dict()["scvx"]["history"][:3]] == [1, 1.5, 2.25]
    assert shapes == {(29, 6)}
    damped = ionarc.Rule(lambda weight, trial: weight / 2, first=0.1, limit="step-weight", subproblem="condensed")
    study = ionarc.bench_trust_region("earth-mars", variants="ratio", trust_region=damped)
    assert [(row["variant"], row["converged"]) for row in study.rows] == [("ratio", 1), ("own", 1)]


def test_a_rule_that_fails_stops_the_solve_with_its_own_exception():
    with pytest.raises(ZeroDivisionError):
        ionarc.solve("earth-mars", trust_region=lambda radius, trial: 1 / 0)
    with pytest.raises(ionarc.Error, match="above zero"):
        ionarc.solve("earth-mars", trust_region=lambda radius, trial: -1)
    with pytest.raises(ionarc.Error, match="shape"):
        ionarc.solve("earth-mars", trust_region=ionarc.Rule(lambda radius, trial: radius, factors=lambda index: [1]))
