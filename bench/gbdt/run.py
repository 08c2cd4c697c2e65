"""One `gbdt` booster a horizon beside LightGBM: the same features, rows, weights and settings, on one thread.

Times are CPU seconds. Ours include loading the features and forecasting; LightGBM's are binning and training alone.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import lightgbm
import numpy as np
from numpy.typing import NDArray

DTU = Path(os.environ["FOLSOM_SHARED"]) / "data/dtu/DTU_irradiance.csv.gz"
LINK = "v=1&lat=55.79064&lon=12.52505&test-year=2017&protocol=improved&models=gbdt"
OURS = Path(os.environ["FOLSOM_BIN"]).parent / "examples/gbdt_benchmark"
# 63 bins, as ours has, are also faster for LightGBM than its default of 255.
FIXED = {"objective": "l2", "max_bin": 63, "num_threads": 1, "verbose": -1, "seed": 1, "feature_pre_filter": False}
MOST_POINTS_BEHIND = 0.5
MOST_TIMES_SLOWER = 1.5

Floats = NDArray[np.float32]


def floats(folder: Path, name: str) -> Floats:
    return np.fromfile(folder / name, dtype="<f4")


def rows(folder: Path, name: str) -> NDArray[np.uint32]:
    return np.sort(np.fromfile(folder / name, dtype="<u4"))


def horizons(folder: Path) -> list[str]:
    return [path.stem for path in folder.glob("*.kt")]


def mean_skill(folder: Path, forecasts: dict[str, Floats]) -> float:
    """In percent, from each horizon's forecasts of kt."""
    skills = []
    for horizon, kt in forecasts.items():
        observed, persistence = floats(folder, f"{horizon}.observed"), floats(folder, f"{horizon}.persistence")
        forecast = kt.clip(min=0) * floats(folder, f"{horizon}.clear")[rows(folder, f"{horizon}.test")]
        skills.append(1 - np.linalg.norm(observed - forecast) / np.linalg.norm(observed - persistence))
    return 100 * float(np.mean(skills))


def ours(folder: Path) -> tuple[float, float]:
    """Skill and seconds."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([OURS, "fit", folder], check=True)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    forecasts = {horizon: floats(folder, f"{horizon}.forecast") for horizon in horizons(folder)}
    return mean_skill(folder, forecasts), seconds


def theirs(folder: Path, settings: dict[str, Any]) -> tuple[float, float]:
    """Skill and seconds."""
    first = horizons(folder)[0]
    features = floats(folder, "features").reshape(len(floats(folder, f"{first}.kt")), -1)
    start = time.process_time()
    binned = lightgbm.Dataset(features, np.zeros(len(features)), params=FIXED).construct()
    models = {}
    for horizon in horizons(folder):
        kt, weights = floats(folder, f"{horizon}.kt"), floats(folder, f"{horizon}.clear") ** 2
        train, validation = rows(folder, f"{horizon}.train"), rows(folder, f"{horizon}.validation")
        weights /= weights[train].mean()
        parts = [
            binned.subset(part.tolist()).construct().set_label(kt[part]).set_weight(weights[part])
            for part in (train, validation)
        ]
        models[horizon] = lightgbm.train(FIXED | settings, parts[0], valid_sets=parts[1:])
    seconds = time.process_time() - start
    forecasts = {
        horizon: np.asarray(model.predict(features[rows(folder, f"{horizon}.test")], num_threads=1), dtype=np.float32)
        for horizon, model in models.items()
    }
    return mean_skill(folder, forecasts), seconds


def main() -> None:
    subprocess.run(["cargo", "build", "--release", "--package", "folsom-lab", "--example", OURS.name], check=True)
    print("| DTU, 2017 | gbdt skill | LightGBM skill | gbdt s | LightGBM s | Time ratio |")
    print("| --- | --- | --- | --- | --- | --- |")
    missed = []
    for name in ("intra-hour", "intra-day"):
        for variable in ("ghi", "dni"):
            with tempfile.TemporaryDirectory() as scratch:
                folder, case = Path(scratch), f"{name} {variable.upper()}"
                link = f"{LINK}&range={name}&variable={variable}"
                settings = json.loads(subprocess.check_output([OURS, "write", folder, DTU, link]))
                (skill, seconds), (peer_skill, peer_seconds) = ours(folder), theirs(folder, settings)
            figures = (skill, peer_skill, seconds, peer_seconds, seconds / peer_seconds)
            print(f"| {case} | " + " | ".join(f"{figure:.2f}" for figure in figures) + " |", flush=True)
            if skill < peer_skill - MOST_POINTS_BEHIND or seconds > MOST_TIMES_SLOWER * peer_seconds:
                missed.append(case)
    if missed:
        sys.exit(f"gbdt is too far behind LightGBM at {', '.join(missed)}")


if __name__ == "__main__":
    main()
