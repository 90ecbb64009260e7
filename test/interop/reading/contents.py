"""Prints, as JSON, what h5py finds in each file: the form is that of contents.js."""

import json
import math
import sys

import h5py
import hdf5plugin  # noqa: F401 (importing it registers its filters)
import numpy as np

LARGEST = 2**20
UNREADABLE = {"unreadable": True}
COMPLEX_FIELDS = [("r", "i"), ("re", "im"), ("real", "imag"), ("real", "imaginary")]


def text(value):
    raw = value if isinstance(value, bytes) else value.encode("utf-8", "surrogateescape")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def number(value):
    """Numbers travel as text, since JSON has no NaN, -0 or 64-bit integer."""
    if isinstance(value, (int, np.integer)):
        return {"int": str(int(value))}
    with np.errstate(over="ignore"):
        value = float(value)
    return {"float": repr(value).replace("inf", "Infinity") if not math.isnan(value) else "NaN"}


def is_complex(dtype):
    names = tuple(name.lower() for name in dtype.names)
    return names in COMPLEX_FIELDS and dtype[0].kind == "f" and dtype[0] == dtype[1]


def plain(value, file):
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return plain(value[()], file)
    if isinstance(value, (np.ndarray, list)):
        return [plain(item, file) for item in value]
    if isinstance(value, (str, bytes)):
        return text(value)
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, np.complexfloating):
        return {"fields": {"re": number(value.real), "im": number(value.imag)}}
    if isinstance(value, h5py.RegionReference):
        raise TypeError("h5lens has no value for a region")
    if isinstance(value, h5py.Reference):
        return text(file[value].name) if value else None
    if not isinstance(value, np.void):
        return number(value)
    if not value.dtype.names:
        return {"bytes": value.tobytes().hex()}
    names = ("re", "im") if is_complex(value.dtype) else value.dtype.names
    return {"fields": {name: plain(value[i], file) for i, name in enumerate(names)}}


def attempt(read):
    try:
        return read()
    except (OSError, TypeError, ValueError, KeyError, RuntimeError):
        return UNREADABLE


def in_stored_order(value, dtype):
    """h5py hands over the bytes of a big-endian sequence as if they were little-endian."""
    base = h5py.check_vlen_dtype(dtype)
    if isinstance(base, np.dtype) and not base.isnative:
        return [sequence.view(base) for sequence in value]
    return value


def attribute(node, name):
    value = node.attrs[name]
    stored = node.attrs.get_id(name)
    if isinstance(value, h5py.Empty):
        return "" if h5py.check_string_dtype(stored.dtype) else None
    nested = plain(in_stored_order(value, stored.dtype), node.file)
    if math.prod(stored.shape) == 1:
        for _ in stored.shape:
            nested = nested[0]
    return nested


def values(dataset):
    if dataset.shape is None:
        return []
    return plain(in_stored_order(dataset[()], dataset.dtype), dataset.file)


def is_hidden(node, name):
    scale = isinstance(node, h5py.Dataset) and node.is_scale
    bookkeeping = ("DIMENSION_LIST", "DIMENSION_LABELS", "REFERENCE_LIST", "_Netcdf4Dimid")
    return name in (*bookkeeping, "_Netcdf4Coordinates", "_nc3_strict", "_NCProperties") or (
        scale and name in ("CLASS", "NAME")
    )


def describe(node, path, numbers, found, entered):
    names = [name for name in node.attrs if not is_hidden(node, name)]
    entry = found[path or "/"] = {
        "attrs": [[text(name), attempt(lambda: attribute(node, name))] for name in names]
    }
    if isinstance(node, h5py.Dataset):
        numeric = attempt(lambda: node.dtype.kind in "iuf" and not h5py.check_enum_dtype(node.dtype))
        if (numbers or numeric is False) and (node.size or 0) <= LARGEST:
            entry["values"] = attempt(lambda: values(node))
    elif node.id not in entered:
        entered.add(node.id)
        for name in node:
            child = attempt(lambda: node[name])
            if not isinstance(child, (h5py.Group, h5py.Dataset)):
                continue
            hard = node.id.links.get_info(name if isinstance(name, bytes) else name.encode())
            below = entered if hard.type == h5py.h5l.TYPE_HARD else {child.id}
            visible = text(name).removeprefix("_nc4_non_coord_")
            describe(child, f"{path}/{visible}", numbers, found, below)


def contents(filename, numbers):
    with h5py.File(filename, "r") as file:
        found = {}
        describe(file["/"], "", numbers, found, set())
        return found


numbers = json.loads(sys.argv[1])["numbers"]
print(json.dumps([attempt(lambda: contents(name, numbers)) for name in sys.argv[2:]]))
