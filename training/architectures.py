"""The ten architectures of Varaschin and Silva (arXiv:2503.21966), and the sample's tiny one."""

import torch
from torch import nn
from torchvision import models

IMAGENET = ("resnet18", "resnet34", "resnet50", "vgg16", "efficientnet_v2_s", "regnet_y_1_6gf", "mobilenet_v2")
PRETRAINED = (*IMAGENET, "solarnet")
NAMES = (*PRETRAINED, "sunset", "unet", "tiny")


def build(name: str, channels: int, side: int, outputs: int, pretrained: bool) -> nn.Module:
    """A network from batches of `channels` x `side` x `side` to `outputs` numbers."""
    if name not in PRETRAINED:
        return {"sunset": sunset, "unet": UNet, "tiny": tiny}[name](channels, side, outputs)
    network = models.get_model("vgg16" if name == "solarnet" else name, weights="DEFAULT" if pretrained else None)
    if name == "solarnet":
        head = [nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(512, 256), nn.Dropout(0.2), nn.Linear(256, outputs)]
        network = nn.Sequential(network.features, *head)
    elif name == "vgg16":
        network = nn.Sequential(network.features, *dense(512 * (side // 32) ** 2, 4096, 4096, outputs))
    elif hasattr(network, "fc"):
        network.fc = nn.Linear(network.fc.in_features, outputs)
    else:
        network.classifier[-1] = nn.Linear(network.classifier[-1].in_features, outputs)
    if channels > 3:
        # The sun mask starts with no say, so that the ImageNet filters work as they did.
        first = next(layer for layer in network.modules() if isinstance(layer, nn.Conv2d))
        first.weight = nn.Parameter(nn.functional.pad(first.weight.detach(), (0, 0, 0, 0, 0, channels - 3)))
        first.in_channels = channels
    return network


def dense(*widths: int) -> list[nn.Module]:
    layers: list[nn.Module] = [nn.Flatten()]
    for inputs, outputs in zip(widths, widths[1:], strict=False):
        layers += [nn.Linear(inputs, outputs), nn.ReLU()]
    return layers[:-1]


def convolution(inputs: int, outputs: int, stride: int = 1) -> nn.Module:
    return nn.Sequential(nn.Conv2d(inputs, outputs, 3, stride, 1, bias=False), nn.BatchNorm2d(outputs), nn.ReLU())


def sunset(channels: int, side: int, outputs: int) -> nn.Module:
    layers: list[nn.Module] = []
    for inputs, filters in (channels, 24), (24, 48):
        layers += [nn.Conv2d(inputs, filters, 3, padding=1), nn.ReLU(), nn.BatchNorm2d(filters), nn.MaxPool2d(2)]
    return nn.Sequential(*layers, *dense(48 * (side // 4) ** 2, 1024, 1024, outputs))


def tiny(channels: int, side: int, outputs: int) -> nn.Module:
    halvings = [convolution(inputs, filters, 2) for inputs, filters in [(channels, 16), (16, 32), (32, 48), (48, 48)]]
    return nn.Sequential(*halvings, *dense(48 * (side // 16) ** 2, 64, outputs))


class UNet(nn.Module):
    """A small U-Net, whose last map a linear layer reads."""

    def __init__(self, channels: int, side: int, outputs: int) -> None:
        super().__init__()
        self.fine, self.middle, self.coarse = convolution(channels, 12), convolution(12, 24), convolution(24, 48)
        self.middle_up, self.fine_up = convolution(48 + 24, 24), convolution(24 + 12, 12)
        self.head = nn.Sequential(nn.Conv2d(12, 1, 1), *dense(side * side, outputs))

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        def joined(small: torch.Tensor, large: torch.Tensor) -> torch.Tensor:
            return torch.cat([nn.functional.interpolate(small, scale_factor=2), large], 1)

        fine = self.fine(images)
        middle = self.middle(nn.functional.max_pool2d(fine, 2))
        coarse = self.coarse(nn.functional.max_pool2d(middle, 2))
        return self.head(self.fine_up(joined(self.middle_up(joined(coarse, middle)), fine)))
