"""Three minimum-time spirals about the Earth."""

from typing import NamedTuple


class Orbit(NamedTuple):
    a_km: float
    e: float
    i_deg: float


class Spiral(NamedTuple):
    departure: Orbit
    arrival: Orbit
    mass_kg: float
    thrust_n: float
    isp_s: float

    def problem(self) -> str:
        """The text of ionarc's problem file."""
        departure, arrival = (
            ", ".join(f"{key} = {value}" for key, value in orbit._asdict().items())
            for orbit in (self.departure, self.arrival)
        )
        return (
            'objective = "min-time"\ncentral_body.name = "earth"\n'
            f"spacecraft = {{ mass_kg = {self.mass_kg}, thrust_n = {self.thrust_n}, isp_s = {self.isp_s} }}\n"
            f"departure.keplerian = {{ {departure}, raan_deg = 0, argp_deg = 0, true_anomaly_deg = 0 }}\n"
            f"arrival.keplerian = {{ {arrival} }}\n"
        )


GEO = Orbit(42164, 0, 0)
SPIRALS = {
    "petropoulos-a": Spiral(Orbit(7000, 0.01, 0.05), Orbit(42000, 0.01, 0.05), 300, 1.0, 3100),
    "gto-geo-small": Spiral(Orbit(24431.6, 0.73137, 28.5), GEO, 367, 0.068, 1640),
    "gto-geo-heavy": Spiral(Orbit(24421.1, 0.72654, 28.5), GEO, 2200, 0.2, 3500),
}
