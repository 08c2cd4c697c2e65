"""The improved protocol in Python: ridge, committees of LightGBM boosters and scikit-learn networks, and a blend.

It has the same kinds of features, and as many rows, members, leaves, bins and steps. Its networks have ReLU and no
dropout. Each range and variable is one job, and each core runs one at a time.

improved.py FILE LATITUDE LONGITUDE TEST_YEAR [RANGE]
"""

import multiprocessing
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import lightgbm
import numpy as np
import polars as pl
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from station import DAY, HEADER, MIN_ELEVATION, RANGES, VARIABLES, Floats, Range, Rows, Station, at, score_lines
from threadpoolctl import threadpool_limits

FOLDS = 10
BATCH = 128
PENALTIES = np.logspace(-5, 1, 7)
PRIOR = np.array([0.0, 0.5, 0.5])
# 63 bins are also faster for LightGBM than its default of 255.
BINNING = {"max_bin": 63, "num_threads": 1, "verbose": -1, "feature_pre_filter": False, "force_col_wise": True}
BOOSTING = BINNING | {
    "objective": "l2",
    "learning_rate": 0.06,
    "num_leaves": 31,
    "lambda_l2": 50,
    "bagging_fraction": 0.5,
    "bagging_freq": 1,
    "feature_fraction": 0.4,
    "early_stopping_round": 20,
}


@dataclass
class Design:
    """`labels` and `weights` have a column for each set of labels. `fold` is -1 outside training."""

    features: Floats
    labels: Floats
    weights: Floats
    fold: Rows
    redundancy: int


def open_index(measured: Floats, clear: Floats) -> Floats:
    return np.where(clear > 0, (measured / clear.clip(10)).clip(-0.1, 2), np.nan)


def signed_root(values: Floats) -> Floats:
    return np.copysign(np.sqrt(np.abs(values)), values)


def history(measured: Floats, clear: Floats, ends: Rows, is_recent: bool) -> list[Floats]:
    """Means, contrasts, extremes and variability of the clear-sky index before each issue time."""
    index = open_index(measured, clear)
    weight = np.where(np.isnan(index), 0, clear.clip(10))
    change = np.abs(np.diff(index, prepend=np.nan))
    weights, sums, changes = (np.r_[0, np.nancumsum(weight * values)] for values in (1, index, change))

    def mean(totals: Floats, length: int, back: int = 0) -> Floats:
        last, first = (ends - back).clip(0), (ends - back - length).clip(0)
        return (totals[last] - totals[first]) / (weights[last] - weights[first])

    if not is_recent:
        return [mean(sums, days * DAY) for days in (1, 3, 20)]
    now = mean(sums, 1)
    logs = [np.log(mean(sums, length).clip(0) + 0.002) for length in (1, 2, 6)]
    series = pl.Series(index, nan_to_null=True)
    rolled = {
        n: (series.rolling_min(n, min_samples=1), series.rolling_max(n, min_samples=1)) for n in (4, 10, 15, 30, 90)
    }
    extremes = {length: [side.gather(ends - 1).to_numpy() for side in sides] for length, sides in rolled.items()}
    return [
        *(mean(sums, length) for length in (1, 2, 3, 5, 8, 15, 30, 60, 120, 240)),
        *(signed_root(mean(sums, short) - mean(sums, long)) for short, long in ((1, 2), (1, 4), (2, 8), (5, 20))),
        signed_root(mean(sums, 1, 1) - mean(sums, 1, 2)),
        logs[0],
        *(signed_root(logs[0] - earlier) for earlier in logs[1:]),
        *(np.sqrt(np.abs(now - side)) for side in extremes.pop(15)),
        *(side for sides in extremes.values() for side in sides),
        *(np.sqrt(mean(changes, length)) for length in (1, 3, 8, 20, 60, 180)),
    ]


def cycle(turns: Floats) -> list[Floats]:
    return [np.sin(2 * np.pi * turns), np.cos(2 * np.pi * turns)]


