"""Writes daily netCDF files into a folder, and prints what xarray makes of them."""
import json
import sys

import numpy as np
import xarray as xr

folder, cases = sys.argv[1], json.loads(sys.argv[2])
random = np.random.default_rng(6)
paths = []
for day in range(1, 5):
    shape = (6, 9, 11)
    fields = {name: random.normal(day, 8, shape) for name in "uv"}
    fields["t"] = 1e9 + random.normal(0, 1e-3, shape)
    for field in fields.values():
        field[random.random(shape) < 0.2] = np.nan
        field[:, 0, 0] = np.nan
    data = xr.Dataset(
        {name: (("time", "y", "x"), field, {"units": "m/s"}) for name, field in fields.items()},
        {
            "time": xr.date_range(f"2020-02-{24 + day}", periods=6, freq="4h", calendar="noleap"),
            "y": np.linspace(60, 20, 9),
            "x": np.arange(11) * 0.25,
            "height": 10.0,
            "cell": (("y", "x"), np.arange(99.0).reshape(9, 11)),
        },
    )
    packed = {"dtype": "int16", "scale_factor": 0.002 * day, "add_offset": float(day), "_FillValue": -32768}
    encoding = {
        "u": {**packed, "zlib": True, "chunksizes": (2, 4, 11)},
        "v": {"_FillValue": -9999.0},
        "time": {"units": f"{['hours', 'minutes'][day % 2]} since 2020-02-{24 + day}"},
    }
    paths.append(f"{folder}/day-{day}.nc")
    data.to_netcdf(paths[-1], encoding=encoding)

joined = xr.concat([xr.load_dataset(path) for path in paths], "time")
joined["speed"] = np.hypot(joined.u, joined.v) * 3.6


def describe(name, statistic, dims):
    # Less its offset, which is exact, so that NumPy's own rounding stays out of the comparison.
    array = joined[name] - 1e9 if (name, statistic) == ("t", "std") else joined[name]
    result = getattr(array, statistic)(dims)
    values = [repr(float(value)) for value in result.values.ravel()]
    return {"dims": result.dims, "coords": sorted(result.coords), "values": values}


hours = (joined.time.values - joined.time.values[0]).astype("timedelta64[h]").astype(int).tolist()
print(json.dumps({"paths": paths, "hours": hours, "results": [describe(*case) for case in cases]}))
