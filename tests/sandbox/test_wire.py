"""Whatever bytes arrive, reading them gives plain data or `Disconnected`."""

import io
import json
import pickle
import struct
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from course_lib.sandbox.wire import Channel, Disconnected

quick = settings(derandomize=True, max_examples=200, deadline=None, database=None)
NUMERIC = st.sampled_from("?bqHefdD").map(np.dtype)
VALUES = st.recursive(
    st.one_of(
        *(st.none(), st.booleans(), st.integers(), st.floats(), st.text(), st.binary()),
        st.complex_numbers(),
        arrays.arrays(NUMERIC, arrays.array_shapes(min_dims=0, min_side=0, max_side=3)),
        NUMERIC.flatmap(arrays.from_dtype),
    ),
    lambda inner: st.lists(inner) | st.lists(inner).map(tuple) | st.dictionaries(st.text(), inner),
    max_leaves=8,
)


def encoded(value):
    stream = io.BytesIO()
    Channel(stream, stream).send(value)
    return stream.getvalue()


def decoded(data):
    return Channel(io.BytesIO(data), io.BytesIO()).receive()


def framed(header, blob=b""):
    text = header if isinstance(header, bytes) else json.dumps(header).encode()
    return struct.pack("<II", len(text), len(blob)) + text + blob


@quick
@given(VALUES)
def test_plain_data_arrives_with_its_types(value):
    assert repr(decoded(encoded(value))) == repr(value)


def test_an_array_arrives_whatever_its_layout_and_can_be_changed():
    x = np.arange(12.0).reshape(3, 4)
    for sent in (x.T, x[::2, ::-1], x.astype(">f8"), np.broadcast_to(x[0], (2, 4))):
        received = decoded(encoded(sent))
        np.testing.assert_array_equal(received, sent)
        assert received.flags.writeable


@quick
@given(VALUES, st.data())
def test_a_damaged_message_raises_nothing_else(value, data):
    message = bytearray(encoded(value))
    for _ in range(data.draw(st.integers(1, 3))):
        message[data.draw(st.integers(0, len(message) - 1))] = data.draw(st.integers(0, 255))
    with suppress(Disconnected):
        received = decoded(bytes(message))
        assert repr(decoded(encoded(received))) == repr(received)


@pytest.mark.parametrize(
    "message",
    [
        b"",
        pickle.dumps(print),
        framed(pickle.dumps(print)),
        struct.pack("<II", 10, 2**31),
        framed(["array", "|O", [1]], bytes(8)),
        framed(["array", "<f8", [10**9, 10**9]], bytes(8)),
        framed(["array", "<f8", [-1]], bytes(8)),
        framed(["list", [["array", "<f8", [1]]] * 2], bytes(8)),
        framed(["list", [["bytes", 8], ["bytes", -8], ["bytes", 8]]], bytes(8)),
        framed(b'["list",[' * 50_000),
        framed(b"1" * 10**5),
        framed({"a": 1}),
    ],
    ids=range(12),
)
def test_a_hostile_message_is_refused(message):
    with pytest.raises(Disconnected):
        decoded(message)
