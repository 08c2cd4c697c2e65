"""Trains a network on what `folsom images --export` wrote, and saves it as ONNX with Folsom Lab's metadata.

The defaults are those of Varaschin and Silva (arXiv:2503.21966), and for solarnet those of Feng and Zhang (2020).
"""

import argparse
import io
import sys
from pathlib import Path

import architectures
import numpy as np
import onnx
import torch
from exports import Exports
from torch import nn
from torch.optim import swa_utils

NOWCAST = {"horizons": [0], "epochs": 16, "rate": 1e-3, "final_rate": 1e-4, "loss": "mse", "weighting": "clear-sky"}
SOLARNET = {"horizons": [10], "epochs": 60, "rate": 1e-5, "final_rate": 1e-5, "loss": "mae", "weighting": "none"}
DECAYING_SHARE = 0.75
DEVICE = torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("exports", type=Path, nargs="+", help="folders written by folsom images --export")
    add("--out", type=Path, required=True, help="the .onnx file to write")
    add("--architecture", choices=architectures.NAMES, default="resnet18")
    add("--from-scratch", action="store_true", help="start without ImageNet weights")
    add("--output", choices=["clear-sky-index", "clearness-index", "raw"], default="clear-sky-index")
    add("--clear-sky", choices=["solis", "ineichen"], help="default: solis for a nowcast, ineichen for forecasts")
    add("--linke", default="3", help="the Linke turbidity that the export was made with")
    add("--horizons", type=int, nargs="+", choices=range(0, 70, 10), help="minutes, one for each output")
    add("--loss", choices=["mse", "mae"])
    add("--weighting", choices=["clear-sky", "none"], help="clear-sky puts an index's loss in the measured unit")
    add("--epochs", type=int)
    add("--batch", type=int, default=64)
    add("--rate", type=float, help="Adam's first learning rate")
    add("--final-rate", type=float, help="reached after three quarters of the epochs")
    add("--folds", type=int, default=5)
    add("--hold-out", type=int, nargs="*", default=[0], help="the folds not to train on, from 0; none for all days")
    add("--seed", type=int, default=0)
    parser.set_defaults(**(SOLARNET if parser.parse_args().architecture == "solarnet" else NOWCAST))
    chosen = parser.parse_args()
    chosen.clear_sky = chosen.clear_sky or ("ineichen" if any(chosen.horizons) else "solis")
    chosen.imagenet = chosen.architecture in architectures.PRETRAINED
    if chosen.epochs < 1 or not set(chosen.hold_out) < set(range(chosen.folds)):
        parser.error("train for an epoch or more, and hold out only some of the folds")
    return chosen


class Rescaled(nn.Module):
    """Lets the network work near zero mean and unit spread, whatever the target's unit."""

    def __init__(self, network: nn.Module, targets: torch.Tensor) -> None:
        super().__init__()
        self.network, self.mean, self.spread = network, targets.mean().item(), targets.std().item()

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        return self.network(images) * self.spread + self.mean


