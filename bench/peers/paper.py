"""The paper's protocol, tuned: Polars reads, NumPy builds the features, and every model works from Gram matrices.

paper.py FILE LATITUDE LONGITUDE TEST_YEAR
"""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from station import HEADER, MIN_ELEVATION, RANGES, VARIABLES, Floats, Range, Station, at, block_means, score_lines
from threadpoolctl import threadpool_limits

FOLDS = 10
RIDGE_ALPHAS = np.array([0.1, 1.0, 10.0])
# The squared share of the largest singular value under which OLS takes one for zero.
OLS_CUTOFF = 1e-12
# Some features are sums of others, and this keeps the lasso's equations solvable.
JITTER = 1e-9
MOST_KNOTS = 300


def centred(sums: Floats) -> tuple[Floats, Floats]:
    """The means and the scatter of the columns, from the sums of products of 1 and the columns."""
    means = sums[0, 1:] / sums[0, 0]
    return means, sums[1:, 1:] - np.outer(means, sums[0, 1:])


def squared_errors(weights: Floats, trained: Floats, held_out: Floats) -> Floats:
    """On the held-out rows, for each row of weights. The target is the last column."""
    means = trained[0, 1:] / trained[0, 0]
    terms = np.column_stack([means[-1] - weights @ means[:-1], weights, -np.ones(len(weights))])
    return np.einsum("ij,ij->i", terms @ held_out, terms)


def ridge_path(scatter: Floats) -> Floats:
    penalised = scatter[:-1, :-1] + RIDGE_ALPHAS[:, None, None] * np.eye(len(scatter) - 1)
    return np.linalg.solve(penalised, scatter[:-1, -1])


def lasso_paths(sums: Floats, alphas: Floats) -> Floats:
    """The weights by problem and alpha. The path is straight between the penalties at which a feature joins or
    leaves (Efron et al., 2004), so all the problems step from one such knot to the next together."""
    scatters = np.array([centred(own)[1] / own[0, 0] for own in sums])
    identity, problems = np.eye(scatters.shape[1] - 1), np.arange(len(sums))
    grams, products = scatters[:, :-1, :-1] + JITTER * identity, scatters[:, :-1, -1].copy()
    penalty = np.abs(products).max(axis=1, keepdims=True)
    weights, is_active = np.zeros_like(products), np.abs(products) == penalty
    knots, path = [penalty], [weights]
    while penalty.max() > 1.001 * alphas[-1] and len(knots) < MOST_KNOTS:
        among_active = np.where(is_active[:, :, None] & is_active[:, None, :], grams, identity)
        direction = np.linalg.solve(among_active, (np.sign(products) * is_active)[..., None])
        drift, direction = (grams @ direction)[..., 0], direction[..., 0]
        with np.errstate(all="ignore"):
            joining = [(penalty - side * products) / (1 - side * drift) for side in (1, -1)]
            steps = np.where(is_active, -weights / direction, joining)
        steps = np.where(steps > 1e-9 * penalty, steps, np.inf).min(axis=0)
        step = np.minimum(steps.min(axis=1, keepdims=True), (penalty - alphas[-1]).clip(0))
        is_active ^= steps == step
        weights, products, penalty = (weights + step * direction) * is_active, products - step * drift, penalty - step
        knots.append(penalty)
        path.append(weights)
    falling, turns = -np.hstack(knots), np.stack(path, axis=1)
    places = np.array([np.interp(-alphas, own, np.arange(len(own))) for own in falling])
    before = places.astype(int).clip(0, max(len(knots) - 2, 0))
    share = (places - before)[..., None]
    return (1 - share) * turns[problems[:, None], before] + share * turns[problems[:, None], before + 1]


