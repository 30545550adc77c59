"""Write LLVM vector code as ordinary arithmetic. Each value holds one number per lane."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from llvmlite import ir

from poxfit.model.spec.formulas.expressions import NUMERIC, Operations

# Draws that step together, so that one instruction serves several.
LANES = 16
CACHE_LINE = 8  # numbers
MOST_ON_STACK = 2**18  # bytes
NUMBER, INDEX = ir.DoubleType(), ir.IntType(64)
VECTOR = ir.VectorType(NUMBER, LANES)
NUMBERS, INDICES = NUMBER.as_pointer(), INDEX.as_pointer()

# Each is known now, or only at run time.
Index: TypeAlias = "int | ir.Value"
Operand: TypeAlias = "Vector | float | ir.Value"
Block: TypeAlias = AbstractContextManager[None]  # what is written within it runs on a condition


def _arithmetic(instruction: str, swapped: bool = False) -> Callable[["Vector", Operand], "Vector"]:
    def emit(self: "Vector", other: Operand) -> "Vector":
        operands = [self.value, self.code.lanes(other).value][:: -1 if swapped else 1]
        # `contract` lets a product and a sum fuse into one instruction.
        return Vector(self.code, getattr(self.code.ir, instruction)(*operands, flags=["contract"]))

    return emit


def _comparison(sign: str) -> Callable[["Vector", Operand], "Mask"]:
    def emit(self: "Vector", other: Operand) -> "Mask":
        operands = self.value, self.code.lanes(other).value
        return Mask(self.code, self.code.ir.fcmp_ordered(sign, *operands))

    return emit


@dataclass(frozen=True, eq=False)
class Vector:
    code: "Code"
    value: ir.Value

    __add__, __radd__ = _arithmetic("fadd"), _arithmetic("fadd", swapped=True)
    __sub__, __rsub__ = _arithmetic("fsub"), _arithmetic("fsub", swapped=True)
    __mul__, __rmul__ = _arithmetic("fmul"), _arithmetic("fmul", swapped=True)
    __truediv__, __rtruediv__ = _arithmetic("fdiv"), _arithmetic("fdiv", swapped=True)
    # Each is false where either side is NaN.
    __lt__, __le__ = _comparison("<"), _comparison("<=")
    __gt__, __ge__ = _comparison(">"), _comparison(">=")
    equals = _comparison("==")

    def __neg__(self) -> "Vector":
        return self * -1.0

    def __abs__(self) -> "Vector":
        return self.code.call("fabs", self)

    def at_most(self, limit: Operand) -> "Vector":
        """The limit where this is NaN."""
        return (self < limit).pick(self, limit)

    def at_least(self, limit: Operand) -> "Vector":
        """The limit where this is NaN."""
        return (self > limit).pick(self, limit)


@dataclass(frozen=True, eq=False)
class Mask:
    code: "Code"
    value: ir.Value

    def __bool__(self) -> bool:
        raise TypeError("A mask is known only at run time: use `pick` or `if_any`.")

    def __and__(self, other: "Mask") -> "Mask":
        return Mask(self.code, self.code.ir.and_(self.value, other.value))

    def __or__(self, other: "Mask") -> "Mask":
        return Mask(self.code, self.code.ir.or_(self.value, other.value))

    def __invert__(self) -> "Mask":
        return Mask(self.code, self.code.ir.not_(self.value))

    def pick(self, yes: Operand, no: Operand) -> Vector:
        options = (self.code.lanes(each).value for each in (yes, no))
        return Vector(self.code, self.code.ir.select(self.value, *options))

    def any(self) -> ir.Value:
        bits = self.code.ir.bitcast(self.value, ir.IntType(self.code.width))
        return self.code.ir.icmp_unsigned("!=", bits, bits.type(0))


@dataclass(frozen=True, eq=False)
class Rows:
    """Memory seen as rows of lanes, `stride` numbers apart."""

    code: "Code"
    pointer: ir.Value
    stride: Index

    def shifted(self, rows: Index = 0, numbers: Index = 0) -> "Rows":
        offset = self.code.index(rows, self.stride, numbers)
        return Rows(self.code, self.code.ir.gep(self.pointer, [offset]), self.stride)

    def _at(self, row: Index) -> ir.Value:
        return self.code.ir.bitcast(self.shifted(row).pointer, self.code.kind.as_pointer())

    def __getitem__(self, row: Index) -> Vector:
        return Vector(self.code, self.code.ir.load(self._at(row), align=8, typ=self.code.kind))

    def __setitem__(self, row: Index, value: Operand) -> None:
        self.code.ir.store(self.code.lanes(value).value, self._at(row), align=8)

    def prefetch(self, row: Index) -> None:
        """A hint that this row will be written. It is harmless past the end of the memory."""
        flag = ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [NUMBERS, flag, flag, flag])
        hint = self.code.ir.module.declare_intrinsic("llvm.prefetch.p0", fnty=signature)
        for_writing, second_level, as_data = flag(1), flag(2), flag(1)
        for line in range(0, self.code.width, CACHE_LINE):
            address = self.shifted(row, line).pointer
            self.code.ir.call(hint, [address, for_writing, second_level, as_data])


class Variables:
    """Attributes that the compiled code can change, as in `now.time += step`."""

    _code: "Code"
    _memory: dict[str, Rows]

    def __init__(self, code: "Code") -> None:
        self.__dict__.update(_code=code, _memory={})

    def __getattr__(self, name: str) -> Vector:
        return self._memory[name][0]

    def __setattr__(self, name: str, value: Operand) -> None:
        if name not in self._memory:
            self._memory[name] = self._code.rows(1)
        self._memory[name][0] = value


class Code:
    """The body of one function that returns nothing."""

    width, kind, suffix = LANES, VECTOR, f"v{LANES}f64"

    def __init__(self, module: ir.Module, name: str, *types: ir.Type) -> None:
        self.function = ir.Function(module, ir.FunctionType(ir.VoidType(), types), name)
        self.function.attributes.add("noinline")
        for argument in self.function.args:
            if argument.type.is_pointer:
                argument.add_attribute("noalias")
        self.ir = ir.IRBuilder(self.function.append_basic_block())

    def lanes(self, value: Operand) -> Vector:
        """A constant, or a number known only at run time, in every lane."""
        if isinstance(value, Vector):
            return value
        if isinstance(value, int | float):
            return Vector(self, VECTOR([float(value)] * LANES))
        first = self.ir.insert_element(VECTOR(ir.Undefined), value, INDEX(0))
        everywhere = ir.VectorType(ir.IntType(32), LANES)(None)
        return Vector(self, self.ir.shuffle_vector(first, first, everywhere))

    def index(self, a: Index, times: Index = 1, plus: Index = 0) -> ir.Value:
        """a * times + plus, for whole numbers known now or at run time."""
        if all(isinstance(each, int) for each in (a, times, plus)):
            return INDEX(a * times + plus)
        a, times, plus = (INDEX(n) if isinstance(n, int) else n for n in (a, times, plus))
        return self.ir.add(self.ir.mul(a, times), plus)

    def item(self, pointer: ir.Value, index: ir.Value) -> ir.Value:
        return self.ir.load(self.ir.gep(pointer, [index]))

    def rows(self, count: Index) -> Rows:
        """Scratch memory, on the stack."""
        with self.ir.goto_entry_block():
            memory = self.ir.alloca(NUMBER, self.index(count, self.width))
        memory.align = 64
        return Rows(self, memory, self.width)

    @contextmanager
    def many_rows(self, count: int) -> Iterator[Rows]:
        """Scratch memory that may be too large for the stack."""
        size = count * self.width * 8
        if size <= MOST_ON_STACK:
            yield self.rows(count)
            return
        declare = self.ir.module.declare_intrinsic
        malloc = declare("malloc", fnty=ir.FunctionType(NUMBERS, [INDEX]))
        free = declare("free", fnty=ir.FunctionType(ir.VoidType(), [NUMBERS]))
        memory = self.ir.call(malloc, [INDEX(size)])
        yield Rows(self, memory, self.width)
        self.ir.call(free, [memory])

    def arguments(self) -> list[Rows]:
        """For a function whose arguments are all rows of lanes."""
        return [Rows(self, pointer, self.width) for pointer in self.function.args]

    def call(self, name: str, *operands: Operand) -> Vector:
        """One of LLVM's mathematical functions."""
        signature = ir.FunctionType(self.kind, [self.kind] * len(operands))
        function = self.ir.module.declare_intrinsic(f"llvm.{name}.{self.suffix}", fnty=signature)
        return Vector(self, self.ir.call(function, [self.lanes(each).value for each in operands]))

    @contextmanager
    def loop(self, stop: Index, start: Index = 0, step: int = 1) -> Iterator[ir.Value]:
        start, stop, before = self.index(start), self.index(stop), self.ir.block
        head, body, after = (self.ir.append_basic_block() for _ in range(3))
        self.ir.branch(head)
        self.ir.position_at_end(head)
        counter = self.ir.phi(INDEX)
        counter.add_incoming(start, before)
        self.ir.cbranch(self.ir.icmp_signed("<", counter, stop), body, after)
        self.ir.position_at_end(body)
        yield counter
        counter.add_incoming(self.index(counter, plus=step), self.ir.block)
        self.ir.branch(head)
        self.ir.position_at_end(after)

    @contextmanager
    def while_any(self, going: Callable[[], Mask]) -> Iterator[None]:
        head, body, after = (self.ir.append_basic_block() for _ in range(3))
        self.ir.branch(head)
        self.ir.position_at_end(head)
        self.ir.cbranch(going().any(), body, after)
        self.ir.position_at_end(body)
        yield
        self.ir.branch(head)
        self.ir.position_at_end(after)

    def if_any(self, mask: Mask) -> Block:
        return self.ir.if_then(mask.any())

    def _constant(self, value: ir.Constant) -> float:
        return value.constant[0].constant

    def _power(self, base: Vector, exponent: Vector) -> Vector:
        constant = isinstance(exponent.value, ir.Constant) and self._constant(exponent.value)
        if constant in (2, 3, 4):  # far cheaper than pow
            return base * self._power(base, self.lanes(constant - 1))
        return base if constant == 1 else self.call("pow", base, exponent)

    @property
    def operations(self) -> Operations:
        """For `Expression.evaluate`."""
        return {
            **NUMERIC,
            **{name: partial(self.call, name) for name in ("exp", "log", "sqrt", "sin", "cos")},
            "number": self.lanes,
            "**": self._power,
            "min": partial(self.call, "minimum"),
            "max": partial(self.call, "maximum"),
        }


class ScalarCode(Code):
    """One lane, for work in which each draw takes its own branches."""

    width, kind, suffix = 1, NUMBER, "f64"

    def lanes(self, value: Operand) -> Vector:
        if isinstance(value, Vector):
            return value
        return Vector(self, NUMBER(float(value)) if isinstance(value, int | float) else value)

    def _constant(self, value: ir.Constant) -> float:
        return value.constant

    def to_index(self, number: Vector) -> ir.Value:
        return self.ir.fptosi(number.value, INDEX)

    def to_number(self, index: ir.Value) -> Vector:
        return Vector(self, self.ir.sitofp(index, NUMBER))

    def either(self, mask: Mask) -> AbstractContextManager[tuple[Block, Block]]:
        """Use as `with code.either(mask) as (then, otherwise)`, and enter each in turn."""
        return self.ir.if_else(mask.value)
