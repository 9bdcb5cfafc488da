"""Running a kernel's object code. That needs only llvmlite, which loads far quicker than Numba."""

import ctypes
import struct
from array import array
from typing import Any

import llvmlite.binding as llvm

_RESULT_BYTES = 256
_NATIVE = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 3)
"""Numba's convention: a status, from where to put the result, where to put an error, arguments."""


class MachineCode:
    def __init__(self, compiled: bytes) -> None:
        """From what `compile_kernel` gave."""
        symbol, result_format, code = compiled.split(b"\n", 2)
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_default_triple().create_target_machine()
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        address = self._engine.get_function_address(symbol.decode())
        assert address, symbol
        self._function = _NATIVE(address)
        self._result = struct.Struct(result_format)

    def __call__(self, words: list[int]) -> Any:
        """It releases the GIL."""
        arguments, result = array("q", words), ctypes.create_string_buffer(_RESULT_BYTES)
        error = ctypes.c_void_p()
        if self._function(result, ctypes.byref(error), arguments.buffer_info()[0]) > 0:
            raise RuntimeError("a kernel failed, by an assertion or an index out of bounds")
        values = self._result.unpack_from(result)
        return values if len(values) > 1 else next(iter(values), None)