def fit(rows: Floats) -> dict[str, Floats]:
    """Each model's intercept and slopes. A row holds 1, the features and the target."""
    parts = np.array_split(rows, FOLDS)
    raw = np.array([part.T @ part for part in parts])
    means, scatter = centred(raw.sum(axis=0))
    spreads = np.sqrt(np.diag(scatter)[:-1].clip(0) / len(rows))
    scales = np.divide(1, spreads, out=np.zeros_like(spreads), where=spreads > 1e-6)
    scaling = np.r_[1, scales, 1]
    folds = raw * np.outer(scaling, scaling)
    whole = folds.sum(axis=0)
    scatter = centred(whole)[1]

    unexplained = np.zeros(len(RIDGE_ALPHAS))
    alphas = np.abs(scatter[:-1, -1]).max() / len(rows) * np.logspace(0, -3, 100)
    lasso_errors = np.zeros(len(alphas))
    paths = lasso_paths(np.concatenate([whole - folds, [whole]]), alphas)
    for part, fold, path in zip(parts, folds, paths, strict=False):
        others = whole - fold
        if spread := part[:, -1].copy().var() * len(part):
            unexplained += squared_errors(ridge_path(centred(others)[1]), others, fold) / spread
        lasso_errors += squared_errors(path, others, fold) / len(part)
    weights = {
        "ols": np.linalg.pinv(scatter[:-1, :-1], OLS_CUTOFF, hermitian=True) @ scatter[:-1, -1],
        "ridge": ridge_path(scatter)[unexplained.argmin()],
        "lasso": paths[-1, lasso_errors.argmin()],
    }
    return {name: np.r_[means[-1] - (own * scales) @ means[:-1], own * scales] for name, own in weights.items()}


def score(station: Station, scope: Range, variable: str, minutes: list[Floats], year: int) -> list[str]:
    observed, clear, kt, changes, elevation = (block_means(values, scope.block) for values in minutes)
    ends = station.issues(scope, scope.block)
    blocks = ends // scope.block - 1
    behind = blocks[:, None] - scope.delay // scope.block - np.arange(scope.blocks)
    lagged, counts = at(kt, behind), np.arange(1, scope.blocks + 1)
    backward = lagged.cumsum(axis=1) / counts
    variability = np.sqrt(at(changes, behind).cumsum(axis=1) / counts)
    rows = np.column_stack([np.ones(len(ends)), backward, variability, lagged, np.zeros(len(ends))])
    is_complete = np.isfinite(variability[:, -1] + backward[:, -1])
    is_before = ends < station.start_of(year)
    is_tested = ~is_before & (ends < station.start_of(year + 1))
    lines = []
    for lead in scope.leads:
        ahead = blocks + lead // scope.block
        rows[:, -1] = at(kt, ahead).round(6)
        is_usable = is_complete & np.isfinite(rows[:, -1])
        test = np.flatnonzero(is_usable & is_tested & (at(elevation, ahead) >= MIN_ELEVATION))
        tested, sky = rows[test, :-1], clear[ahead[test]]
        forecasts = {"persistence,none": backward[test, -1 if scope.delay else 0] * sky}
        for name, plane in fit(rows[is_usable & is_before]).items():
            index = tested @ plane
            forecasts[f"{name},endo"] = sky * (index.clip(0, 1) if scope.name == "intra-day" else index)
        lines += score_lines(f"{scope.name},{variable},{scope.label(lead)}", observed[ahead[test]], forecasts)
    return lines


def main(path: str, latitude: str, longitude: str, year: str) -> None:
    station = Station(path, float(latitude), float(longitude))

    def of_variable(variable: str) -> list[str]:
        kt = station.kt(variable)
        changes = np.diff(kt, prepend=np.nan) ** 2
        minutes = [station.measured[variable], station.clear[variable], kt, changes, station.elevation]
        return [line for scope in RANGES for line in score(station, scope, variable, minutes, int(year))]

    with threadpool_limits(1), ThreadPoolExecutor() as pool:
        print(HEADER, *(line for lines in pool.map(of_variable, VARIABLES) for line in lines), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
