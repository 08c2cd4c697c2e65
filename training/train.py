"""Trains a network on what `folsom images --export` wrote, by calling `folsom train`.

It adds one thing to that command: ImageNet's weights from torchvision, for every architecture that has them.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

IMAGENET = ("resnet18", "resnet34", "resnet50", "vgg16", "efficientnet_v2_s", "regnet_y_1_6gf", "mobilenet_v2")
PRETRAINED = (*IMAGENET, "solarnet")
# Each flag that `folsom train` has too, and its name there.
PASSED_ON = {
    "out": "save",
    "horizons": "ahead",
    "clear_sky": "baseline",
    **{name: name for name in ("architecture", "output", "linke", "loss", "weighting", "epochs", "batch", "rate")},
    **{name: name.replace("_", "-") for name in ("final_rate", "folds", "hold_out", "seed")},
}


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("exports", nargs="+", help="folders written by folsom images --export")
    add("--out", required=True, help="the .onnx file to write")
    add("--architecture", choices=(*PRETRAINED, "sunset", "unet", "tiny"), default="resnet18")
    add("--from-scratch", action="store_true", help="start without ImageNet weights")
    add("--horizons", nargs="+", help="minutes, one for each output")
    add("--hold-out", nargs="*", default=["0"], help="the folds not to train on, from 0; none for all days")
    for name in "output clear-sky linke loss weighting epochs batch rate final-rate folds seed".split():
        add(f"--{name}", help="see folsom train --help")
    parser.set_defaults(batch="64")
    if parser.parse_args().architecture != "solarnet":
        parser.set_defaults(rate="1e-3", final_rate="1e-4")
    else:
        parser.set_defaults(final_rate="1e-5")
    return parser.parse_args()


def folsom() -> list[str]:
    """The installed command, or else that of this checkout."""
    installed = os.environ.get("FOLSOM_BIN") or shutil.which("folsom")
    manifest = str(Path(__file__).parent.parent / "crates/cli/Cargo.toml")
    return [installed] if installed else ["cargo", "run", "--quiet", "--release", "--manifest-path", manifest, "--"]


def save_imagenet_weights(architecture: str, path: Path) -> None:
    from safetensors.torch import save_file
    from torchvision import models

    network = models.get_model("vgg16" if architecture == "solarnet" else architecture, weights="DEFAULT")
    # The head is trained anew, and VGG's is most of its size.
    save_file({name: own for name, own in network.state_dict().items() if not name.startswith("classifier")}, path)


def main(chosen: argparse.Namespace) -> int:
    words = ["train", *chosen.exports, "--optimiser=adam", "--schedule=paper", "--decay=0"]
    for name, flag in PASSED_ON.items():
        value = getattr(chosen, name)
        if value is not None:
            words.append(f"--{flag}={(','.join(value) or 'none') if isinstance(value, list) else value}")
    with tempfile.TemporaryDirectory() as folder:
        if chosen.architecture in PRETRAINED and not chosen.from_scratch:
            weights = Path(folder) / "imagenet.safetensors"
            save_imagenet_weights(chosen.architecture, weights)
            words.append(f"--weights={weights}")
        return subprocess.run([*folsom(), *words], check=False).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(options()))
    except (OSError, ImportError) as error:
        sys.exit(f"train.py: {error}")
