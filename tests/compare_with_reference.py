"""Compares `folsom run` with the Python reference on other years and settings than the expected values have.

    python tests/compare_with_reference.py target/release/folsom

It needs ../shared and the packages of bench/requirements.txt, and takes some minutes, so CI does not run it.
"""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

SHARED = Path(__file__).resolve().parents[2] / "shared"
REFERENCE = [sys.executable, str(SHARED / "reference/folsom_reference.py")]
RAW, PREPARED = SHARED / "data/dtu/DTU_irradiance.csv.gz", SHARED / "data/layout/prepared"

# The data, the flags that shape the features, and those that shape the fit.
CASES = [
    (PREPARED, "", "--test-year=2016"),
    (PREPARED, "", "--test-year=2016 --ols-cutoff=1e-12"),
    (RAW, "--lat=55.79064 --lon=12.52505 --linke=4.2", "--test-year=2016"),
    (RAW, "--lat=48 --lon=-5 --linke=2", "--test-year=2017"),
]


def output(command: list[str]) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def scores(command: list[str]) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(output(command)), index_col=["range", "variable", "horizon", "model", "features"])


def compare(folsom: str, data: Path, features: list[str], fit: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if data == RAW:
            output([*REFERENCE, "features", str(data), folder, *features])
        expected = scores([*REFERENCE, "run", folder if data == RAW else str(data), *fit])
    ours = scores([folsom, "run", str(data), *features, *fit, "--format=csv"])
    apart = (ours / expected - 1)[["n", "mae", "rmse"]].abs().max(axis=1, skipna=False)
    allowed = [0.005 if model == "lasso" else 0.001 for model in apart.index.get_level_values("model")]
    beyond = apart[~(apart <= allowed)]
    largest = ", ".join(f"{model} {share:.4%}" for model, share in apart.groupby("model").max().items())
    print(data.name, *features, *fit)
    print(f"  {len(apart) - len(beyond)} of {len(apart)} scores within tolerance; largest differences: {largest}")
    for key, share in beyond.items():
        print("   ", *key, f"{share:.3%}")


if __name__ == "__main__":
    for data, features, fit in CASES:
        compare(sys.argv[1], data, features.split(), fit.split())
