"""The method for large, sparse networks: an event updates only the channels that depend on what it changed.

Their upper bounds are scaled and rounded up to whole numbers, so that sums can be updated for ever without drift;
thinning makes up for the rounding. The sums lie in a tree of wide nodes, each of which is searched or updated as
one vector. Channels whose expressions differ only in their leaves share their code.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np
from llvmlite import ir

from econoise.arrays import Array, aligned
from econoise.models.expression import Expr, leaves, ordered, parameter, substitute, variable
from econoise.solvers.jump.assembly import REAL, WHOLE, Value
from econoise.solvers.jump.channels import Channel
from econoise.solvers.jump.loop import OWN, STALE, UNSOUND, Loop

_SUM, _SCALE, _NODES = OWN, OWN + 1, 8
_LEAST, _USUAL, _MOST = 2**20, 2.0**36, 2.0**48
"""The scale is chosen to make the sum usual, and again when the sum is below the least or a weight above the most."""
_WIDEST = 32
_EXACT, _LOW, _HIGH = range(3)


def readers(channels: Sequence[Channel]) -> dict[int, set[int]]:
    """For each slot of the state, the channels that depend on it."""
    found: dict[int, set[int]] = {}
    for index, channel in enumerate(channels):
        for leaf in leaves(channel.exact):
            if leaf.op == "variable":
                found.setdefault(leaf.value, set()).add(index)
    return found


def _shape(channel: Channel) -> tuple[tuple[Expr, ...], list[int]]:
    """Its expressions with the leaves numbered as they come, and the slots that those stand for."""
    expressions = channel.exact, channel.low, channel.high
    used = [part for part in ordered(expressions) if part.op in ("variable", "parameter")]
    numbered = {leaf: (variable if leaf.op == "variable" else parameter)(i) for i, leaf in enumerate(used)}
    return tuple(substitute(expressions, numbered)), [leaf.value for leaf in used]


class Tree(Loop):
    """A count needs a look once it is above `limit` or below 0, or has reached 0 and is `watched`."""

    def __init__(
        self, channels: Sequence[Channel], alarms: Sequence[Expr], watched: Sequence[int], limit: Expr
    ) -> None:
        super().__init__(channels)
        self.alarms, self.limit = alarms, limit
        self.depth = max(1, math.ceil(math.log(len(channels), _WIDEST)))
        self.width = 8 * math.ceil(len(channels) ** (1 / self.depth) / 8 + 1e-9)
        self.vector = ir.VectorType(WHOLE, self.width)
        # A level holds, for each child, the sum of the weights before it in its node.
        sizes = [self.width * math.ceil(len(channels) / self.width**k) for k in range(self.depth, 0, -1)]
        self._starts = list(accumulate([*sizes, len(channels), len(channels)], initial=_NODES))
        *self.levels, self.weights, lows = (self.memory.at(start) for start in self._starts[:-1])
        self.lows, self.scale = (each.to("bitcast", REAL.as_pointer()) for each in (lows, self.memory.at(_SCALE)))
        self.sum = self.local(self.memory[_SUM])
        self._rows: list[int] = []

        shapes, read = [_shape(channel) for channel in channels], readers(channels)
        self.shapes = {shape: index for index, shape in enumerate(dict.fromkeys(shape for shape, _ in shapes))}
        self.operands = self._lists([self.shapes[shape], *slots] for shape, slots in shapes)
        self.changes = self._lists([n for i, gain in c.change for n in (i, gain, i in watched)] for c in channels)
        self.dependents = self._lists(sorted({r for i, _ in c.change for r in read.get(i, ())}) for c in channels)

    def _lists(self, lists: Iterable[Sequence[int]]) -> Value:
        """Put a list for each channel into memory. Returns the array of their starts, and of the last one's end."""
        lists, first = list(lists), self._starts[-1] + len(self._rows)
        self._rows += accumulate(map(len, lists), initial=first + len(lists) + 1)
        self._rows += [number for each in lists for number in each]
        return self.memory.at(first)

    def first_memory(self) -> Array:
        return aligned(np.concatenate([np.zeros(self._starts[-1], np.int64), self._rows]))

    def _values(self, channel: Value, *which: int) -> list[Value]:
        row, results = self.memory.at(self.operands[channel]), self.local(*[self.value(REAL(0))] * len(which))

        def load(leaf: Expr) -> Value:
            source = self.state if leaf.op == "variable" else self.parameters
            return self.t[0] if leaf.op == "time" else source[row[1 + leaf.value]]

        for _, shape in zip(self.cases(row[0], len(self.shapes)), self.shapes, strict=True):
            for index, value in enumerate(self.evaluate([shape[each] for each in which], load)):
                results[index] = value
        return [results[index] for index in range(len(which))]

    def _node(self, level: Value, first: Value) -> Value:
        return level.at(first).to("bitcast", self.vector.as_pointer())

    def _spread(self, number: Value) -> Value:
        first = self.builder.insert_element(self.vector(None), number.raw, WHOLE(0))
        return self.value(self.builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), self.width)(None)))

    def _update(self, channel: Value) -> None:
        self.lows[channel], high = self._values(channel, _LOW, _HIGH)
        scaled = high * self.scale[0]
        with self.rarely(~(scaled < _MOST)):
            self.memory[STALE] = 1
        weight = self.intrinsic("ceil", (scaled < _MOST).choose(scaled, 0)).to("fptosi", WHOLE)
        gain, self.weights[channel] = weight - self.weights[channel], weight
        self.sum[0] += gain
        # A stretch of this is −1, all bits set, for just the children after a given one.
        after, child = self.table([0] * self.width + [-1] * self.width, WHOLE).at(self.width - 1), channel
        for level in reversed(self.levels):
            first = child // self.width * self.width
            self._node(level, first)[0] += self._spread(gain) & self._node(after, first - child)[0]
            child //= self.width

    def total(self) -> Value:
        with self.rarely((self.memory[STALE] > 0) | ((self.sum[0] < _LEAST) & (self.sum[0] > 0))):
            rate = self.local(self.value(REAL(0)))
            with self.each(0, len(self.channels)) as channel:
                rate[0] += self._values(channel, _HIGH)[0]
            self.leave_if(~(rate[0] < math.inf), UNSOUND)
            self.scale[0] = self.value(REAL(_USUAL)) / (rate[0] > 1e-290).choose(rate[0], 1e-290)
            with self.each(0, len(self.channels)) as channel:
                self._update(channel)
            self.memory[STALE] = 0
        return self.sum[0].to("sitofp", REAL) / self.scale[0]

    def pick(self, uniform: Value) -> tuple[Value, Value, Value | None]:
        wide = ir.IntType(128)
        bits = (uniform * 2.0**53).to("fptosi", WHOLE) * 2**11
        product = bits.to("zext", wide) * self.sum[0].to("zext", wide)
        place, child = (product >> 64).to("trunc", WHOLE), self.value(WHOLE(0))
        for level in self.levels:
            passed = (self._node(level, child * self.width)[0] <= self._spread(place)).to(
                "bitcast", ir.IntType(self.width)
            )
            child = child * self.width + self.intrinsic("ctpop", passed.to("zext", WHOLE)) - 1
            place -= level[child]
        fraction = (product.to("trunc", WHOLE) >> 11).to("sitofp", REAL) * 2.0**-53
        return child, (place.to("sitofp", REAL) + fraction) / self.scale[0], self.lows[child]

    def exact(self, channel: Value) -> Value:
        return self._values(channel, _EXACT)[0]

    def fire(self, channel: Value) -> Value:
        alarm = self.local(self.value(WHOLE(0)) > 0)
        with self.each(self.changes[channel], self.changes[channel + 1], 3) as row:
            species, gain, least = (self.memory[row + k] for k in range(3))
            count = self.state[species] = self.state[species] + gain.to("sitofp", REAL)
            alarm[0] |= (count < least.to("sitofp", REAL)) | (count > self.load(self.limit))
        with self.each(self.dependents[channel], self.dependents[channel + 1]) as row:
            self._update(self.memory[row])
        for each in self.evaluate(self.alarms, self.load):
            alarm[0] |= each > 0
        return alarm[0]

    def finish(self) -> None:
        self.memory[_SUM] = self.sum[0]
