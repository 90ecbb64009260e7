"""Writes netCDF's and CF's conventions with netCDF4 and h5netcdf, and scales with h5py."""

import os
import sys

import h5netcdf.legacyapi
import h5py
import netCDF4
import numpy as np


def variable(group, name, dtype, dims, values=None, fill=None, **attrs):
    made = group.createVariable(name, dtype, dims, fill_value=fill)
    if values is not None:
        made[tuple(slice(0, length) for length in np.shape(values)) or ...] = values
    for key, value in attrs.items():
        made.setncattr(key, value)
    return made


def chars(words, length):
    return np.array([word.encode() for word in words], f"S{length}").view("S1").reshape(-1, length)


def classic(root):
    for name, length in (("time", None), ("y", 2), ("x", 3), ("station", 2), ("strlen", 8)):
        root.createDimension(name, length)
    root.title = "größe"
    variable(root, "x", "f8", ("x",), [10, 20, 30], units="m")
    variable(root, "time", "i4", ("time",), [0, 1], units="days since 2000-01-01")
    variable(root, "lon", "f4", ("x", "y"), [[1, 2], [3, 4], [5, 6]])
    variable(root, "height", "f4", (), 2, units="m")
    variable(root, "field", "f4", ("y", "x"), [[1, 2, 3], [4, 5, 6]], coordinates="lon height")
    variable(root, "square", "i2", ("x", "x"), np.eye(3, dtype="i2"))
    variable(root, "y", "i2", ("x",), [7, 8, 9])
    variable(root, "long", "f4", ("time",), [1, 2, 3])
    variable(root, "short", "i2", ("time", "y"), [[1, 2]], fill=-9)
    variable(root, "short_packed", "i2", ("time",), [4])
    root["short_packed"].scale_factor = 0.5
    variable(root, "short_bytes", "i1", ("time", "y"), [[-127, 5]], _Unsigned="true", scale_factor=0.5)
    variable(root, "unwritten", "i2", ("time",), scale_factor=0.5)
    variable(root, "short_float", "f8", ("time",), [1])
    variable(root, "station", "S1", ("station", "strlen"), chars(["Oslo", "Tromsø"], 8))
    variable(root, "code", "S1", ("station", "strlen"), chars(["OSL", "TOS"], 8))
    variable(root, "rain", "f4", ("station",), [5, 6], coordinates="code")


def enhanced(root):
    classic(root)
    child = root.createGroup("child")
    child.createDimension("x", 2)
    child.createDimension("step", None)
    variable(child, "x", "i8", ("x",), [-1, -2])
    variable(child, "inner", "u1", ("y", "x"), [[1, 2], [3, 4]], coordinates="height")
    variable(child, "later", "f4", ("time", "step"), [[1, 2]])
    variable(root, "words", str, ("time",))[0] = "one"
    root.createDimension("site", 2)
    variable(root, "site", str, ("site",), np.array(["a", "b"], object))
    variable(root, "by_site", "f4", ("site",), [1, 2])


def only_netcdf4(root):
    variable(root, "never_written", "f4", ("x",))
    variable(root, "never_written_int", "i2", ("x",))
    variable(root, "other_fill", "f4", ("x",), [-1, netCDF4.default_fillvals["f4"], 3], fill=-1)
    variable(root, "blank", "f4", (), 1, empty_text="", empty_list=np.array([], "f4"))
    root["blank"].setncattr_string("list", ["a", "b"])
    sky = root.createEnumType("u1", "sky", {"clear": 0, "cloudy": 1, "unknown": 255})
    variable(root, "cover", sky, ("x",), np.array([1, 0], "u1"), fill=255)
    pair = root.createCompoundType(np.dtype([("n", "i2"), ("v", "f8")]), "pair")
    variable(root, "pairs", pair, ("time",))[0] = np.array((1, 2.5), pair.dtype)
    variable(root, "ragged", root.createVLType("i4", "list"), ("y",))[0] = np.array([1, 2], "i4")


def scales(file):
    def scale(name, values):
        file[name] = values
        file[name].make_scale(name.upper())
        return file[name]

    def user(name, *attached):
        file[name] = [[1, 2, 3], [4, 5, 6]]
        for each in attached:
            file[name].dims[1].attach_scale(each)
        return file[name]

    x, pixel = scale("grid/x", [0.5, 1.5, 2.5]), scale("a_pixel", [1, 2, 3])
    user("several", x, pixel).dims[1].label = "ignored"
    user("labelled").dims[0].label = "row"
    user("wrong_length", scale("two", [1, 2]), x)
    user("flat_scale", scale("plane", np.zeros((3, 2))))
    user("deleted", scale("doomed", [1, 2, 3]))
    user("same_names", x, scale("other/x", [7, 8, 9]))
    user("listed").attrs["COORDINATES"] = ["z", "grid/x"]
    file["z"] = 4.5
    file["link"] = h5py.SoftLink("/several")
    user("replaced", scale("ousted", [1, 2, 3]))
    del file["ousted"]
    file["usurper"] = [7, 8, 9]
    del file["doomed"]


os.chdir(sys.argv[1])
with netCDF4.Dataset("netCDF4.nc", "w") as out:
    enhanced(out)
    only_netcdf4(out)
with netCDF4.Dataset("classic.nc", "w", format="NETCDF4_CLASSIC") as out:
    classic(out)
with h5netcdf.legacyapi.Dataset("h5netcdf.nc", "w") as out:
    enhanced(out)
for form in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"):
    with netCDF4.Dataset(f"{form}.nc", "w", format=form) as out:
        out.title = form
with h5py.File("scales.h5", "w") as out:
    scales(out)
with netCDF4.Dataset("unmarked.nc", "w") as out:
    out.createDimension("x", 2)
    variable(out, "x", "i4", ("x",), [1, 2])
    variable(out, "v", "f4", ("x",), [1])
with h5py.File("unmarked.nc", "r+") as out:
    for node in (out, out["x"], out["v"]):
        for mark in ("_NCProperties", "_Netcdf4Dimid", "_Netcdf4Coordinates"):
            node.attrs.pop(mark, None)
with netCDF4.Dataset("bare.nc", "w") as out:
    for endian, dtype in (("little", "<f4"), ("big", ">f4")):
        out.createVariable(endian, dtype, endian=endian)
with h5py.File("bare.nc", "r+") as out:
    del out.attrs["_NCProperties"]
with netCDF4.Dataset("edited.nc", "w") as out:
    out.createDimension("time", None)
    variable(out, "v", "f4", ("time",), [1])
with h5py.File("edited.nc", "r+") as out:
    out["v"].dims[0][0].resize((1,))
    out.create_dataset("added", data=[1]).dims[0].attach_scale(out["time"])
    del out["added"]
    out["usurper"] = [7, 8, 9]
    assert out[out["time"].attrs["REFERENCE_LIST"][-1][0]].name == "/usurper"
