"""Makes archives of Folsom-sized frames by turning the one real frame, so that no two in a block are alike.

As a program, it writes a very large one for trying the page: sky_archive.py FRAME.jpg OUT.tar[.bz2] GIGABYTES
"""

import bz2
import io
import sys
import tarfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from PIL import Image, JpegImagePlugin

FIRST_DAY = datetime(2016, 1, 1, 15, tzinfo=UTC)
FRAMES_A_DAY = 540
PADDED_BYTES = 1_000_000


def turned_frames(frame: Path, count: int) -> list[bytes]:
    """JPEGs with the frame's own quantisation and chroma sampling."""
    source = Image.open(frame)
    assert isinstance(source, JpegImagePlugin.JpegImageFile)
    frames = []
    for index in range(count):
        file = io.BytesIO()
        turned = source.rotate(360 * index / count)
        turned.save(file, "JPEG", qtables=source.quantization, subsampling=JpegImagePlugin.get_sampling(source))
        frames.append(file.getvalue())
    return frames


def member(index: int, size: int) -> tarfile.TarInfo:
    time = FIRST_DAY + timedelta(days=index // FRAMES_A_DAY, minutes=index % FRAMES_A_DAY)
    info = tarfile.TarInfo(f"{time:%Y/%m/%d/%Y%m%d_%H%M%S}.jpg")
    info.size, info.mtime = size, int(time.timestamp())
    return info


def write_archive(path: Path, frames: list[bytes], count: int) -> None:
    """A .tar.bz2 is one stream of 900 kB blocks, like the dataset's."""
    with tarfile.open(path, "w:bz2" if path.suffix == ".bz2" else "w") as archive:
        for index in range(count):
            frame = frames[index % len(frames)]
            archive.addfile(member(index, len(frame)), io.BytesIO(frame))


def write_large_archive(path: Path, frames: list[bytes], size: float) -> int:
    """Many bzip2 streams, so that each frame is compressed only once. Returns the number of images."""
    packed = [bz2.compress(frame + bytes(-len(frame) % tarfile.BLOCKSIZE)) for frame in frames]
    count = 0
    with path.open("wb") as file:
        while file.tell() < size:
            file.write(bz2.compress(member(count, len(frames[count % len(frames)])).tobuf(), 1))
            file.write(packed[count % len(frames)])
            count += 1
        file.write(bz2.compress(bytes(2 * tarfile.BLOCKSIZE)))
    return count


def write_padded_archive(path: Path, frames: list[bytes], size: float) -> int:
    """Frames padded to a megabyte, so that gigabytes take little decoding. Returns the number of images."""
    count = round(size / PADDED_BYTES)
    write_archive(path, [frame.ljust(PADDED_BYTES, b"\0") for frame in frames], count)
    return count


if __name__ == "__main__":
    real_frame, output, gigabytes = sys.argv[1:]
    write = write_large_archive if output.endswith(".bz2") else write_padded_archive
    print(write(Path(output), turned_frames(Path(real_frame), 24), float(gigabytes) * 1e9), "images")
