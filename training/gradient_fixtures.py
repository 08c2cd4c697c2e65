"""Writes PyTorch's gradients and ten of its optimiser steps for small networks, which the engine's tests are held to.

    python training/gradient_fixtures.py crates/autodiff/tests/fixtures

The tests build the same networks in crates/autodiff/tests/autodiff/pytorch.rs.
"""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import torch
from safetensors.torch import save_file
from torch import Tensor, nn
from torch.nn import functional

STEPS = 10
SIDE, OUTPUTS = 8, 2


def hashed(bits: Tensor) -> Tensor:
    bits = (bits ^ (bits >> 16)) * 0x7FEB352D & 0xFFFFFFFF
    bits = (bits ^ (bits >> 15)) * 0x846CA68B & 0xFFFFFFFF
    return bits ^ (bits >> 16)


def mask(count: int, rate: float, step: int, layer: int) -> Tensor:
    """The engine's own draws, since PyTorch's cannot be repeated there."""
    seed = hashed(hashed(torch.tensor(step)) + layer & 0xFFFFFFFF)
    draws = (hashed(seed + torch.arange(count) & 0xFFFFFFFF) >> 8) / 2**24
    return (draws >= rate) / (1 - rate)


class Plain(nn.Module):
    """Convolutions with a stride or a bias, batch norm, ReLU, both max pools, and linear layers."""

    def __init__(self) -> None:
        super().__init__()
        self.first, self.norm = nn.Conv2d(3, 20, 5, 1, 2, bias=False), nn.BatchNorm2d(20)
        self.second = nn.Conv2d(20, 40, 3, 2, 1)
        self.hidden, self.output = nn.Linear(40, 7), nn.Linear(7, OUTPUTS)

    def forward(self, x: Tensor, step: int) -> Tensor:
        x = functional.max_pool2d(self.norm(self.first(x)).relu(), 3, 2, 1)
        x = functional.max_pool2d(self.second(x), 2)
        return self.output(self.hidden(x.flatten(1)).relu())


class Mobile(nn.Module):
    """Depthwise and grouped convolutions, ReLU6, SiLU, squeeze and excitation, a residual, and both dropouts."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Conv2d(3, 12, 1)
        self.depthwise, self.norm = nn.Conv2d(12, 12, 3, 2, 1, groups=12, bias=False), nn.BatchNorm2d(12)
        self.grouped, self.gates = nn.Conv2d(12, 12, 3, 1, 1, groups=3), nn.Conv2d(12, 12, 1)
        self.output = nn.Linear(12, OUTPUTS)
        self.first.weight.data *= 8

    def forward(self, x: Tensor, step: int) -> Tensor:
        x = functional.silu(self.norm(self.depthwise(functional.relu6(self.first(x)))))
        y = self.grouped(x)
        y = y * self.gates(y.mean((2, 3), keepdim=True)).sigmoid()
        y = y * mask(len(x), 0.25, step, 10).view(-1, 1, 1, 1) if self.training else y
        x = (x + y).mean((2, 3))
        return self.output(x * mask(x.numel(), 0.3, step, 13).view_as(x) if self.training else x)


class Joined(nn.Module):
    """Upsampling, joined channels, the mean of each column, and a linear layer on a whole map."""

    def __init__(self) -> None:
        super().__init__()
        self.first, self.norm = nn.Conv2d(3, 5, 3, 1, 1, bias=False), nn.BatchNorm2d(5)
        self.second = nn.Conv2d(5, 8, 3, 2, 1)
        self.output = nn.Linear(13 * SIDE, OUTPUTS)

    def forward(self, x: Tensor, step: int) -> Tensor:
        x = self.norm(self.first(x))
        x = torch.cat([functional.interpolate(self.second(x).relu(), scale_factor=2), x], 1)
        return self.output(x.mean(2).flatten(1))


Optimiser = Callable[[Iterable[Tensor]], torch.optim.Optimizer]
OPTIMISERS: dict[str, tuple[Optimiser, Callable[[Tensor], Tensor]]] = {
    "sgd": (lambda weights: torch.optim.SGD(weights, 0.01, momentum=0.9, weight_decay=0.01), torch.square),
    "adam": (lambda weights: torch.optim.Adam(weights, 0.003, weight_decay=0.01), torch.abs),
    "adamw": (lambda weights: torch.optim.AdamW(weights, 0.003, weight_decay=0.5), torch.square),
}


def record(build: Callable[[], nn.Module], batch: int) -> dict[str, Tensor]:
    torch.manual_seed(1)
    images, targets = torch.randn(batch, 3, SIDE, SIDE), torch.randn(batch, OUTPUTS)
    weights = torch.rand(batch, OUTPUTS) + 0.5
    weights[0, 0] = 0
    tensors = {"images": images.permute(2, 3, 0, 1), "targets": targets, "loss_weights": weights}
    start = build().state_dict()
    tensors |= start
    for run, (make_optimiser, penalty) in [*OPTIMISERS.items(), ("frozen", OPTIMISERS["sgd"])]:
        network = build()
        network.load_state_dict(start)
        if run == "frozen":
            for layer in list(network.children())[: 3 if build is Mobile else 2]:
                layer.requires_grad_(False).eval()
        optimiser = make_optimiser(network.parameters())
        losses = []
        for step in range(STEPS):
            loss = penalty((network(images, step) - targets) * weights).mean()
            optimiser.zero_grad()
            loss.backward()
            if step == 0 and run == "sgd":
                gradients = ((name, own.grad) for name, own in network.named_parameters())
                tensors |= {f"gradient/{name}": gradient.clone() for name, gradient in gradients}
            optimiser.step()
            losses.append(loss.item())
        tensors |= {f"{run}/{name}": own for name, own in network.state_dict().items()}
        tensors |= {f"{run}/losses": torch.tensor(losses), f"{run}/outputs": network.eval()(images, 0)}
    # A name that ends as a batch norm's would be taken for a layer of the network.
    return {name + "/" * ("/" in name): own.detach().float().contiguous() for name, own in tensors.items()}


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for build, batch in (Plain, 13), (Mobile, 8), (Joined, 6):
        save_file(record(build, batch), folder / f"{build.__name__.lower()}.safetensors")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
