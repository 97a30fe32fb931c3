"""Time ionarc and other solvers on the same problems in one run, each on one thread.

Usage, after `cargo build --release`: python3 benches/peers/compare.py [FOLDER]

Each peer gets a virtual environment in FOLDER (by default target/peers) on first use. CasADi needs gcc.
"""

import json
import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from spirals import SPIRALS

HERE = Path(__file__).resolve().parent
IONARC = HERE.parents[1] / "target" / "release" / "ionarc"
REVOLUTIONS = {"earth-mars": 0, "earth-dionysus": 5, "earth-67p": 2, "gto-geo": 8}
PEERS = {
    "pykep": ("pykep_indirect.py", ["pykep==3.0.1", "scipy"]),
    "asset": ("asset_collocation.py", ["asset-asrl==0.5.1"]),
    "casadi": ("casadi_ipopt.py", ["casadi==3.8.2"]),
    "qlaw": ("qlaw_guidance.py", ["pyqlaw==0.2.3"]),
}
OPTIMIZERS = ["pykep", "asset", "casadi"]
REPEATS = 9
SPIRAL_REPEATS = 3
# A shared machine has slow spells, so ionarc and the fastest peer take turns, and each keeps its best median.
ROUNDS = 5


def interpreter(folder: Path, peer: str) -> Path:
    """The Python of a peer's environment, which is made if need be."""
    python = folder / peer / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder / peer], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS[peer][1]], check=True)
    # The pykep 3.0.1 wheel lacks four files that its import opens.
    for tops in (folder / peer).glob("lib/*/site-packages/pykep/trajopt/gym"):
        (tops / "tops").mkdir(exist_ok=True)
        for name in ("cr3bp", "mee", "ss", "twobody"):
            if not (missing := tops / "tops" / f"_tops_{name}.json").exists():
                missing.write_text("{}")
    return python


def run_peer(folder: Path, peer: str, problem: str, answer: str) -> tuple[float, float]:
    """The peer's median time to solve and its answer, or infinities.

    Its exit status is ignored: pykep may crash after printing.
    """
    environment = os.environ | {"OMP_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    command = [str(interpreter(folder, peer)), str(HERE / PEERS[peer][0]), problem]
    output = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True, check=False)
    lines = [json.loads(line) for line in output.stdout.splitlines() if line.startswith("{")]
    if lines and lines[-1][answer] is not None:
        return float(lines[-1]["solve_s"]), float(lines[-1][answer])
    print(f"{peer} gave no answer on {problem}: {output.stderr[-200:]}", file=sys.stderr)
    return float("inf"), float("inf")


def run_ionarc(problem: str, revolutions: str, repeats: int) -> tuple[float, float]:
    """The median of `timing_s.total` and the days of flight, for runs that must all be optimal."""
    command = [str(IONARC), "solve", problem, "--json", "--threads=1", f"--set=transfer.revolutions={revolutions}"]
    results: list[Any] = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
    if any(result["status"] != "optimal" for result in results):
        sys.exit(f"ionarc is not optimal on {problem}")
    return statistics.median(result["timing_s"]["total"] for result in results), results[0]["time_of_flight_days"]


def compare_optimizers(folder: Path) -> None:
    columns = ["problem", "ionarc", "with the search", *OPTIMIZERS, "fastest peer / ionarc", "with the search"]
    print("|", " | ".join(columns), "|")
    print("|---" * len(columns) + "|")
    ratios = []
    for problem, revolutions in REVOLUTIONS.items():
        peers = [run_peer(folder, peer, problem, "final_mass_kg")[0] for peer in OPTIMIZERS]
        ours, fastest = [float("inf")] * 2, peers.index(min(peers))
        for _ in range(ROUNDS):
            peers[fastest] = min(peers[fastest], run_peer(folder, OPTIMIZERS[fastest], problem, "final_mass_kg")[0])
            again = [run_ionarc(problem, count, REPEATS)[0] for count in (str(revolutions), "")]
            ours = [min(pair) for pair in zip(ours, again, strict=True)]
        ratios.append([min(peers) / seconds for seconds in ours])
        print(f"| {problem} |", " | ".join(f"{value:.3g}" for value in [*ours, *peers, *ratios[-1]]), "|", flush=True)
    given, searched = (statistics.geometric_mean(column) for column in zip(*ratios, strict=True))
    print(f"\nSeconds. Geometric mean of the ratios: {given:.1f}, and {searched:.1f} with the search\n")


def compare_guidance(folder: Path) -> None:
    print("| spiral | ionarc (s) | Q-law (s) | ionarc / Q-law | ionarc (days) | Q-law (days) |")
    print("|---" * 6 + "|")
    for name, spiral in SPIRALS.items():
        (file := folder / f"{name}.toml").write_text(spiral.problem())
        theirs, ours = run_peer(folder, "qlaw", name, "days"), run_ionarc(str(file), "", SPIRAL_REPEATS)
        print(f"| {name} | {ours[0]:.2g} | {theirs[0]:.2g} | {ours[0] / theirs[0]:.2f} |", end=" ")
        print(f"{ours[1]:.2f} | {theirs[1]:.2f} |", flush=True)


def main() -> None:
    folder = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else IONARC.parents[1] / "peers"
    folder.mkdir(parents=True, exist_ok=True)
    compare_optimizers(folder)
    compare_guidance(folder)


if __name__ == "__main__":
    main()
