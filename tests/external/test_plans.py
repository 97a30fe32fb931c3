"""Orekit reads our OCM and OPM, flies their burns, and ends where we do."""

import json

import orekit_flight as orekit
import pytest

LOW_ORBIT = {"altitude_km": 500, "e": 0.001, "i_deg": 53, "raan_deg": 20, "argp_deg": 90, "mean_anomaly_deg": 0}
EARTH = {"name": "earth", "frame": "body-equator"}
CLIMB = {
    "name": "Two km up [test]",
    "central_body": EARTH | {"j2": True},
    "spacecraft": {"mass_kg": 200, "thrust_n": 0.03, "isp_s": 1500},
    "departure": {"epoch": "2024-03-20T12:00:00", "keplerian": LOW_ORBIT, "mean": True},
    "arrival": {"keplerian": {"altitude_km": 502, "e": 0.001, "i_deg": 53.005}, "mean": True},
    "transfer": {"time_of_flight_days": 0.3},
}
REAL_EARTH = EARTH | {"gravity": {"degree": 20}, "third_bodies": ["sun", "moon"]}


def solve(ionarc, folder, problem):
    (folder / "problem.json").write_text(json.dumps(problem))
    return json.loads(ionarc("solve", "problem.json", "--json", "--out", "."))


def exported(ionarc, folder, kind, *options):
    ionarc("export", ".", "--format", kind, "--out", ".", *options)
    return {"ocm": orekit.read_ocm, "opm": orekit.read_opm}[kind](folder / f"plan.{kind}")


def in_air(**atmosphere):
    body = REAL_EARTH | {"atmosphere": {"model": "nrlmsise-00", **atmosphere}}
    return CLIMB | {"central_body": body, "spacecraft": CLIMB["spacecraft"] | {"drag_area_m2": 3, "solar_area_m2": 4}}


def miss_m(result, ocm, departure, mass, burns):
    """From the OCM's last state, under the OCM's forces. The propellant must be the result's too."""
    gm, arrival = ocm.getData().getPerturbationsBlock().getGm(), orekit.ends_of(ocm)[1]
    end = orekit.fly(departure, gm, mass, burns, arrival.getDate(), orekit.forces_of(ocm))
    assert mass - end.getMass() == pytest.approx(result["propellant_kg"], rel=1e-7)
    return end.getPosition().distance(arrival.getPosition())


def ocm_miss_m(result, ocm):
    mass = ocm.getData().getPhysicBlock().getWetMass()
    return miss_m(result, ocm, orekit.ends_of(ocm)[0], mass, orekit.ocm_burns(ocm))


def opm_miss_m(result, ocm, opm):
    return miss_m(result, ocm, opm.getPVCoordinates(), opm.getData().getMass(), orekit.opm_burns(opm))


@pytest.mark.parametrize("scale", ["utc", "tdb"])
def test_a_steered_climb_flies_from_its_ocm(ionarc, tmp_path, scale):
    result = solve(ionarc, tmp_path, CLIMB)
    ocm = exported(ionarc, tmp_path, "ocm", "--time-scale", scale)
    assert ocm.getMetadata().getObjectName().lower() == "two km up (test)"
    assert len(ocm.getData().getManeuverBlocks()) == len(result["burns"])
    assert ocm_miss_m(result, ocm) < 1
    assert "[burns]" in ionarc("export", ".", "--format", "opm", status=2)


@pytest.mark.parametrize("hold", ["local", "inertial"])
def test_held_burns_fly_from_their_opm(ionarc, tmp_path, hold):
    result = solve(ionarc, tmp_path, CLIMB | {"burns": {"hold": hold, "min_length_minutes": 5}})
    ocm, opm = (exported(ionarc, tmp_path, kind) for kind in ("ocm", "opm"))
    assert len(list(orekit.ocm_burns(ocm))) == opm.getNbManeuvers() == len(result["burns"])
    assert all(bool(burn.frame.asOrbitRelativeFrame()) == (hold == "local") for burn in orekit.opm_burns(opm))
    assert opm_miss_m(result, ocm, opm) < 0.1
    assert ocm_miss_m(result, ocm) < 0.1


def test_a_transfer_to_mars_flies_from_its_ocm(ionarc, tmp_path):
    result = json.loads(ionarc("solve", "earth-mars-2033", "--json", "--out", "."))
    assert ocm_miss_m(result, exported(ionarc, tmp_path, "ocm", "--step", "6h")) < 20e3


def test_a_climb_flies_under_the_forces_that_its_ocm_names(ionarc, tmp_path):
    result = solve(ionarc, tmp_path, in_air(space_weather=str(orekit.WEATHER)))
    ocm = exported(ionarc, tmp_path, "ocm")
    assert len(orekit.forces_of(ocm)) == 5
    assert ocm_miss_m(result, ocm) < 5


def test_the_messages_name_a_steady_sun_and_the_usual_coefficients(ionarc, tmp_path):
    problem = in_air(f107=140, ap=12) | {"burns": {"hold": "local"}}
    problem["central_body"]["gravity"] = {"degree": 8, "order": 4}
    solve(ionarc, tmp_path, problem)
    forces = exported(ionarc, tmp_path, "ocm").getData().getPerturbationsBlock()
    assert (forces.getGravityModel(), forces.getGravityDegree(), forces.getGravityOrder()) == ("EGM-96", 8, 4)
    assert (forces.getFixedF10P7() * 1e22, forces.getFixedGeomagneticAp() * 1e9) == pytest.approx((140, 12))
    data = exported(ionarc, tmp_path, "opm").getData()
    craft = data.getSpacecraftParametersBlock()
    assert (craft.getDragArea(), craft.getDragCoeff()) == (3, 2.2)
    assert (craft.getSolarRadArea(), craft.getSolarRadCoeff()) == (4, 1.3)
    assert any(line.endswith("= SUN, MOON") for line in data.getStateVectorBlock().getComments())
