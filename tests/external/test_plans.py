"""Orekit reads our OCM and OPM, flies their burns, and ends where we do."""

import json

import orekit_flight as orekit
import pytest

CLIMB = {
    "name": "Two km up [test]",
    "central_body": {"name": "earth", "j2": True, "frame": "body-equator"},
    "spacecraft": {"mass_kg": 200, "thrust_n": 0.03, "isp_s": 1500},
    "departure": {
        "epoch": "2024-03-20T12:00:00",
        "keplerian": {"altitude_km": 500, "e": 0.001, "i_deg": 53, "raan_deg": 20, "argp_deg": 90, "mean_anomaly_deg": 0},
        "mean": True,
    },
    "arrival": {"keplerian": {"altitude_km": 502, "e": 0.001, "i_deg": 53.005}, "mean": True},
    "transfer": {"time_of_flight_days": 0.3},
}


def solve(ionarc, folder, problem):
    (folder / "problem.json").write_text(json.dumps(problem))
    return json.loads(ionarc("solve", "problem.json", "--json", "--out", "."))


def exported(ionarc, folder, kind, *options):
    ionarc("export", ".", "--format", kind, "--out", ".", *options)
    return {"ocm": orekit.read_ocm, "opm": orekit.read_opm}[kind](folder / f"plan.{kind}")


def miss_m(result, ocm, departure, mass, burns):
    """From the OCM's last state. The mass must be the result's too."""
    forces, arrival = ocm.getData().getPerturbationsBlock(), orekit.ends_of(ocm)[1]
    gm, j2 = forces.getGm(), result["reference"]["j2"]
    others = [orekit.oblateness(gm, forces.getEquatorialRadius(), j2, departure.getDate())] if j2 else []
    end = orekit.fly(departure, gm, mass, burns, arrival.getDate(), others)
    assert mass - end.getMass() == pytest.approx(result["propellant_kg"], rel=1e-7)
    print(end.getPosition().distance(arrival.getPosition()))
    return end.getPosition().distance(arrival.getPosition())


def ocm_miss_m(result, ocm):
    mass = ocm.getData().getPhysicBlock().getWetMass()
    return miss_m(result, ocm, orekit.ends_of(ocm)[0], mass, orekit.ocm_burns(ocm))


@pytest.mark.parametrize("scale", ["utc", "tdb"])
def test_a_steered_climb_flies_from_its_ocm(ionarc, tmp_path, scale):
    result = solve(ionarc, tmp_path, CLIMB)
    ocm = exported(ionarc, tmp_path, "ocm", "--time-scale", scale)
    assert ocm.getMetadata().getObjectName().lower() == "two km up (test)"
    assert len(ocm.getData().getManeuverBlocks()) == len(result["burns"])
    assert ocm_miss_m(result, ocm) < 1
    assert "[burns]" in ionarc("export", ".", "--format", "opm", status=2)


def test_a_transfer_to_mars_flies_from_its_ocm(ionarc, tmp_path):
    result = json.loads(ionarc("solve", "earth-mars-2033", "--json", "--out", "."))
    assert ocm_miss_m(result, exported(ionarc, tmp_path, "ocm", "--step", "6h")) < 100e3


def test_an_ocm_names_the_spacecraft_and_the_forces(ionarc, tmp_path):
    body = CLIMB["central_body"] | {"third_bodies": ["sun", "moon"], "atmosphere": "standard"}
    solve(ionarc, tmp_path, CLIMB | {"central_body": body, "spacecraft": CLIMB["spacecraft"] | {"drag_area_m2": 3}})
    data = exported(ionarc, tmp_path, "ocm").getData()
    assert (data.getPhysicBlock().getDragConstantArea(), data.getPhysicBlock().getDragCoefficient()) == (3, 2.2)
    assert [own.getName() for own in data.getPerturbationsBlock().getNBodyPerturbations()] == ["SUN", "MOON"]
