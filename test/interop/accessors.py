"""h5rdmtoolbox's side of accessors.interop.js. The arguments are a task and a file."""

import json
import sys
import warnings

import h5rdmtoolbox as h5tbx
import rdflib
from h5rdmtoolbox.extensions import magnitude, normalize, onto, units, vector  # noqa: F401
from h5rdmtoolbox.wrapper.accessor import Accessor, register_accessor

warnings.simplefilter("ignore")
task, path = sys.argv[1:]


def plain(array):
    """Units are given in the base units, so that their spelling does not count."""
    given = array.attrs.get("units", "")
    base = h5tbx.get_ureg().Quantity(1, given).to_base_units()
    return {
        "name": array.name,
        "dims": array.dims,
        "values": array.values.ravel().tolist(),
        "factor": float(base.magnitude),
        "base": f"{base.units:~C}",
        "coords": {name: coord.values.ravel().tolist() for name, coord in array.coords.items()},
    }


def tour():
    with h5tbx.File(path) as file:
        bundle = file.Vector(xvel="u", yvel="v")[1:3]
        bare = file["bare/u"].normalize(u_ref="2 m/s", name="uu")
        results = {
            "xvel": bundle.xvel,
            "yvel": bundle.yvel,
            "magnitude": file.Magnitude("u", "v", name="mag")[1:3, 0:2],
            "normalize": file["x"].normalize(x_ref="2 m", phi=3)[1],
            "normalizeCoord": bare.x(x_ref="2 m", phi=3, name="epsilon").isel(y=0),
            "toUnits": file["line/u"].to_units("mm/s", x="mm")[1:2],
        }
        return {name: plain(result) for name, result in results.items()}


def device():
    @register_accessor("device", "Dataset")
    class Device(Accessor):
        @property
        def name(self):
            return self._obj.attrs["device_name"]

    with h5tbx.File(path) as file:
        return file["u"].device.name


def write_terms():
    with h5tbx.File(path, "w") as file:
        orcid = "https://orcid.org/0000-0002-1825-0097"
        file.onto.create_person(orcid, "Josiah", "Carberry", "j@example.org", "Brown")
        u = file.create_dataset("u", data=[1.0], attrs={"units": "m/s"})
        u.rdf.type = "http://w3id.org/nfdi4ing/metadata4ing#NumericalVariable"
        u.rdf.predicate["units"] = "http://w3id.org/nfdi4ing/metadata4ing#hasUnit"
        u.rdf.object["units"] = "http://qudt.org/vocab/unit/M-PER-SEC"


def read_terms():
    def terms(node):
        return {
            "attrs": {name: str(node.attrs[name]) for name in node.attrs.raw if "RDF" not in name},
            "subject": node.rdf.subject,
            "type": node.rdf.type,
            "predicates": {name: node.rdf.predicate.get(name) for name in node.attrs.raw},
            "objects": {name: node.rdf.object.get(name) for name in node.attrs.raw},
        }

    def known(value):
        if not isinstance(value, dict):
            return value
        return {key: known(item) for key, item in value.items() if item is not None}

    with h5tbx.File(path) as file:
        return {name: known(terms(file[name])) for name in file}


def triples():
    graph = rdflib.Graph().parse(path, format="json-ld")
    return sorted(" ".join(term.n3() for term in triple) for triple in graph)


print(json.dumps(globals()[task]()))
