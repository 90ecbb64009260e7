"""Writes random files, and prints random chains of steps with what xarray and pint make of them."""

import json
import random
import sys
import warnings

import h5netcdf.legacyapi
import h5py
import netCDF4
import numpy as np
import pint
import xarray as xr

UNITS = pint.UnitRegistry()
# Each family lists the same units as a file may spell them, and as pint does.
FAMILIES = [
    [("m s-1", "m/s"), ("km/h", "km/h"), ("knots", "knot"), ("mm.s-1", "mm/s")],
    [("K", "K"), ("degC", "degC"), ("°F", "degF")],
    [("hPa", "hPa"), ("psi", "psi"), ("N m**-2", "Pa"), ("mb", "mbar")],
    [("kg m-2 s-1", "kg/m^2/s"), ("g/cm2/day", "g/cm^2/day")],
]
TYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]


def random_coordinate(rng, length):
    """Whole multiples of 4, so that no label below lies halfway between two."""
    values = np.cumsum([4 * rng.randint(1, 3) for _ in range(length)]) - 20
    return values[:: rng.choice([1, 1, -1])].astype(rng.choice(["i4", "i8", "f4", "f8"]))


def random_variable(rng, shape):
    dtype = np.dtype(rng.choice(TYPES))
    noise = np.random.default_rng(rng.getrandbits(32))
    values = noise.uniform(0 if dtype.kind == "u" else -120, 120, shape).astype(dtype)
    attrs = {}
    for name, marker in (("_FillValue", 125), ("missing_value", 126)):
        if rng.random() < 0.4:
            attrs[name] = dtype.type(marker)
            values[noise.random(shape) < 0.2] = marker
    precision = rng.choice([np.float32, np.float64])
    for name in ("scale_factor", "add_offset"):
        if rng.random() < 0.4:
            attrs[name] = precision(rng.uniform(-3, 3))
    if dtype.kind == "i" and dtype.itemsize < 8 and "missing_value" not in attrs and rng.random() < 0.2:
        attrs["_Unsigned"] = "true"
    return values.astype(dtype.newbyteorder(rng.choice("<<>"))), attrs


def write_h5py(rng, filename, coords, values, attrs, chunks, written):
    options = {"libver": (rng.choice(["earliest", "v110"]), "v110")}
    with h5py.File(filename, "w", userblock_size=rng.choice([0, 0, 512]), **options) as file:
        layout = {"fillvalue": attrs.get("_FillValue")}
        if chunks:
            layout |= {
                "chunks": chunks,
                "maxshape": [rng.choice([length, None]) for length in values.shape],
                "compression": rng.choice([None, "gzip", "lzf"]),
                "shuffle": rng.random() < 0.5,
                "fletcher32": rng.random() < 0.2,
            }
        dataset = file.create_dataset("v", values.shape, values.dtype, **layout)
        dataset[written] = values[written]
        dataset.attrs.update(attrs)
        for axis, (name, labels) in enumerate(coords.items()):
            file.create_dataset(name, data=labels).make_scale(name)
            dataset.dims[axis].attach_scale(file[name])


def write_netcdf(rng, filename, coords, values, attrs, chunks, written):
    library = rng.choice([netCDF4, h5netcdf.legacyapi])
    with library.Dataset(filename, "w") as file:
        for name, labels in coords.items():
            file.createDimension(name, None if chunks and rng.random() < 0.3 else len(labels))
            file.createVariable(name, labels.dtype, (name,))[: len(labels)] = labels
        layout = {"chunksizes": chunks, "zlib": rng.random() < 0.6} if chunks else {}
        endian = "big" if values.dtype.byteorder == ">" else "native"
        fill = attrs.get("_FillValue")
        variable = file.createVariable("v", values.dtype, tuple(coords), fill_value=fill, endian=endian, **layout)
        # Without a fill value, xarray leaves netCDF's default unmasked: a stated difference.
        part = written if fill is not None and library is netCDF4 else ()
        part = (*part, *(slice(0, length) for length in values.shape[len(part) :]))
        variable[part] = values[part]
        for name, value in attrs.items():
            if name != "_FillValue":
                variable.setncattr(name, value)


def encoded(indexer):
    is_slice = isinstance(indexer, slice)
    return {"slice": [indexer.start, indexer.stop, indexer.step]} if is_slice else indexer


def by_position(rng, array, dim):
    length = array.sizes[dim]
    ends = [rng.choice([None, rng.randint(-length - 1, length + 1)]) for _ in range(2)]
    positions = [rng.randrange(-length, length) for _ in range(rng.randint(1, 5))]
    indexer = rng.choice([positions[0], positions, slice(*ends, rng.choice([1, 1, 2, 3, -1, -2]))])
    return array.isel({dim: indexer}), ["isel", {dim: encoded(indexer)}]


