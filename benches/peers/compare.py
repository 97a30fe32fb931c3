"""Time ionarc and three other solvers on the same four problems in one run, each on one thread.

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

HERE = Path(__file__).resolve().parent
IONARC = HERE.parents[1] / "target" / "release" / "ionarc"
REVOLUTIONS = {"earth-mars": 0, "earth-dionysus": 5, "earth-67p": 2, "gto-geo": 8}
PEERS = {
    "pykep": ("pykep_indirect.py", ["pykep==3.0.1", "scipy"]),
    "asset": ("asset_collocation.py", ["asset-asrl==0.5.1"]),
    "casadi": ("casadi_ipopt.py", ["casadi==3.8.2"]),
}
REPEATS = 9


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


def time_peer(folder: Path, peer: str, problem: str) -> float:
    """The peer's median time to solve, or infinity. Its exit status is ignored: pykep may crash after printing."""
    environment = os.environ | {"OMP_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    command = [str(interpreter(folder, peer)), str(HERE / PEERS[peer][0]), problem]
    output = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True, check=False)
    lines = [json.loads(line) for line in output.stdout.splitlines() if line.startswith("{")]
    if lines and lines[-1]["final_mass_kg"] is not None:
        return float(lines[-1]["solve_s"])
    print(f"{peer} gave no answer on {problem}: {output.stderr[-200:]}", file=sys.stderr)
    return float("inf")


def time_ionarc(problem: str, revolutions: int | str) -> float:
    """The median of `timing_s.total`, for runs that must all be optimal."""
    command = [str(IONARC), "solve", problem, "--json", "--threads=1", f"--set=transfer.revolutions={revolutions}"]
    results: list[Any] = [json.loads(subprocess.check_output(command)) for _ in range(REPEATS)]
    if any(result["status"] != "optimal" for result in results):
        sys.exit(f"ionarc is not optimal on {problem}")
    return float(statistics.median(result["timing_s"]["total"] for result in results))


def main() -> None:
    folder = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else IONARC.parents[1] / "peers"
    folder.mkdir(parents=True, exist_ok=True)
    print("| problem | ionarc |", " | ".join(PEERS), "| fastest peer / ionarc | with the search / without |")
    print("|---" * (len(PEERS) + 4) + "|")
    ratios = []
    for problem, revolutions in REVOLUTIONS.items():
        peers = [time_peer(folder, peer, problem) for peer in PEERS]
        given, searched = time_ionarc(problem, revolutions), time_ionarc(problem, "")
        ratios.append(min(peers) / given)
        seconds = " | ".join(f"{value:.3g}" for value in [given, *peers])
        print(f"| {problem} | {seconds} | {ratios[-1]:.1f} | {searched / given:.1f} |", flush=True)
    print(f"\nSeconds. Geometric mean of the ratios: {statistics.geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    main()
