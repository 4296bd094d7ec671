"""Runs a network's matrices in eight bits, which nearly doubles its speed."""

from collections.abc import Callable

import torch


class EightBitLinear(torch.nn.Module):  # type: ignore[misc]
    """
    A few units of a transformer are far larger than the rest, and would leave those only a level
    or two. So each input is first shrunk by most of its peak, and its weights make up for it.
    """

    def __init__(self, linear: torch.nn.Linear, peaks: torch.Tensor) -> None:
        super().__init__()
        sizes = peaks.clamp(min=0.1) ** 0.7
        self.shrink = 1 / sizes
        weights = linear.weight.detach() * sizes
        scales = weights.abs().amax(1) / 127
        zeros = torch.zeros(len(scales), dtype=torch.long)
        rounded = torch.quantize_per_channel(weights, scales, zeros, 0, torch.qint8)
        self.packed = torch.ops.quantized.linear_prepack(rounded, linear.bias.detach())

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        return torch.ops.quantized.linear_dynamic(inputs * self.shrink, self.packed, False)


def to_eight_bits(network: torch.nn.Module, run_sample: Callable[[], object]) -> None:
    """`run_sample` must run the network on typical input, from which the peaks are taken."""
    torch.backends.quantized.engine = "onednn"
    linears = {n: m for n, m in network.named_modules() if isinstance(m, torch.nn.Linear)}
    peaks: dict[torch.nn.Module, torch.Tensor] = {}

    def note_peaks(module: torch.nn.Module, inputs: tuple[torch.Tensor]) -> None:
        seen = inputs[0].flatten(0, -2).abs().amax(0)
        peaks[module] = torch.maximum(peaks.get(module, seen), seen)

    for linear in linears.values():
        linear.register_forward_pre_hook(note_peaks)
    with torch.no_grad():
        run_sample()
    for name, linear in linears.items():
        network.set_submodule(name, EightBitLinear(linear, peaks[linear]))
