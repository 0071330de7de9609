"""Requests to an x86 processor from compiled code. Elsewhere they do nothing."""

# mypy: disable-error-code="no-untyped-call, untyped-decorator"

import platform
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic

IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
LANES = 8 if "+avx512f" in get_host_cpu_features() else 4  # values in the widest register
FLUSH_TO_ZERO = 0x8000  # a bit of the MXCSR register


def _mxcsr(builder: Any, instruction: str, slot: Any) -> None:
    pointer = ir.IntType(8).as_pointer()
    kind = ir.FunctionType(ir.VoidType(), [pointer])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{instruction}")
    builder.call(function, [builder.bitcast(slot, pointer)])


@intrinsic
def flush_subnormals(typing_context: Any) -> Any:
    """Round results below 2e-308 to zero on this thread; return the mode to restore.

    The scheme's precursor runs ahead of every wave front and fades through those
    numbers, each of which costs the processor about as much as a hundred others.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        slot = cgutils.alloca_once_value(builder, ir.IntType(32)(0))
        if not IS_X86:
            return builder.load(slot)
        _mxcsr(builder, "stmxcsr", slot)
        mode = builder.load(slot)
        builder.store(builder.or_(mode, mode.type(FLUSH_TO_ZERO)), slot)
        _mxcsr(builder, "ldmxcsr", slot)
        return mode

    return types.int32(), generate


@intrinsic
def restore_mode(typing_context: Any, mode: Any) -> Any:
    """Undo :func:`flush_subnormals`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        if IS_X86:
            _mxcsr(builder, "ldmxcsr", cgutils.alloca_once_value(builder, arguments[0]))

    return types.none(types.int32), generate


@intrinsic
def use_widest_vectors(typing_context: Any) -> Any:
    """Let LLVM use 512-bit registers in the calling function, where there are any."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        if IS_X86:  # llvmlite's own add() knows no attribute with a value
            set.add(builder.function.attributes, '"prefer-vector-width"="512"')

    return types.none(), generate


@intrinsic
def prefetch(typing_context: Any, address: Any) -> Any:
    """Start to load the 64 bytes at an address. It need not be a valid one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        if IS_X86:
            pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
            kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            for_reading, into_l2, as_data = flag(0), flag(2), flag(1)
            place = builder.inttoptr(arguments[0], pointer)
            builder.call(function, [place, for_reading, into_l2, as_data])

    return types.none(types.uintp), generate
