"""Writes each layout, chunk index and kind of link."""

import os
import shutil
import sys

import h5py
import numpy as np
from h5py import h5d, h5p, h5s, h5t

GRID = np.arange(7 * 9, dtype=">i4").reshape(7, 9)


def create(file, name, configure, data=GRID):
    options = h5p.create(h5p.DATASET_CREATE)
    configure(options)
    space = h5s.create_simple(GRID.shape)
    dataset = h5py.Dataset(h5d.create(file.id, name.encode(), h5t.STD_I32BE, space, options))
    if data is not None:
        dataset[...] = data


def implicit(options):
    options.set_chunk((2, 4))
    options.set_alloc_time(h5d.ALLOC_TIME_EARLY)


def layouts(file):
    file["contiguous"] = GRID
    create(file, "compact", lambda options: options.set_layout(h5d.COMPACT))
    create(file, "implicit", implicit)
    file.create_dataset("never_written", GRID.shape, ">f4", fillvalue=-1.5)
    for suffix, options in (("", {}), ("_gzip", {"compression": "gzip", "shuffle": True})):
        for index, chunks, maxshape in (
            ("single", GRID.shape, None),
            ("fixed_array", (2, 4), None),
            ("extensible_array", (2, 4), (None, 9)),
            ("extensible_inner", (2, 4), (7, None)),
            ("btree", (2, 4), (None, None)),
            ("oversized", (8, 16), (None, None)),
        ):
            layout = {"chunks": chunks, "maxshape": maxshape, **options}
            file.create_dataset(index + suffix, data=GRID, **layout)
            sparse = file.create_dataset(f"{index}{suffix}_sparse", GRID.shape, ">i4", fillvalue=-7, **layout)
            sparse[3, 5] = 1
            file.create_dataset(f"{index}{suffix}_blank", GRID.shape, "f2", fillvalue=0.5, **layout)
        text = file.create_dataset("text" + suffix, (7, 9), "S2", chunks=(2, 4), fillvalue=b"-", **options)
        text[3, 5] = b"ab"
    skipping = file.create_dataset("skipped_filter", data=GRID, chunks=(1, 9), compression="gzip")
    skipping.id.write_direct_chunk((2, 0), GRID[5].tobytes(), filter_mask=1)
    shrunk = file.create_dataset("regrown", data=GRID, chunks=(4, 4), fillvalue=-7)
    shrunk.resize((5, 5))
    shrunk.resize(GRID.shape)


def virtual(file, name, sources, dtype="i4"):
    layout = h5py.VirtualLayout((len(sources) + 1, 3), dtype)
    for row, (filename, path) in enumerate(sources):
        layout[row] = h5py.VirtualSource(filename, path, (3,))
    file.create_virtual_dataset(name, layout, fillvalue=-1 if dtype == "i4" else None)


def series(file, name, patterns):
    """The patterns take turns to fill a row, each from the next file that it names."""
    options = h5p.create(h5p.DATASET_CREATE)
    space = h5s.create_simple((0, 3), (h5s.UNLIMITED, 3))
    for turn, pattern in enumerate(patterns):
        space.select_hyperslab((turn, 0), (h5s.UNLIMITED, 1), (len(patterns), 1), (1, 3))
        options.set_virtual(space, pattern, b"row", h5s.create_simple((3,)))
    h5d.create(file.id, name, h5t.STD_I32LE, space, options)


def growing(file, name, filenames):
    """Each column follows a source of unlimited length."""
    options = h5p.create(h5p.DATASET_CREATE)
    space = h5s.create_simple((3, len(filenames)), (h5s.UNLIMITED, len(filenames)))
    for column, filename in enumerate(filenames):
        space.select_hyperslab((0, column), (1, 1), (1, 1), (h5s.UNLIMITED, 1))
        source = h5s.create_simple((3,), (h5s.UNLIMITED,))
        source.select_hyperslab((0,), (1,), (1,), (h5s.UNLIMITED,))
        options.set_virtual(space, filename, b"row", source)
    h5d.create(file.id, name, h5t.STD_I32LE, space, options)


