"""Prints conversions by pint: of every unit that it knows to SI, and of random compound units."""

import json
import random
import sys

import pint

UNITS = pint.UnitRegistry()
# Each list holds units of one dimension.
KINDS = [
    ["m", "km", "mm", "µm", "ft", "inch", "mile", "angstrom"],
    ["s", "ms", "min", "h", "day", "week"],
    ["kg", "g", "mg", "lb", "tonne"],
    ["Pa", "hPa", "bar", "atm", "psi", "torr"],
    ["J", "kJ", "eV", "MeV", "cal", "erg", "kWh"],
    ["W", "mW", "GW", "hp"],
    ["V", "mV", "kV"],
    ["K", "mK"],
    ["L", "mL", "gallon"],
    ["mol", "mmol", "umol"],
]
RAISED = str.maketrans("-123", "⁻¹²³")


def attached(name, power):
    """Capitals before a digit are a formula, as CO2 is."""
    return name if power == 1 else f"{name}{'^' if name.isupper() and power > 0 else ''}{power}"


def spell(rng, terms):
    if rng.random() < 0.25:
        above = "*".join(f"{name}^{power}" for name, power in terms if power > 0) or "1"
        below = [attached(name, -power) for name, power in terms if power < 0]
        return above + (rng.choice([f"/({' '.join(below)})", "/" + "/".join(below)]) if below else "")
    join, mark = rng.choice([(" ", ""), (".", ""), (" ", "**"), ("*", "^"), ("·", None)])
    if mark == "":
        return join.join(attached(name, power) for name, power in terms)
    exponent = lambda power: str(power).translate(RAISED) if mark is None else f"{mark}{power}"
    return join.join(name + (exponent(power) if power != 1 else "") for name, power in terms)


def case(source, target, spelled_source, spelled_target):
    results = [UNITS.Quantity(value, source).to(target).magnitude for value in (0.0, 100.0)]
    return {"from": spelled_source, "to": spelled_target, "results": results}


def compound(rng):
    kinds = rng.sample(KINDS, rng.randint(1, 4))
    powers = [rng.choice([-3, -2, -1, -1, 1, 1, 2, 3]) for _ in kinds]
    sides = [[(rng.choice(kind), power) for kind, power in zip(kinds, powers)] for _ in range(2)]
    for_pint = ["*".join(f"{name}**{power}" for name, power in side) for side in sides]
    return case(*for_pint, *(spell(rng, side) for side in sides))


def named():
    for name in dir(UNITS):
        try:
            base = UNITS.Quantity(1.0, name).to_base_units().units
            yield case(name, base, name, f"{base:D}")
        except (pint.PintError, AttributeError, ValueError, TypeError, AssertionError):
            continue


generator = random.Random(4)
cases = {"named": list(named()), "compound": [compound(generator) for _ in range(int(sys.argv[1]))]}
print(json.dumps(cases))