def fit(data: Exports, rows: torch.Tensor, clear: torch.Tensor, chosen: argparse.Namespace) -> nn.Module:
    targets = data.by_horizon(chosen.horizons, "training_label", "label") / clear
    known = targets.isfinite()
    rows = rows[known[rows].any(dim=1)]
    if len(rows) < chosen.batch:
        raise ValueError(f"{len(rows)} labelled images are less than one batch")
    weights = torch.where(known, clear / clear[known].mean() if chosen.weighting == "clear-sky" else 1.0, 0.0)
    pretrained = not chosen.from_scratch
    network = architectures.build(chosen.architecture, data.channels, data.side, len(chosen.horizons), pretrained)
    model = Rescaled(network, targets[rows][known[rows]]).to(DEVICE)
    targets = torch.where(known, targets, 0.0)

    def batches() -> torch.Tensor:
        return rows[torch.randperm(len(rows))][: len(rows) // chosen.batch * chosen.batch].view(-1, chosen.batch)

    optimiser = torch.optim.Adam(model.parameters(), fused=True)
    averaged, decaying = swa_utils.AveragedModel(model), int(DECAYING_SHARE * chosen.epochs)
    for epoch in range(chosen.epochs):
        progress = min(epoch / max(decaying, 1), 1)
        optimiser.param_groups[0]["lr"] = chosen.rate * (chosen.final_rate / chosen.rate) ** progress
        losses = []
        for batch in batches():
            errors = model(data.images(batch, chosen.imagenet).to(DEVICE)) - targets[batch].to(DEVICE)
            errors = errors * weights[batch].to(DEVICE) / model.spread
            loss = (errors.square() if chosen.loss == "mse" else errors.abs()).mean()
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
            losses.append(loss.item())
        if epoch >= decaying:
            averaged.update_parameters(model)
        print(f"epoch {epoch + 1} of {chosen.epochs}: loss {np.mean(losses):.4f}", flush=True)
    swa_utils.update_bn((data.images(batch, chosen.imagenet) for batch in batches()), averaged.module, DEVICE)
    return averaged.module.eval()


def save(model: nn.Module, data: Exports, days: np.ndarray, chosen: argparse.Namespace) -> None:
    file, example = io.BytesIO(), torch.zeros(1, data.channels, data.side, data.side)
    names = {"input_names": ["image"], "output_names": ["y"], "dynamic_axes": {"image": {0: "n"}, "y": {0: "n"}}}
    torch.onnx.export(model.cpu(), (example,), file, dynamo=False, opset_version=17, **names)
    metadata = {
        "version": "1",
        "size": str(data.side),
        "layout": "nchw",
        "normalisation": "imagenet" if chosen.imagenet else "unit",
        "sun-mask": "on" if data.channels == 4 else "off",
        "output": chosen.output,
        "clear-sky": chosen.clear_sky,
        "linke": chosen.linke,
        "horizons": ",".join(map(str, chosen.horizons)),
        "column": data.label,
        # Every seed of the simulator has other weather on the same dates.
        "training-days": "" if data.simulated else ",".join(np.unique(days)),
        "simulated": "on" if data.simulated else "off",
    }
    graph = onnx.load_from_string(file.getvalue())
    onnx.helper.set_model_props(graph, {f"folsom.{key}": text for key, text in metadata.items()})
    onnx.save(graph, chosen.out)


def main(chosen: argparse.Namespace) -> None:
    torch.manual_seed(chosen.seed)
    data = Exports(chosen.exports)
    observed = data.by_horizon(chosen.horizons, "label", "label")
    divisor = "extraterrestrial" if chosen.output == "clearness-index" else chosen.clear_sky
    clear = torch.ones_like(observed)
    if chosen.output != "raw":
        clear = data.by_horizon(chosen.horizons, divisor, divisor)
        # An index means nothing once the sun has all but set.
        clear[clear < 10] = torch.nan
    held_out = np.isin(data.folds(chosen.folds), chosen.hold_out)
    model = fit(data, torch.from_numpy(np.flatnonzero(~held_out)), clear, chosen)
    if held_out.any():
        rows = torch.from_numpy(np.flatnonzero(held_out))
        with torch.no_grad():
            outputs = [
                model(data.images(batch, chosen.imagenet).to(DEVICE)).cpu() for batch in rows.split(chosen.batch)
            ]
        errors = torch.cat(outputs).clamp(min=0) * clear[rows] - observed[rows]
        for minutes, rmse in zip(chosen.horizons, errors.square().nanmean(dim=0).sqrt(), strict=True):
            print(f"{minutes} min: RMSE {rmse:.3f} on {len(np.unique(data.days[held_out]))} held-out days")
    save(model, data, data.days[~held_out], chosen)


if __name__ == "__main__":
    try:
        main(options())
    except (OSError, ValueError) as error:
        sys.exit(f"train.py: {error}")