def trailing(values: Floats, length: int) -> Floats:
    """The mean of the block that ends with each minute; NaN unless half of it is present."""
    return pl.Series(values, nan_to_null=True).rolling_mean(length, min_samples=(length + 1) // 2).to_numpy()


def ridge(design: Design, inputs: Floats, members: int) -> tuple[Floats, Floats]:
    """Like each learner, it gives its predictions, and those out of fold for the first `members` folds."""
    predicted, held_out = np.empty_like(design.labels), np.full_like(design.labels, np.nan)
    rows = np.column_stack([np.ones(len(inputs)), inputs])
    penalty = np.diag(np.r_[0, np.ones(inputs.shape[1])])
    for goal, (labels, weights) in enumerate(zip(design.labels.T, design.weights.T, strict=True)):
        folds = [np.flatnonzero((design.fold == fold) & np.isfinite(labels)) for fold in range(FOLDS)]
        parts = (np.column_stack([rows[own], labels[own]]) * np.sqrt(weights[own, None]) for own in folds)
        sums = np.array([part.T @ part for part in parts])
        whole = sums.sum(axis=0)
        trained = np.concatenate([whole - sums, [whole]])
        penalised = trained[:, :-1, :-1] + (PENALTIES * whole[0, 0])[:, None, None, None] * penalty
        planes = np.linalg.solve(penalised, trained[:, :-1, -1:])[..., 0]
        terms = np.concatenate([planes[:, :FOLDS], -np.ones((len(PENALTIES), FOLDS, 1))], axis=2)
        best = planes[np.einsum("pfi,fij,pfj->p", terms, sums, terms, optimize=True).argmin()]
        predicted[:, goal] = rows @ best[-1]
        for own, plane in zip(folds[:members], best, strict=False):
            held_out[own, goal] = rows[own] @ plane
    return predicted, held_out


def boosters(design: Design, members: int) -> tuple[Floats, Floats]:
    predicted, held_out = np.zeros_like(design.labels), np.full_like(design.labels, np.nan)
    test = np.flatnonzero(design.fold < 0)
    tested = design.features[test]
    binned = lightgbm.Dataset(design.features, np.zeros(len(design.features)), params=BINNING).construct()
    leaf_rows = int(0.6 * np.sqrt((design.fold >= 0).sum() * design.redundancy) * 0.5)
    for goal, (labels, weights) in enumerate(zip(design.labels.T, design.weights.T, strict=True)):
        is_known = (design.fold >= 0) & np.isfinite(labels)
        for member in range(members):
            train, fold = (np.flatnonzero(is_known & side) for side in (design.fold != member, design.fold == member))
            train_set, fold_set = (
                binned.subset(own.tolist()).construct().set_label(labels[own]).set_weight(weights[own])
                for own in (train, fold)
            )
            settings = BOOSTING | {"min_data_in_leaf": leaf_rows, "seed": goal * FOLDS + member}
            model = lightgbm.train(settings, train_set, 400, valid_sets=[fold_set])
            predicted[test, goal] += np.asarray(model.predict(tested, num_threads=1)) / members
            held_out[fold, goal] = model.predict(design.features[fold], num_threads=1)
    return predicted, held_out


def networks(design: Design, inputs: Floats, members: int) -> tuple[Floats, Floats]:
    predicted, held_out = np.zeros_like(design.labels), np.full_like(design.labels, np.nan)
    is_known = (design.fold >= 0) & np.isfinite(design.labels).all(axis=1)
    steps = 13 * np.sqrt((design.fold >= 0).sum() / design.redundancy)
    mean, spread = design.labels[is_known].mean(axis=0), design.labels[is_known].std(axis=0)
    labels = ((design.labels - mean) / spread).astype(np.float32).squeeze()
    weights = design.weights.mean(axis=1).astype(np.float32)
    for member in range(members):
        train = is_known & (design.fold != member)
        epochs = max(1, round(steps * BATCH / train.sum()))
        model = MLPRegressor(
            hidden_layer_sizes=(64, 64), alpha=0.3, batch_size=BATCH, max_iter=epochs, random_state=member
        )
        model.fit(inputs[train], labels[train], sample_weight=weights[train])
        own = mean + spread * model.predict(inputs).reshape(design.labels.shape)
        predicted += own / members
        held_out[design.fold == member] = own[design.fold == member]
    return predicted, held_out


def learn(design: Design) -> dict[str, Floats]:
    training = design.features[design.fold >= 0]
    inputs = np.nan_to_num((design.features - np.nanmean(training, axis=0)) / np.nanstd(training, axis=0)).clip(-6, 6)
    members = int(np.clip(270_000 // len(training), 2, FOLDS))
    fits = [
        ridge(design, inputs, members),
        boosters(design, members),
        networks(design, inputs, min(2 * members, FOLDS)),
    ]
    predicted, held_out = (np.stack(parts, axis=2) for parts in zip(*fits, strict=True))
    errors = np.sqrt(design.weights)[..., None] * (held_out - design.labels[..., None])
    errors[~np.isfinite(errors).all(axis=2)] = 0
    mixes = np.array([(a, b, 20 - a - b) for a in range(21) for b in range(21 - a)]) / 20
    products = np.einsum("rgi,rgj->gij", errors, errors)
    mix = (mixes[np.einsum("mi,gij,mj->gm", mixes, products, mixes).argmin(axis=1)] + PRIOR) / 2
    alone = {name: predicted[..., place] for place, name in enumerate(("ridge", "gbdt", "mlp"))}
    return alone | {"blend": np.einsum("rgi,gi->rg", predicted, mix)}


def job(station: Station, scope: Range, variable: str, year: int) -> list[str]:
    start = station.start_of(year)
    stride = max(scope.block // 3, min(scope.block, 10))
    ends = station.issues(scope, stride)
    ends = ends[np.isfinite(station.measured[variable][ends - 1]) & ((ends < start) | (ends % scope.block == 0))]
    ahead = ends[:, None] + np.array(scope.leads) - 1
    minutes = (station.measured[variable], station.clear[variable], station.elevation)
    observed, clear, elevation = (at(trailing(values, scope.block), ahead) for values in minutes)
    kinds = (("ghi", "ghi"), ("dni", "dni"), ("dhi", "ghi"))
    columns = [
        c for own, sky in kinds for c in history(station.measured[own], station.clear[sky], ends, not scope.delay)
    ]
    is_daylight = (elevation >= MIN_ELEVATION) & np.isfinite(observed)
    labels = np.where(is_daylight & (ahead < start), open_index(observed, clear), np.nan)
    weights = np.nan_to_num(clear**2) / np.mean(clear[np.isfinite(labels)] ** 2)
    fold = np.where(ends < start, ends // DAY // 3 % FOLDS, -1)
    kt = trailing(station.kt(variable), scope.block * (scope.blocks if scope.delay else 1))
    persisted = at(kt, ends - 1 - scope.delay)

    if scope.delay:
        # One model serves all horizons, each with rows of its own.
        count = len(scope.leads)
        shared = [column.repeat(count) for column in columns + cycle(ends / DAY / 365.2422)]
        features = np.column_stack([*shared, *cycle(ahead.ravel() / DAY), elevation.ravel(), clear.ravel()])
        design = Design(
            features.astype(np.float32), labels.reshape(-1, 1), weights.reshape(-1, 1), fold.repeat(count), count
        )
    else:
        now = [
            station.elevation[ends - 1],
            station.measured["dhi"][ends - 1] / station.measured["ghi"][ends - 1].clip(5),
        ]
        sun = [elevation[:, 0], elevation[:, -1], clear[:, 0], clear[:, -1], elevation[:, -1] - now[0]]
        features = np.column_stack([*columns, *now, *sun, *cycle(ends / DAY)])
        design = Design(features.astype(np.float32), labels, weights, fold, scope.block // stride)
    predictions = {name: own.reshape(clear.shape).clip(0) * clear for name, own in learn(design).items()}

    lines = []
    for goal, lead in enumerate(scope.leads):
        test = is_daylight[:, goal] & (fold < 0) & np.isfinite(persisted)
        forecasts = {"persistence,none": (persisted * clear[:, goal])[test]}
        forecasts |= {f"{name},endo": own[test, goal] for name, own in predictions.items()}
        lines += score_lines(f"{scope.name},{variable},{scope.label(lead)}", observed[test, goal], forecasts)
    return lines


def quiet_job(station: Station, scope: Range, variable: str, year: int) -> list[str]:
    """Gaps divide by zero, and the networks stop at a set step."""
    warnings.simplefilter("ignore", ConvergenceWarning)
    with threadpool_limits(1), np.errstate(all="ignore"):
        return job(station, scope, variable, year)


def main(path: str, latitude: str, longitude: str, year: str, only: str = "") -> None:
    station = Station(path, float(latitude), float(longitude))
    scopes = [scope for scope in RANGES if only in ("", scope.name)]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        jobs = [pool.submit(quiet_job, station, scope, own, int(year)) for scope in scopes for own in VARIABLES]
        print(HEADER, *(line for own in jobs for line in own.result()), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
