"""Writes one dataset for each filter, all of the same values, and prints the plugins' folder."""

import json
import sys

import h5py
import hdf5plugin
import numpy as np
from h5py import h5d, h5p, h5s, h5t, h5z

VALUES = (np.arange(50 * 70, dtype="i4") * 7 % 1000).reshape(50, 70)
CHUNKS = (32, 32)
FILTERS = {
    "gzip": {"compression": "gzip"},
    "gzip_0": {"compression": "gzip", "compression_opts": 0},
    "shuffle": {"shuffle": True},
    "fletcher32": {"fletcher32": True},
    "shuffle_gzip_fletcher32": {"shuffle": True, "compression": "gzip", "fletcher32": True},
    "szip": {"compression": "szip"},
    "scaleoffset": {"scaleoffset": 0},
    "scaleoffset_gzip": {"scaleoffset": 0, "compression": "gzip"},
    "lzf": {"compression": "lzf"},
    "scaleoffset_lzf": {"scaleoffset": 0, "compression": "lzf"},
    "shuffle_lzf_fletcher32": {"shuffle": True, "compression": "lzf", "fletcher32": True},
    "bitshuffle": hdf5plugin.Bitshuffle(),
    "blosc": hdf5plugin.Blosc(),
    "blosc2": hdf5plugin.Blosc2(),
    "bzip2": hdf5plugin.BZip2(),
    "lz4": hdf5plugin.LZ4(),
    "zfp": hdf5plugin.Zfp(reversible=True),
    "zstd": hdf5plugin.Zstd(),
    "shuffle_zstd": {"shuffle": True, **hdf5plugin.Zstd()},
}


def create(file, name, stored, *steps):
    options = h5p.create(h5p.DATASET_CREATE)
    options.set_chunk(CHUNKS)
    for step in steps:
        options.set_filter(*step)
    space = h5s.create_simple(VALUES.shape)
    return h5py.Dataset(h5d.create(file.id, name.encode(), stored, space, options))


with h5py.File(sys.argv[1], "w") as out:
    for name, options in FILTERS.items():
        out.create_dataset(name, data=VALUES, chunks=CHUNKS, **options)
    twelve_bits = h5t.STD_I16BE.copy()
    twelve_bits.set_precision(12)
    create(out, "nbit", twelve_bits, (h5z.FILTER_NBIT,))[...] = VALUES
    backwards = (h5z.FILTER_FLETCHER32,), (h5z.FILTER_DEFLATE, 0, (1,)), (h5z.FILTER_SHUFFLE,)
    create(out, "backwards", h5t.STD_I32BE, *backwards)[...] = VALUES
    # An optional filter that is absent is skipped, and each chunk records that.
    create(out, "skipped", h5t.STD_I32LE, (40000, h5z.FLAG_OPTIONAL))[...] = VALUES
    unknown = create(out, "unknown", h5t.STD_I32LE, (40000, h5z.FLAG_OPTIONAL))
    unknown.id.write_direct_chunk((0, 0), b"what no filter here can read")
    for name, options in (("sz", hdf5plugin.SZ), ("sz3", hdf5plugin.SZ3), ("sperr", hdf5plugin.Sperr)):
        out.create_dataset(name, data=VALUES.astype("f8"), chunks=CHUNKS, **options(absolute=0.01))

    noise = np.random.default_rng(4).integers(0, 256, 4096, "u1")
    out.create_dataset("lzf_noise", data=noise, compression="lzf")
    out["noise"] = noise
    for name in ("lzf", "zstd"):
        out.create_dataset(f"{name}_text", data=np.array([b"ab"] * 99 + [b"c"]), **FILTERS[name])
    out.create_dataset("lzf_vlen", data=["ab"] * 99 + ["c"], dtype=h5py.string_dtype(), **FILTERS["lzf"])
    for name in ("lzf", "gzip", "fletcher32"):
        damaged = out.create_dataset(f"{name}_damaged", data=VALUES, chunks=CHUNKS, **FILTERS[name])
        chunk = damaged.id.read_direct_chunk((0, 0))[1]
        damaged.id.write_direct_chunk((0, 0), b"\xfe" * 4 + chunk[4:])

print(json.dumps(hdf5plugin.PLUGIN_PATH))