def by_label(rng, array, dim):
    index = array.indexes[dim]
    if not index.is_unique or not (index.is_monotonic_increasing or index.is_monotonic_decreasing):
        return by_position(rng, array, dim)
    labels = [int(rng.choice(index)) for _ in range(rng.randint(1, 4))]
    kind = rng.choice(["exact", "range", "nearest", "pad", "backfill"])
    if kind == "range":
        ends = [rng.choice(labels) + rng.randint(-5, 5) for _ in range(2)]
        # A range is the same interval whichever way the coordinate runs: a stated difference.
        in_order = sorted(ends, reverse=not index.is_monotonic_increasing)
        return array.sel({dim: slice(*in_order)}), ["sel", {dim: encoded(slice(*ends))}]
    options = {} if kind == "exact" else {"method": kind}
    if options:
        labels = [min(max(label + rng.choice([-1, 0, 1]), index.min()), index.max()) for label in labels]
    indexer = rng.choice([int(labels[0]), [int(label) for label in labels]])
    return array.sel({dim: indexer}, **options), ["sel", {dim: indexer}, options]


def listed(array):
    values = np.ravel(array).astype("f8")
    return np.where(np.isnan(values), None, values).tolist()


def random_chain(rng, decoded, stored, family, unit):
    array, steps = decoded.astype("f8"), []
    for _ in range(rng.randint(0, 3)):
        if array.ndim and array.size:
            array, step = rng.choice([by_position, by_label])(rng, array, rng.choice(array.dims))
            steps.append(step)
    chain = {"selection": list(steps), "stored": listed(stored[positions_of(array, decoded)])}
    largest = float(np.nan_to_num(abs(decoded)).max()) + 3
    if rng.random() < 0.5:
        spelling, target = rng.choice(family)
        convert = lambda values: UNITS.Quantity(values, unit).to(target).magnitude
        array = array.copy(data=np.asarray(convert(array.values)))
        largest = max(abs(convert(largest)), abs(convert(-largest)))
        steps.append(["toUnits", spelling])
    if array.ndim and array.size and rng.random() < 0.3:
        statistic = rng.choice(["min", "max", "sum", "mean", "std", "count"])
        dims = rng.sample(array.dims, rng.randint(1, array.ndim))
        largest *= array.size if statistic == "sum" else 1
        array = getattr(array, statistic)(dims)
        steps.append([statistic, dims])
    coords = {name: listed(array[name]) for name in array.coords}
    expected = {"dims": array.dims, "shape": array.shape, "coords": coords, "values": listed(array)}
    return {**chain, **expected, "steps": steps, "largest": largest}


def positions_of(selected, whole):
    return np.ix_(*(whole.indexes[dim].get_indexer(np.ravel(selected[dim])) for dim in whole.dims))


def random_file(seed, filename):
    rng = random.Random(seed)
    rank = rng.randint(1, 3)
    # Now and then a dataset of more than one of the engine's tiles.
    shortest, longest = [(70000, 90000), (260, 300), (41, 45)][rank - 1] if seed % 20 == 0 else (1, 12)
    shape = [rng.randint(shortest, longest) for _ in range(rank)]
    coords = {name: random_coordinate(rng, length) for name, length in zip("xyz", shape)}
    values, attrs = random_variable(rng, shape)
    family = rng.choice(FAMILIES)
    attrs["units"], unit = rng.choice(family)
    chunks = rng.choice([None, *[tuple(rng.randint(1 + n // 20, n) for n in shape)] * 2])
    written = (slice(0, rng.randint(1, shape[0])),) if rng.random() < 0.3 else ()
    write = rng.choice([write_h5py, write_netcdf])
    write(rng, filename, coords, values, attrs, chunks, written)

    # libnetcdf has no LZF, and h5py does not pad to the length of an unlimited dimension.
    if write is write_h5py:
        with h5py.File(filename) as file:
            stored = file["v"][...]
            plain = xr.Dataset({"v": (list(coords), stored, attrs)}, coords)
    else:
        plain = xr.load_dataset(filename, engine="netcdf4", decode_cf=False)
        stored = plain["v"].values
    decoded = xr.decode_cf(plain)["v"].load()
    chains = [random_chain(rng, decoded, stored, family, unit) for _ in range(2 if shortest > 1 else 8)]
    return {"seed": seed, "filename": filename, "single": decoded.dtype == "f4", "chains": chains}


warnings.simplefilter("ignore")
folder, count = sys.argv[1], int(sys.argv[2])
print(json.dumps([random_file(seed, f"{folder}/{seed}.h5") for seed in range(count)]))
