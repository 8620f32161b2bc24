#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Fit the demodulator of lib/signal/demodulator.h and write it as C."""

import argparse
import math
import sys
from pathlib import Path
from typing import NamedTuple

import numpy
import torch
from torch import Tensor, nn

# These follow lib/signal/features.h, demodulator.h and training/corpus.c.
FEATURES = 112
WAVEFORM_FEATURES = 104
FEATURE_ONE = 512
DELAY = 2
RECORD_SLOTS = 466
SYMBOL_VALUES = 8
LAYER_BLOCK = 16

BATCH_RECORDS = 24
HELD_BACK_RECORDS = 400
PEAK_RATE = 6e-3


class Shape(NamedTuple):
    embedding: int
    memory: int
    hidden: int


SHAPES = {"fast": Shape(96, 64, 64), "robust": Shape(48, 16, 32)}


class Network(nn.Module):
    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.embed = nn.Linear(FEATURES, shape.embedding)
        self.recur = nn.GRU(shape.embedding, shape.memory)
        self.hidden = nn.Linear(
            shape.embedding + 2 * shape.memory, shape.hidden
        )
        self.output = nn.Linear(shape.hidden, SYMBOL_VALUES)

    def forward(self, features: Tensor) -> Tensor:
        embedding = self.embed(features).relu()
        # In pieces: the gradient of a GRU takes time in the square of its run.
        pieces, state = [], None
        for piece in embedding.split(16):
            remembered, state = self.recur(piece, state)
            pieces.append(remembered)
        memory = torch.cat(pieces)
        seen = [embedding[:-DELAY], memory[:-DELAY], memory[DELAY:]]
        return self.output(self.hidden(torch.cat(seen, 2)).relu())


def loss_of(network: Network, records: Tensor) -> Tensor:
    """The mean surprise at a symbol, in nats."""
    slots = records.transpose(0, 1)
    features = slots[..., :FEATURES].float() / FEATURE_ONE
    symbols = slots[DELAY:, :, FEATURES].long()

    # Negating the audio mirrors the symbols, which doubles the corpus.
    half = len(records) // 2
    features[:, :half, :WAVEFORM_FEATURES] *= -1
    mirrored = symbols[:, :half]
    mirrored[mirrored >= 0] = SYMBOL_VALUES - 1 - mirrored[mirrored >= 0]

    scores = network(features).reshape(-1, SYMBOL_VALUES)
    return nn.functional.cross_entropy(
        scores, symbols.reshape(-1), ignore_index=-1
    )


def fit(network: Network, corpus: Tensor, steps: int) -> None:
    held_back, records = corpus[:HELD_BACK_RECORDS], corpus[HELD_BACK_RECORDS:]
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.03)
    for step in range(1, steps + 1):
        progress = step / steps
        ramp = min(50 * progress, 1, 1.4 * (1 - progress))
        optimizer.param_groups[0]["lr"] = PEAK_RATE * ramp
        batch = records[torch.randint(len(records), (BATCH_RECORDS,))]
        optimizer.zero_grad()
        loss_of(network, batch).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 0.5)
        optimizer.step()
        if step % max(steps // 20, 1) == 0:
            with torch.no_grad():
                bits = 3 - loss_of(network, held_back).item() / math.log(2)
            print(f"step {step}: {bits:.4f} bits a symbol", file=sys.stderr)


def c_array(declaration: str, values: list[str], per_line: int) -> str:
    rows = [
        ",".join(values[start:start + per_line])
        for start in range(0, len(values), per_line)
    ]
    return (
        f"_Alignas(64) static const {declaration}[] = {{\n"
        + ",\n".join(rows)
        + "\n};\n"
    )


def in_blocks(rows: list[list[int]]) -> list[int]:
    """The order of EcallLayer in lib/kernels/kernels.h."""
    return [
        weight
        for first in range(0, len(rows), LAYER_BLOCK)
        for pair in range(0, len(rows[0]), 2)
        for row in rows[first:first + LAYER_BLOCK]
        for weight in row[pair:pair + 2]
    ]


def c_layer(name: str, weights: Tensor, bias: Tensor) -> str:
    step = weights.abs().amax(1).clamp(min=1e-9) / 127
    filler = [0] * (-len(weights) % LAYER_BLOCK)
    whole = in_blocks(
        (weights / step[:, None]).round().int().tolist()
        + [[0] * weights.shape[1] for _ in filler]
    )
    scales = [
        f"{value:.5e}f" for value in (step / FEATURE_ONE).tolist() + filler
    ]
    biases = [f"{value:.5e}f" for value in bias.tolist() + filler]
    return (
        c_array(f"int8_t {name}_weights", [str(value) for value in whole], 32)
        + c_array(f"float {name}_scale", scales, 8)
        + c_array(f"float {name}_bias", biases, 8)
    )


def c_source(network: Network, modulation: str) -> str:
    recur = network.recur
    layers = {
        "embed": (network.embed.weight, network.embed.bias),
        "from_input": (recur.weight_ih_l0, recur.bias_ih_l0),
        "from_memory": (recur.weight_hh_l0, recur.bias_hh_l0),
        "hidden": (network.hidden.weight, network.hidden.bias),
        "output": (network.output.weight, network.output.bias),
    }
    arrays = [c_layer(name, *values) for name, values in layers.items()]
    members = [
        f"  {{ {weights.shape[1]}, {weights.shape[0]}, "
        f"{name}_weights, {name}_scale, {name}_bias }},\n"
        for name, (weights, _) in layers.items()
    ]
    return (
        "/* SPDX-License-Identifier: LGPL-2.1-or-later */\n"
        "/* Generated by training/fit.py. Do not edit. */\n"
        '/* clang-format off */\n#include "signal/demodulator.h"\n\n'
        + "\n".join(arrays)
        + f"\nconst EcallNetwork ecall_network_{modulation} = {{\n"
        + "".join(members)
        + "};\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modulation", choices=SHAPES)
    parser.add_argument("corpus", type=Path, help="made by training/corpus.c")
    parser.add_argument("steps", type=int)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()

    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    values = numpy.fromfile(arguments.corpus, numpy.int16)
    corpus = torch.from_numpy(values).view(-1, RECORD_SLOTS, FEATURES + 1)
    network = Network(SHAPES[arguments.modulation])
    fit(network, corpus, arguments.steps)
    arguments.output.write_text(c_source(network, arguments.modulation))


if __name__ == "__main__":
    main()
