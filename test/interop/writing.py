"""Describes datasets as each Python tool sees them, and changes files as their users would."""

import json
import posixpath
import sys
import warnings

import h5py
import netCDF4
import numpy as np
import xarray as xr

DIMENSION_ONLY = b"This is a netCDF dimension but not a netCDF variable"


def plain(value):
    """As JSON: what is no finite, exact double becomes the text that JavaScript gives it."""
    if isinstance(value, h5py.Empty):
        return None
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.astype(str).tolist() if value.dtype.kind == "M" else value.tolist())
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, float) and not np.isfinite(value):
        return json.dumps(value)
    return str(value) if isinstance(value, int) and abs(value) >= 2**53 else value


def flat(values, limit=1000):
    """At most `limit` values, evenly spaced, and the last one."""
    values = np.asarray(values).ravel()
    return plain(values[:: max(1, -(-values.size // limit))]) + plain(values[-1:])


def labelled(array):
    return {
        "dims": list(array.dims),
        "shape": list(array.shape),
        "values": flat(array.values),
        "units": array.attrs.get("units"),
        "coords": {name: [list(c.dims), flat(c.values)] for name, c in array.coords.items()},
    }


def with_h5py(filename, paths):
    def dims(dataset):
        scales = [dataset] if dataset.is_scale else [dim[0] for dim in dataset.dims]
        return {posixpath.basename(scale.name): scale for scale in scales}

    def describe(dataset):
        coords = {n: s for n, s in dims(dataset).items() if DIMENSION_ONLY not in s.attrs["NAME"]}
        listed = [*dataset.attrs.get("coordinates", "").split(), *dataset.attrs.get("COORDINATES", [])]
        coords.update({name: dataset.parent[name] for name in listed})
        return {
            "dims": list(dims(dataset)),
            "shape": list(dataset.shape),
            "values": flat(dataset[()]),
            "units": plain(dataset.attrs.get("units")),
            "coords": {name: [list(dims(c)), flat(c[()])] for name, c in coords.items()},
        }

    with h5py.File(filename) as file:
        return [describe(file[path]) for path in paths]


def with_xarray(engine, filename, paths, **options):
    options = {"decode_times": False, "decode_timedelta": False, **options}
    groups = {}
    for group in {posixpath.dirname(path) for path in paths}:
        groups[group] = xr.load_dataset(filename, engine=engine, group=group, **options)
    return [labelled(groups[posixpath.dirname(path)][posixpath.basename(path)]) for path in paths]


def with_h5rdmtoolbox(filename, paths):
    import h5rdmtoolbox

    def read(dataset):
        try:
            return labelled(xr.DataArray(dataset[()]))
        except json.JSONDecodeError:
            # It takes every text attribute that starts with a brace for JSON.
            return None

    with h5rdmtoolbox.File(filename) as file:
        return [read(file[path]) for path in paths]


TOOLS = {
    "h5py": with_h5py,
    "h5netcdf": lambda *given: with_xarray("h5netcdf", *given),
    "netcdf4": lambda *given: with_xarray("netcdf4", *given),
    "h5rdmtoolbox": with_h5rdmtoolbox,
}


def describe(files, *tools):
    """By file and tool, a description of each path, or the error that the tool raised."""

    def attempt(tool, filename, paths):
        try:
            return tool(filename, paths)
        except Exception as error:
            return repr(error)

    return {
        filename: {name: attempt(TOOLS[name], filename, paths) for name in tools}
        for filename, paths in json.loads(files).items()
    }


def dates(filename, path):
    engines = ["h5netcdf", "netcdf4"]
    return [with_xarray(e, filename, [path], decode_times=True)[0]["values"] for e in engines]


def layout(filename):
    """What h5py finds of the types, storage and attributes of every object."""

    def attribute(node, name):
        stored = node.attrs.get_id(name)
        structural = name in ("DIMENSION_LIST", "REFERENCE_LIST")
        return None if structural else [stored.dtype.str, stored.shape, plain(node.attrs[name])]

    def note(_, node):
        found[node.name] = {"attrs": {name: attribute(node, name) for name in node.attrs}}
        if isinstance(node, h5py.Dataset):
            storage = [node.maxshape, node.chunks, node.compression_opts, node.shuffle]
            found[node.name].update(dtype=node.dtype.str, storage=storage, values=plain(node[()]))

    found = {}
    with h5py.File(filename) as file:
        note("/", file)
        file.visititems(note)
    return found


def append_with_netcdf4(filename):
    with netCDF4.Dataset(filename, "a") as file:
        file["time"][2] = 48
        file["u"][2, :] = [7, 8, 9]
        file["u"].comment = "appended"
        file.createDimension("level", 2)
        file.createVariable("level", "f4", ("level",))[:] = [850, 500]
        file.createVariable("w", "i2", ("level", "x"), zlib=True)[:] = [[1, 2, 3], [4, 5, 6]]


def make_netcdf(filename):
    with netCDF4.Dataset(filename, "w") as file:
        inner = file.createGroup("inner")
        inner.createDimension("a", 2)
        inner.createDimension("b", 4)
        inner.createVariable("grid", "f8", ("a", "b"))[:] = np.arange(8).reshape(2, 4)
        file.createDimension("time", None)
        file.createVariable("time", "i4", ("time",))[:] = [0, 1]
        t = file.createVariable("t", "i2", ("time",), fill_value=-1, zlib=True, fletcher32=True)
        t.scale_factor, t.add_offset = 0.5, 100.0
        t[:] = [100, 101]
        file.createVariable("short", "f4", ("time",))[0] = 5


def make_foreign(filename):
    with h5py.File(filename, "w", userblock_size=512) as file:
        file.create_dataset("big_endian", (4,), ">i4", chunks=(2,), compression="gzip", shuffle=True)
        file.create_dataset("half", (4,), "f2")
        file.create_dataset("fixed", (4,), "S3")
        file.create_dataset("lzf", data=np.zeros(4), compression="lzf", fletcher32=True)
        file.create_dataset("colour", (4,), h5py.enum_dtype({"red": 0, "blue": 5}, "u1"))
        file.create_dataset("record", (4,), [("a", "i4")])
        file.create_dataset("late", (4,), "f8", fillvalue=7)
        skipped = file.create_dataset("skipped", (4,), "u1", chunks=(4,), compression="gzip")
        skipped.id.write_direct_chunk((0,), bytes(4), filter_mask=1)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
