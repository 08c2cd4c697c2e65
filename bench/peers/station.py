"""A station's minutes beside the sun and the clear sky, and the paper's ranges, in Polars and NumPy."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

VARIABLES = ("ghi", "dni")
KT_CAP = 1.2
MIN_ELEVATION = 5.0
LINKE = 3.0
DAY = 1440
HEADER = "range,variable,horizon,model,features,n,mae,mbe,rmse,skill"


@dataclass(frozen=True)
class Range:
    """Lengths are in minutes."""

    name: str
    block: int
    blocks: int
    delay: int
    leads: range

    def label(self, lead: int) -> str:
        return f"{lead // 60}h" if self.block == 60 else f"{lead}min"


RANGES = (
    Range("intra-hour", 5, 6, 0, range(5, 31, 5)),
    Range("intra-day", 30, 6, 0, range(30, 181, 30)),
    Range("day-ahead", 60, 12, 480, range(26 * 60, 40 * 60, 60)),
)


class Station:
    """Every array has a value for each minute of whole days. The first ends at 00:01 of `first_day`, since 1970."""

    def __init__(self, path: str, latitude: float, longitude: float) -> None:
        schema = pl.Schema({"time": pl.Datetime("ms"), "ghi": pl.Float64(), "dni": pl.Float64(), "dhi": pl.Float64()})
        table = pl.read_csv(path, schema=schema, null_values="NAN", new_columns=list(schema))
        minutes = table["time"].dt.epoch("s").to_numpy() // 60 - 1
        self.longitude = longitude
        self.first_day = int(minutes[0]) // DAY
        days = np.arange(self.first_day, minutes[-1] // DAY + 1)
        self.measured = {name: np.full(len(days) * DAY, np.nan) for name in ("ghi", "dni", "dhi")}
        for name, values in self.measured.items():
            values[minutes - self.first_day * DAY] = table[name].to_numpy()
        self.elevation = sun_elevation(days, latitude, longitude)
        self.clear = clear_sky(days, self.elevation)

    def start_of(self, year: int) -> int:
        """The count of minutes that have ended when a year begins."""
        return (int(np.datetime64(f"{year}-01-01").astype(int)) - self.first_day) * DAY

    def issues(self, scope: Range, stride: int) -> Rows:
        """Issue times, as the count of minutes that have ended."""
        if scope.delay:
            return np.arange(round(4 - self.longitude / 15) % 24 * 60, len(self.elevation), DAY)
        ends = np.arange(stride, len(self.elevation) + 1, stride)
        return ends[self.elevation[ends - 1] >= MIN_ELEVATION]

    def kt(self, variable: str) -> Floats:
        measured = self.measured[variable]
        is_up = self.elevation >= MIN_ELEVATION
        return np.divide(measured, self.clear[variable], out=0 * measured + KT_CAP, where=is_up).clip(0, KT_CAP)


def sun_elevation(days: Rows, latitude: float, longitude: float) -> Floats:
    """In degrees, by the Astronomical Almanac's short formulas. Their slow terms are taken once an hour."""
    since_2000 = (days[:, None] - 10957.5 + (np.arange(24) + 0.5) / 24).reshape(-1, 1)
    anomaly = np.radians(357.528 + 0.9856003 * since_2000)
    mean = np.radians(280.460 + 0.9856474 * since_2000)
    ecliptic = mean + np.radians(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    obliquity = np.radians(23.439 - 4e-7 * since_2000)
    declination = np.arcsin(np.sin(obliquity) * np.sin(ecliptic))
    ascension = np.arctan2(np.cos(obliquity) * np.sin(ecliptic), np.cos(ecliptic))
    at_half_past = 2 * np.pi * since_2000 + mean - ascension + np.radians(longitude)
    turn = 2 * np.pi * (np.arange(1, 61) - 30) / DAY
    north = np.radians(latitude)
    reach = np.cos(north) * np.cos(declination)
    sine = reach * np.cos(at_half_past) * np.cos(turn) - reach * np.sin(at_half_past) * np.sin(turn)
    sine += np.sin(north) * np.sin(declination)
    return np.degrees(np.arcsin(sine)).ravel()


def clear_sky(days: Rows, elevation: Floats) -> dict[str, Floats]:
    """Ineichen and Perez at sea level, in W/m². Only the minutes of daylight are computed."""
    lit = np.flatnonzero(elevation > -0.57)
    true = elevation[lit]
    apparent = true + 1013.25 / 1010 * 283 / 285 * 1.02 / 60 / np.tan(np.radians(true + 10.3 / (true + 5.11)))
    sine = np.sin(np.radians(apparent)).clip(0)
    air_mass = 1 / (sine + 0.50572 * (6.07995 + apparent) ** -1.6364)
    dates = days.astype("datetime64[D]")
    angle = 2 * np.pi * (dates - dates.astype("datetime64[Y]")).astype(float) / 365
    nearness = 1.00011 + 0.034221 * np.cos(angle) + 0.00128 * np.sin(angle)
    top = 1366.1 * (nearness + 0.000719 * np.cos(2 * angle) + 0.000077 * np.sin(2 * angle))[lit // DAY]
    normal = 0.868 * top * np.exp(-0.0387 * LINKE * air_mass)
    beam = 0.827 * top * np.exp(-0.09 * (LINKE - 1) * air_mass)
    clear = {name: np.zeros_like(elevation) for name in VARIABLES}
    clear["ghi"][lit] = normal * sine
    clear["dni"][lit] = np.minimum(beam, normal * (1 - (0.1 - 0.2 * np.exp(-LINKE)) / 0.982))
    return clear


def block_means(values: Floats, length: int) -> Floats:
    """NaN unless half a block's minutes are present."""
    blocks = values.reshape(-1, length)
    means = blocks @ np.full(length, 1 / length)
    gappy = np.flatnonzero(np.isnan(means))
    present = np.isfinite(blocks[gappy]).sum(axis=1)
    means[gappy] = np.nansum(blocks[gappy], axis=1) / np.where(2 * present >= length, present, np.nan)
    return means


def at(values: Floats, places: Rows) -> Floats:
    """NaN outside the record."""
    return np.where((places >= 0) & (places < len(values)), values.take(places, mode="clip"), np.nan)


def score_lines(case: str, observed: Floats, forecasts: dict[str, Floats]) -> list[str]:
    """The first forecast is the reference."""
    errors = {name: observed - forecast for name, forecast in forecasts.items()}
    rmses = {name: np.sqrt(np.mean(error**2)) for name, error in errors.items()}
    reference = next(iter(rmses.values()))
    return [
        f"{case},{name},{len(error)},{np.abs(error).mean()},{error.mean()},{rmses[name]},{1 - rmses[name] / reference}"
        for name, error in errors.items()
    ]
