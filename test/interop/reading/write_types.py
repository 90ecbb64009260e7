"""Writes every type as a dataset and as an attribute of the root, under the same name."""

import sys

import h5py
import numpy as np
from h5py import h5a, h5d, h5s, h5t

FLOATS = [0.0, -0.0, 1.5, -0.1, 65504, 6e-8, np.inf, -np.inf, np.nan]
TEXT = h5py.string_dtype()


def store(file, name, data, dtype=None):
    file.create_dataset(name, data=data, dtype=dtype)
    file.attrs.create(name, data, dtype=dtype)


def store_bytes(file, name, stored, raw):
    """Stores bytes as they are, under a type that NumPy need not have."""
    data = np.frombuffer(raw, f"V{stored.get_size()}")
    space = h5s.create_simple(data.shape)
    h5d.create(file.id, name.encode(), stored, space).write(h5s.ALL, h5s.ALL, data, stored)
    h5a.create(file.id, name.encode(), stored, space).write(data, stored)


def numbers(file):
    for order, suffix in (("<", "le"), (">", "be")):
        for kind in ("int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"):
            ends = np.iinfo(kind)
            dtype = np.dtype(kind).newbyteorder(order)
            store(file, f"{kind}_{suffix}", np.array([ends.min, 1, 100, ends.max], dtype))
        for kind in ("float16", "float32", "float64"):
            store(file, f"{kind}_{suffix}", np.array(FLOATS, np.dtype(kind).newbyteorder(order)))
        for kind in ("complex64", "complex128"):
            dtype = np.dtype(kind).newbyteorder(order)
            store(file, f"{kind}_{suffix}", np.array([1 + 2j, -0.5j], dtype))
        halves = np.arange(2**16, dtype="u2").view("f2").astype(order + "f2")
        file[f"every_float16_{suffix}"] = halves
    store(file, "long_double", np.array([*FLOATS, 1 / 3, 1e308], np.longdouble))
    store(file, "complex_long_double", np.array([1 + 2j, 0.25], np.clongdouble))
    store(file, "complex_real_imag", np.array([(1, 2), (3, 4)], [("real", "f8"), ("imag", "f8")]))
    store(file, "bool", np.array([[True, False], [False, True]]))
    colours = {"red": -1, "green": 0, "blue": 300}
    store(file, "enum", np.array([300, -1, 0], ">i2"), h5py.enum_dtype(colours, basetype=">i2"))


def records(file):
    inner = np.dtype([("flag", "?"), ("z", "c8"), ("half", ">f2")])
    row = np.dtype([("id", ">i8"), ("code", "S3"), ("note", TEXT), ("in", inner), ("xy", "f4", 2)])
    rows = [(2**60 + 1, b"ab", "größe", (True, 1j, 0.5), (1, 2)), (-1, b"", "", (0, 2, 3), (4, 5))]
    store(file, "compound", np.array(rows, row))
    padded = np.dtype({"names": ["b", "a"], "formats": ["u1", "f8"], "offsets": [17, 1], "itemsize": 24})
    store(file, "compound_padded", np.array([(1, 2.5), (3, 4.5)], padded))
    store(file, "compound_integer_pair", np.array([(1, 2), (3, 4)], [("r", "i2"), ("i", "i2")]))
    store(file, "compound_proto", np.array([(1, 2), (3, 4)], [("__proto__", "i2"), ("b", "i2")]))
    matrix = np.dtype((">i2", (2, 3)))
    file.create_dataset("array", (2,), matrix)[...] = np.arange(12).reshape(2, 2, 3)
    file.attrs.create("array", np.arange(12).reshape(2, 2, 3), dtype=matrix)
    for name, base in (("vlen", "i4"), ("vlen_float", "f8"), ("vlen_compound", "i2,f4")):
        ragged = np.empty(3, object)
        ragged[:] = [np.arange(length).astype(base) for length in (2, 1, 3)]
        store(file, name, ragged, h5py.vlen_dtype(np.dtype(base)))
    file.create_dataset("vlen_unwritten", (2,), h5py.vlen_dtype("i4"))
    file.create_dataset("array_of_text", (2,), np.dtype((TEXT, (2,))))
    file.create_dataset("compound_of_heap", (2,), [("a", h5py.vlen_dtype("f4")), ("r", h5py.ref_dtype)])
    file.attrs[b"latin1_\xb5"] = 3
    store(file, "opaque", np.array([b"\0\1\xff", b"abc"], "V3"))
    group = file.create_group("größe")
    targets = [group.ref, file["bool"].ref, file.ref, h5py.Reference()]
    store(file, "reference", targets, h5py.ref_dtype)


