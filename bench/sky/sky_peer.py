"""The 15 sky features with tarfile, Pillow and NumPy: sky_peer.py ARCHIVE RADIUS PROCESSES prints a row an image."""

import io
import sys
import tarfile
from collections.abc import Iterator
from functools import cache, partial
from multiprocessing import Pool

import numpy as np
from PIL import Image


@cache
def sky_pixels(height: int, width: int, radius: float) -> np.ndarray:
    y, x = np.ogrid[:height, :width]
    return np.flatnonzero((x + 0.5 - width / 2) ** 2 + (y + 0.5 - height / 2) ** 2 <= radius**2)


def summary(values: np.ndarray, low: float, high: float) -> list[float]:
    counts, _ = np.histogram(np.clip(values, low, high), bins=100, range=(low, high))
    shares = counts[counts > 0] / values.size
    return [values.mean(), values.std(), -(shares * np.log2(shares)).sum()]


def features(file: bytes, radius: float) -> list[float]:
    image = np.asarray(Image.open(io.BytesIO(file)))
    sky = image.reshape(-1, 3).take(sky_pixels(image.shape[0], image.shape[1], radius), axis=0)
    red, green, blue = (sky[:, channel].astype(np.float32) for channel in range(3))
    total = red + blue
    ratio = red[blue > 0] / blue[blue > 0]
    normalised = (red - blue)[total > 0] / total[total > 0]
    levels = [value for channel in (red, green, blue) for value in summary(channel, 0, 255)]
    return levels + summary(ratio, 0, 2) + summary(normalised, -1, 1)


def files(path: str) -> Iterator[bytes]:
    with tarfile.open(path, "r:bz2") as archive:
        for member in archive:
            if content := archive.extractfile(member):
                yield content.read()


def main(path: str, radius: float, processes: int) -> None:
    measure = partial(features, radius=radius)
    if processes == 1:
        rows = list(map(measure, files(path)))
    else:
        with Pool(processes) as pool:
            rows = list(pool.imap(measure, files(path), chunksize=4))
    np.savetxt(sys.stdout, rows, fmt="%.4f", delimiter=",")


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]))