def virtuals(file):
    file["own"] = [7, 8, 9]
    virtual(file, "whole", [("part0.h5", "row"), ("part1.h5", "row"), (".", "own")])
    virtual(file, "local", [(".", "own")])
    virtual(file, "moved", [("/no/such/folder/part1.h5", "row")])
    virtual(file, "text", [("part0.h5", "words")], "S2")
    virtual(file, "missing_file", [("part0.h5", "row"), ("gone.h5", "row")])
    virtual(file, "missing_dataset", [("part0.h5", "row"), ("part1.h5", "gone")])
    virtual(file, "missing_text", [("part0.h5", "words"), ("gone.h5", "words")], "S2")
    virtual(file, "short_source", [("part0.h5", "row"), ("part1.h5", "short")])
    for path in ("short", "row"):
        layout = h5py.VirtualLayout((2, 2), "i4")
        layout[...] = h5py.VirtualSource("part1.h5", path, (5,))[:4]
        file.create_virtual_dataset(f"past_{path}", layout)
    virtual(file, "cycle", [(".", "own"), (".", "cycle")])
    file["one"] = 5
    layout = h5py.VirtualLayout((), "i4")
    layout[...] = h5py.VirtualSource(file["one"])
    file.create_virtual_dataset("scalar", layout)
    for name in ("whole", "missing_file"):
        source = h5py.VirtualSource(file[name])
        layout = h5py.VirtualLayout(source.shape, "i4")
        layout[...] = source
        file.create_virtual_dataset(f"over_{name}", layout)
    shutil.copy("part1.h5", "100%_0.h5")
    series(file, b"series", [b"part%b.h5"])
    series(file, b"missing_series", [b"gone%b.h5"])
    series(file, b"gap_in_series", [b"100%%_%b.h5", b"part%b.h5"])
    growing(file, b"growing", [b"part0.h5", b"part1.h5"])
    growing(file, b"missing_growing", [b"part0.h5", b"gone.h5"])
    growing(file, b"all_missing_growing", [b"gone.h5"])


def links(file):
    file["a/b/data"] = [1, 2, 3]
    file["a/b/data"].attrs["units"] = "m"
    file["hard"] = file["a/b/data"]
    file["a/b/up"] = file["a"]
    file[b"gr\xf6\xdfe/\xb5"] = [4]
    file["named_type"] = np.dtype("i2")
    file.create_dataset("typed", data=[5], dtype=file["named_type"])
    for name, target in {
        "soft": "/a/b/data",
        "a/relative": "b/data",
        "chain": "/soft",
        "soft_group": "/a/b",
        "a/root": "/",
        "dangling": "/nowhere",
        "ping": "/pong",
        "pong": "/ping",
    }.items():
        file[name] = h5py.SoftLink(target)
    for name, target in {
        "external": ("part0.h5", "/row"),
        "external_group": ("part0.h5", "/"),
        "external_moved": ("/no/such/folder/part1.h5", "/row"),
        "external_no_file": ("gone.h5", "/row"),
        "external_no_object": ("part0.h5", "/gone"),
        "external_not_hdf5": ("raw.bin", "/row"),
        "external_cycle": ("part0.h5", "/back"),
    }.items():
        file[name] = h5py.ExternalLink(*target)


def raw_files(file):
    np.arange(6, dtype="<i2").tofile("raw.bin")
    for name, shape, parts in (
        ("beside", (4,), [("raw.bin", 8, 4), ("raw.bin", 0, 4)]),
        ("absolute", (2,), [(os.path.abspath("raw.bin"), 2, 4)]),
        ("missing", (4,), [("raw.bin", 0, 4), ("gone.bin", 0, 4)]),
        ("short", (8,), [("raw.bin", 0, 16)]),
    ):
        file.create_dataset(name, shape, "<i2", external=parts)


os.chdir(sys.argv[1])
for name, options in {
    "earliest": {},
    "v110": {"libver": ("v110", "v110")},
    "user_block": {"userblock_size": 2048},
    "paged": {"libver": ("v110", "v110"), "fs_strategy": "page", "userblock_size": 4096},
}.items():
    with h5py.File(f"{name}.h5", "w", **options) as out:
        layouts(out)
for part in (0, 1):
    with h5py.File(f"part{part}.h5", "w") as out:
        out.create_dataset("row", data=np.arange(3) + 10 * part, maxshape=(None,), compression="lzf")
        out["short"] = [1, 2]
        out["words"] = np.array([b"a", b"b", b"c"])
        out["back"] = h5py.ExternalLink("links.h5", "/external_cycle")
for write in (virtuals, links, raw_files):
    with h5py.File(f"{write.__name__}.h5", "w") as out:
        write(out)
with h5py.File("newest.h5", "w", libver="latest") as out:
    out["plain"] = [1, 2]
    out.attrs["record"] = np.array((1, 2.5), "i2,f4")
    out["records"] = np.array([(1, 2.5)], "i2,f4")
with h5py.File("swmr.h5", "w", libver=("v110", "v110")) as out:
    out.create_dataset("v", data=[1, 2], maxshape=(None,))
    out.swmr_mode = True
    out.flush()
    with open("swmr.h5", "rb") as live, open("swmr_abandoned.h5", "wb") as copy:
        copy.write(live.read())
