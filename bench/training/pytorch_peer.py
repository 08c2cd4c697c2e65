"""Trains as the engine's `steps` example does, on one thread, and prints each step's loss and milliseconds.

    pytorch_peer.py ARCHITECTURE BATCH STEPS WEIGHTS.safetensors

The first weights are written to the file, so that the engine can start from the same ones. Of PyTorch's two layouts of
images, the faster is reported.
"""

import copy
import sys
import time
from collections import OrderedDict

import torch
from safetensors.torch import save_file
from torch import nn
from torchvision import models, ops

SIDE, RATE = 64, 2e-5


def noise(count: int) -> torch.Tensor:
    squares = torch.arange(count) ** 2 % 2**32
    # In two halves, since the whole product would overflow.
    product = (squares // 2**16 * 2654435761 % 2**16 * 2**16 + squares % 2**16 * 2654435761) % 2**32
    return (product.double() / 2**32 - 0.5).float()


def build(name: str) -> nn.Module:
    if name != "tiny":
        network = models.get_model(name, num_classes=1)
        for layer in network.modules():
            if isinstance(layer, nn.Dropout | ops.StochasticDepth):
                layer.p = 0.0
        return network
    widths = [(3, 16), (16, 32), (32, 48), (48, 48)]
    features = nn.Sequential(*(ops.Conv2dNormActivation(inputs, outputs, stride=2) for inputs, outputs in widths))
    head = {"flat": nn.Flatten(), "hidden": nn.Linear(768, 64), "relu": nn.ReLU(), "output": nn.Linear(64, 1)}
    return nn.Sequential(OrderedDict(features=features, **head))


def train(network: nn.Module, batch: int, steps: int, layout: torch.memory_format) -> list[tuple[float, float]]:
    images = noise(SIDE * SIDE * batch * 3).view(SIDE, SIDE, batch, 3).permute(2, 3, 0, 1)
    images, targets = images.contiguous(memory_format=layout), noise(batch).view(batch, 1)
    network = copy.deepcopy(network).to(memory_format=layout)
    optimiser = torch.optim.Adam(network.parameters(), RATE, fused=True)
    rows = []
    for _ in range(steps):
        began = time.perf_counter()
        loss = (network(images) - targets).square().mean()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        rows.append((loss.item(), 1e3 * (time.perf_counter() - began)))
    return rows


def main(name: str, batch: int, steps: int, path: str) -> None:
    torch.set_num_threads(1)
    torch.manual_seed(0)
    network = build(name)
    save_file({key: own.contiguous() for key, own in network.state_dict().items()}, path)
    runs = [train(network, batch, steps, layout) for layout in (torch.contiguous_format, torch.channels_last)]
    for loss, milliseconds in min(runs, key=lambda rows: min(row[1] for row in rows)):
        print(loss, f"{milliseconds:.2f}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), sys.argv[4])
