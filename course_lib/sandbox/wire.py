"""Messages between the judge and the student's process: JSON, followed by the bytes of arrays.

Reading one builds plain data of bounded size and runs no code, whoever wrote it.
"""

import json
import math
import struct
from collections.abc import Callable
from typing import IO, Any

import numpy as np

from course_lib.checks.plain import LARGEST_RESULT, Opaque, plain

Special = Callable[[Any], Any]  # converts a generator or a tensor to or from plain data

_LENGTHS = struct.Struct("<II")
_LARGEST_MESSAGE = LARGEST_RESULT + 2**23
_LARGEST_JSON = 2**24
_SCALARS = {type(None), bool, int, float, str}
_COLLECTIONS: dict[str, type] = {"list": list, "tuple": tuple, "set": set}
_DTYPES = {dtype.str: dtype for dtype in map(np.dtype, "?bhilqBHILQefdgFDG")}
_to_json = json.JSONEncoder(check_circular=False, separators=(",", ":")).encode
_from_json = json.JSONDecoder().decode


class Disconnected(BaseException):
    """The other process has ended, or has sent something that cannot be read."""


def _not_special(value: Any) -> None:
    return None


class Channel:
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes], *, trusts: bool = False) -> None:
        self._incoming, self._outgoing, self._trusts = incoming, outgoing, trusts

    def send(self, message: Any, special: Special = _not_special) -> None:
        blob = bytearray()
        text = _to_json(_encode(message, blob, special)).encode()
        try:
            self._outgoing.write(_LENGTHS.pack(len(text), len(blob)) + text + blob)
            self._outgoing.flush()
        except OSError:
            raise Disconnected("ended the Python process") from None

    def receive(self, special: Special = _not_special) -> Any:
        text_size, blob_size = _LENGTHS.unpack(self._read(_LENGTHS.size))
        size = text_size + blob_size
        if not self._trusts and (text_size > _LARGEST_JSON or size > _LARGEST_MESSAGE):
            raise Disconnected("sent the grader a reply that was too large")
        data = self._read(size)
        try:
            return _Decoder(data, text_size, special).decode(_from_json(data[:text_size].decode()))
        except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
            raise malformed() from None

    def _read(self, size: int) -> bytes:
        try:
            data = self._incoming.read(size)
        except OSError:
            data = b""
        if len(data) < size:
            raise Disconnected("ended the Python process")
        return data


def malformed() -> Disconnected:
    return Disconnected("sent the grader a reply that could not be read")


def _encode(value: Any, blob: bytearray, special: Special) -> Any:
    kind = type(value)
    if kind in _SCALARS:
        return value
    if kind is tuple or kind is list or kind is set:
        return [kind.__name__, [_encode(item, blob, special) for item in value]]
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.str in _DTYPES:
        blob += value.tobytes()
        return ["array" if kind is np.ndarray else "scalar", value.dtype.str, value.shape]
    if kind is dict:
        return ["dict", [_encode(pair, blob, special) for pair in value.items()]]
    if kind is bytes:
        blob += value
        return ["bytes", len(value)]
    if kind is complex:
        return ["complex", value.real, value.imag]
    if kind is Opaque:
        return ["opaque", value.description]
    if (converted := special(value)) is not None:
        return ["special", _encode(converted, blob, special)]
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufc":
        return _encode(np.array(value, value.dtype.newbyteorder("=")), blob, special)
    base: Any
    for base in (int, float, complex, str, bytes):
        if isinstance(value, base):
            return _encode(base(value), blob, special)
    converted = plain(value, lists_as_arrays=False)
    return _encode(Opaque(kind.__name__) if type(converted) is kind else converted, blob, special)


class _Decoder:
    def __init__(self, data: bytes, position: int, special: Special) -> None:
        self._data, self._position, self._special = memoryview(data), position, special

    def decode(self, node: Any) -> Any:
        if type(node) in _SCALARS:
            return node
        tag = node[0]
        if tag in _COLLECTIONS:
            return _COLLECTIONS[tag](map(self.decode, node[1]))
        if tag == "array" or tag == "scalar":
            dtype, shape = _DTYPES[node[1]], node[2]
            if len(shape) > 32 or not all(type(n) is int and 0 <= n < 2**31 for n in shape):
                raise ValueError("not a shape")
            array = np.frombuffer(self._take(dtype.itemsize * math.prod(shape)), dtype)
            return array.reshape(shape).copy() if tag == "array" else array[0]
        if tag == "dict":
            return dict(map(self.decode, node[1]))
        if tag == "bytes":
            return bytes(self._take(node[1]))
        if tag == "complex":
            return complex(node[1], node[2])
        if tag == "opaque":
            return Opaque(str(node[1])[:300])
        if tag == "special":
            return self._special(self.decode(node[1]))
        raise ValueError("not a value")

    def _take(self, size: int) -> memoryview:
        """Each byte is used once, so a short message cannot unfold into a large one."""
        start, self._position = self._position, self._position + size
        if not start <= self._position <= len(self._data):
            raise ValueError("not that many bytes")
        return self._data[start : self._position]
