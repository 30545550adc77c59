"""Poisson processes of rate 1 that can be read far ahead, and are the same however they are read.

Each flow of a run has one, and fires as often as it says by the flow's own clock: the integral of
its rate. So exact steps and leaps, and a baseline and its scenarios, all share random numbers.

Events come in blocks, which are the leaves of a binary tree. Given the times of events n and
n + 2m, event n + m divides that span as a Beta(m, m) variate, and a hash of n + m supplies its
random numbers. So passing m events takes about log2(m) variates, and one block's.
"""

import math

from llvmlite import ir

from poxfit.model.solvers.jit.simd import (
    INDEX,
    NUMBER,
    NUMBERS,
    Index,
    Operand,
    Rows,
    ScalarCode,
    Variables,
    Vector,
)

BLOCK, LEVELS = 32, 45  # 2**50 events in all, which a double still counts one by one
END = BLOCK * 2.0**LEVELS
LATEST = END / 2  # the furthest that a process may be read
# A process's rows: its key; the events before this block, and the time of the last of them; the
# events passed in this block; the next event's time; the times of this block's events; and for each
# level j, when the node of 2**j blocks that holds this one ends.
KEY, BEFORE, BEGAN, PASSED, NEXT, TIMES = range(6)
ENDS = TIMES + BLOCK
ROWS = ENDS + LEVELS + 1


def mix(code: ScalarCode, key: ir.Value, number: ir.Value) -> ir.Value:
    """The 64 random bits at this place in the key's SplitMix64 sequence."""
    bits = code.index(number, INDEX(0x9E3779B97F4A7C15), key)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        bits = code.ir.mul(code.ir.xor(bits, code.ir.lshr(bits, INDEX(shift))), INDEX(factor))
    return bits


def _uniforms(code: ScalarCode, key: ir.Value, number: ir.Value) -> list[Vector]:
    """Two, strictly between 0 and 1."""
    bits = mix(code, key, number)
    halves = code.ir.lshr(bits, INDEX(32)), code.ir.and_(bits, INDEX(2**32 - 1))
    return [(code.to_number(half) + 0.5) * 2.0**-32 for half in halves]


def _symmetric_beta(shape: Vector, u: Vector, v: Vector) -> Vector:
    """One coordinate of a random point on a sphere in 2 shape + 1 dimensions, put on 0 to 1."""
    code = shape.code
    power = code.call("log", u) / (shape - 0.5)
    near_zero = power > -1e-5  # where 1 - exp would lose its digits
    squared = near_zero.pick(-power * (1 + power / 2), 1 - code.call("exp", power))
    return 0.5 + 0.5 * code.call("sqrt", squared) * _sine(math.pi * (v - 0.5))


def _sine(angle: Vector) -> Vector:
    """Taylor's series, good to 1e-11 within a right angle and far cheaper than the library's."""
    square, total = angle * angle, angle.code.lanes(0)
    for k in reversed(range(8)):
        total = total * square + (-1) ** k / math.factorial(2 * k + 1)
    return total * angle


def _write_descend(module: ir.Module) -> ir.Function:
    """From the node at level `top` to a block, to the right wherever both limits allow."""
    code = ScalarCode(module, "descend", NUMBERS, INDEX, NUMBER, NUMBER)
    pointer, top, time, most = code.function.args
    process, at = Rows(code, pointer, 1), Variables(code)
    key = code.ir.bitcast(process[KEY].value, INDEX)
    at.before, at.began, at.end = process[BEFORE], process[BEGAN], process.shifted(ENDS)[top]
    with code.loop(top) as depth:
        level = code.ir.sub(top, code.index(depth, plus=1))
        half = code.to_number(code.ir.shl(INDEX(BLOCK), level))
        number = at.before + half
        share = _symmetric_beta(half, *_uniforms(code, key, code.to_index(number)))
        middle = at.began + share * (at.end - at.began)
        passed = (middle <= time) & (number <= most)
        at.before, at.began = passed.pick(number, at.before), passed.pick(middle, at.began)
        at.end = process.shifted(ENDS)[level] = passed.pick(at.end, middle)

    # The gaps are exponential, scaled to fill the block.
    times, at.total = process.shifted(TIMES), 0
    with code.loop(BLOCK, step=2) as event:
        number = code.index(event, plus=code.to_index(at.before + 1))
        for offset, uniform in enumerate(_uniforms(code, key, number)):
            at.total = times[code.index(event, plus=offset)] = at.total - code.call("log", uniform)
    scale = (at.end - at.began) / at.total
    with code.loop(BLOCK) as event:
        times[event] = at.began + scale * times[event]
    times[BLOCK - 1] = at.end
    process[BEFORE], process[BEGAN], process[PASSED] = at.before, at.began, 0
    process[NEXT] = times[0]
    code.ir.ret_void()
    return code.function


class Poisson:
    """Writes the code that starts and reads processes."""

    def __init__(self, code: ScalarCode) -> None:
        self.code, self._descend = code, _write_descend(code.ir.module)

    def start(
        self, process: Rows, key: ir.Value, level: Index, time: Operand, most: Operand
    ) -> None:
        """Start with 2**level blocks, at the one that holds `time` or the event after `most`.

        The rate is 1 only at the top level. At any other, the times are right up to a factor.
        """
        code, level = self.code, self.code.index(level)
        process[KEY], process[BEFORE], process[BEGAN] = code.ir.bitcast(key, NUMBER), 0, 0
        process.shifted(ENDS)[level] = END
        limits = (code.lanes(limit).value for limit in (time, most))
        code.ir.call(self._descend, [process.pointer, level, *limits])

    def advance(self, process: Rows, time: Vector) -> Vector:
        """Pass the events up to `time`, which must be before END. Returns how many."""
        code, ends, at = self.code, process.shifted(ENDS), Variables(self.code)
        so_far = process[BEFORE] + process[PASSED]

        def end_above() -> Vector:
            return ends.shifted(1)[code.to_index(at.level)]

        with code.if_any(ends[0] <= time):
            at.level = 0
            with code.while_any(lambda: end_above() <= time):
                at.level += 1
            # `time` lies in the next node of this level, which ends with the level above.
            level = code.to_index(at.level)
            size = code.to_number(code.ir.shl(INDEX(BLOCK), level))
            process[BEFORE] = (code.call("floor", process[BEFORE] / size) + 1) * size
            process[BEGAN], ends[level] = ends[level], end_above()
            code.ir.call(self._descend, [process.pointer, level, time.value, NUMBER(math.inf)])
        with code.while_any(lambda: process[NEXT] <= time):
            process[PASSED] += 1
            process[NEXT] = process.shifted(TIMES)[code.to_index(process[PASSED])]
        return process[BEFORE] + process[PASSED] - so_far

    def count(self, process: Rows, key: ir.Value, time: Vector, level: Index = LEVELS) -> Vector:
        """The events up to `time` in a new process: a Poisson variate."""
        self.start(process, key, level, time, math.inf)
        return process[BEFORE] + self.advance(process, time)

    def binomial(self, process: Rows, key: ir.Value, trials: Vector, chance: Vector) -> Vector:
        """The first n events, over the time of the next, are n uniform variates in order."""
        code = self.code
        level = code.to_index(code.call("log2", trials / BLOCK + 1) + 1)
        self.start(process, key, level, math.inf, trials)
        after = process.shifted(TIMES)[code.to_index(trials - process[BEFORE])]
        return self.count(process, key, (chance * after).at_most(END - 1), level).at_most(trials)
