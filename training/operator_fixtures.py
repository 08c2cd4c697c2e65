"""Writes the small networks that crates/cnn's tests use to check operators that the reference networks lack.

    operator_fixtures.py crates/cnn/tests/exports        (also needs onnxscript)

Each file's metadata holds PyTorch's outputs for two images of the tests' noise.
"""

import io
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import nn
from torch.nn import functional as F

SHAPE = (2, 4, 6, 5)


class Around(nn.Module):
    """A function of the input and some layers, read out by a random projection."""

    def __init__(self, function: Callable[..., torch.Tensor], *layers: nn.Module) -> None:
        super().__init__()
        self.function, self.layers, self.head = function, nn.ModuleList(layers), nn.LazyLinear(2)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return self.head(self.function(x - 0.5, *self.layers).flatten(1))


def keras_style(x: torch.Tensor, convolution: nn.Module, dense: nn.Module) -> torch.Tensor:
    x = convolution(F.pad(x.reshape(-1, 6, 5, 4), (0, 0, 0, 1, 0, 1)).permute(0, 3, 1, 2)).permute(0, 2, 3, 1)
    return dense(x * x.mean((1, 2), keepdim=True).sigmoid())


def shuffle(x: torch.Tensor) -> torch.Tensor:
    left, right = x.chunk(2, 1)
    return torch.stack([right.abs().sqrt(), left], 2).view(x.size(0), -1, 6, 5)[:, :, 1::2, :-1]


def cases() -> dict[str, nn.Module]:
    return {
        "smooth": Around(lambda x: F.gelu(x) + F.gelu(x, approximate="tanh") * F.softplus(x) - F.mish(x) + F.selu(x)),
        "bent": Around(lambda x, own: own(F.hardswish(4 * x)) + F.elu(x) + F.relu6(20 * x) + F.silu(x), nn.PReLU(4)),
        "arithmetic": Around(lambda x: (1 - x).log() / (x**2 + 1) - torch.maximum(-x, x.exp() - 1) + 1 / (2 + x)),
        "norms": Around(lambda x, *own: own[1](own[0](x)).softmax(1), nn.GroupNorm(2, 4), nn.LayerNorm(5)),
        "pools": Around(lambda x: F.max_pool2d(x, 2, ceil_mode=True) + F.avg_pool2d(x, 3, 2, 1) * x.amax((2, 3), True)),
        "resize": Around(lambda x: F.interpolate(x, (7, 8), mode="bilinear") + F.interpolate(x, (7, 8))),
        "transposed": Around(lambda x, own: own(F.pad(x, (1, 0, 0, 1), "reflect")), nn.ConvTranspose2d(4, 1, 3, 2, 1)),
        "keras": Around(keras_style, nn.Conv2d(4, 6, 3, 2), nn.Linear(6, 3)),
        "shuffle": Around(shuffle),
    }


def main(out: Path) -> None:
    torch.manual_seed(0)
    noise = np.arange(np.prod(SHAPE), dtype=np.uint64) * 2654435761 % 2**32 / 2**32
    batch = torch.from_numpy(noise.astype(np.float32)).view(SHAPE)
    for name, model in cases().items():
        expected = ",".join(f"{value:.6f}" for value in model.eval()(batch).flatten().tolist())
        script = io.BytesIO()
        torch.onnx.export(model, (batch,), script, dynamo=False, input_names=["x"], dynamic_axes={"x": {0: "n"}})
        # The newer exporter, with the batch size fixed as it is by default.
        dynamo = torch.onnx.export(model, (batch,), dynamo=True, verbose=False).model_proto
        for exporter, file in ("script", onnx.load_from_string(script.getvalue())), ("dynamo", dynamo):
            # Debugging notes hold the paths of the machine that wrote them.
            graph = file.graph
            for part in graph, *graph.node, *graph.input, *graph.output, *graph.initializer, *graph.value_info:
                part.ClearField("metadata_props")
                part.ClearField("doc_string")
            onnx.helper.set_model_props(file, {"expected": expected})
            onnx.save(file, out / f"{name}_{exporter}.onnx")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