def strings(file):
    store(file, "string_variable", [["", "größe"], ["日本 😀", " a "]], TEXT)
    store(file, "string_variable_latin1", [b"\xb0C", b"m"], h5py.string_dtype("ascii"))
    store(file, "string_fixed", np.array([b"full", b"", "é".encode(), b"\xb5m", b"a "], "S4"))
    file.create_dataset("string_unwritten", (2,), TEXT)


def dataspaces(file):
    for name, value in (("int", np.int16(-7)), ("float", 2.5), ("bool", True), ("complex", 1j)):
        store(file, f"scalar_{name}", value)
    store(file, "scalar_string", "text")
    store(file, "scalar_compound", np.array((1, 2.5), "i2,f4"))
    store(file, "one_element", np.array([[4]]))
    for name, dtype in (("float", "f4"), ("string", "S2"), ("compound", "i2,f4")):
        store(file, f"empty_{name}", np.zeros((2, 0), dtype))
        store(file, f"null_{name}", h5py.Empty(np.dtype(dtype)))


def beyond_numpy(file):
    for order, suffix in ((h5t.ORDER_LE, "le"), (h5t.ORDER_BE, "be")):
        brain = h5t.IEEE_F32LE.copy()
        brain.set_fields(15, 7, 8, 0, 7)
        brain.set_precision(16)
        brain.set_size(2)
        brain.set_order(order)
        bits = np.arange(2**16, dtype="<u2" if suffix == "le" else ">u2")
        space = h5s.create_simple(bits.shape)
        every = h5d.create(file.id, f"bfloat16_{suffix}".encode(), brain, space)
        every.write(h5s.ALL, h5s.ALL, bits, brain)
    quad = h5t.IEEE_F64BE.copy()
    quad.set_size(16)
    quad.set_precision(128)
    quad.set_fields(127, 112, 15, 0, 112)
    quad.set_ebias(16383)
    store_bytes(file, "float128", quad, b"\x3f\xff\x80".ljust(16, b"\0") + b"\xc0".ljust(16, b"\0"))
    narrow = h5t.STD_I32BE.copy()
    narrow.set_size(3)
    store_bytes(file, "int24", narrow, b"\xff\xff\xfe\x7f\xff\xff")
    shifted = h5t.STD_U16LE.copy()
    shifted.set_precision(12)
    shifted.set_offset(4)
    store_bytes(file, "uint12", shifted, b"\x1f\x00\xf0\xff")
    store_bytes(file, "bitfield", h5t.STD_B16BE, b"\x01\x02\xff\xff")
    for name, padding, raw in (
        ("null_terminated", h5t.STR_NULLTERM, b"a\0zzfull"),
        ("null_padded", h5t.STR_NULLPAD, b"a\0\0\0full"),
        ("space_padded", h5t.STR_SPACEPAD, b"a   full"),
    ):
        fixed = h5t.C_S1.copy()
        fixed.set_size(4)
        fixed.set_strpad(padding)
        store_bytes(file, name, fixed, raw)
    flag = h5t.enum_create(h5t.STD_I8LE)
    flag.enum_insert(b"TRUE", 1)
    flag.enum_insert(b"FALSE", 0)
    store_bytes(file, "bool_true_first", flag, b"\1\0")
    wide = h5t.STD_I64LE.copy()
    wide.set_size(16)
    wide.set_precision(128)
    store_bytes(file, "int128", wide, bytes(32))
    store_bytes(file, "time", h5t.UNIX_D32LE, bytes(8))
    regions = [file["int24"].regionref[:1]] * 2
    store(file, "region", regions, h5py.regionref_dtype)
    doomed = file.create_dataset("doomed", data=1)
    store(file, "dangling_reference", [doomed.ref, file.ref], h5py.ref_dtype)
    del file["doomed"]


folder = sys.argv[1]
for libver in ("earliest", "v110"):
    with h5py.File(f"{folder}/{libver}.h5", "w", libver=(libver, "v110")) as out:
        for write in (numbers, records, strings, dataspaces):
            write(out)
with h5py.File(f"{folder}/unusual.h5", "w") as out:
    beyond_numpy(out)
