"""The transform of layered ground, from one global system of equations in many digits.

Each layer's displacements are four exponentials that solve Navier's equations, written with
stiffnesses. Nothing is shared with the product, which uses compliances and no exponents of s1, s2.
"""

import mpmath as mp

# Parts equal roots, and keeps the stiffnesses of incompressible soil finite.
NUDGE = "1e-100"


def stiffnesses(layer):
    """Return c11, c13, c33 and c44 from a layer's keys."""
    E_z, k_E = mp.mpf(layer["E_z"]), mp.mpf(layer.get("k_E", 1))
    if layer.get("undrained"):
        nu, nu_r = mp.mpf(0.5), 1 - 1 / (2 * k_E)
    else:
        nu, nu_r = mp.mpf(layer["nu"]), mp.mpf(layer.get("nu_r", layer["nu"]))
    G_z = mp.mpf(layer.get("G_z", E_z / (2 * (max(k_E, 1) + nu))))
    nu *= 1 - mp.mpf(NUDGE)
    compliance = mp.matrix([[k_E, -nu_r * k_E, -nu], [-nu_r * k_E, k_E, -nu], [-nu, -nu, 1]])
    c = compliance**-1 * E_z
    return c[0, 0], c[0, 2], c[2, 2], G_z * (1 + 3 * mp.mpf(NUDGE))


def modes(layer):
    """Return s and (u, w, τ / λ, σ / λ) for u = U exp(s λ z) sin λx, w = W exp(s λ z) cos λx."""
    c11, c13, c33, c44 = stiffnesses(layer)
    a, b, c = c33 * c44, (c13 + c44) ** 2 - c11 * c33 - c44**2, c11 * c44
    roots = [mp.sqrt((-b + sign * mp.sqrt(b * b - 4 * a * c)) / (2 * a)) for sign in (1, -1)]
    found = []
    for s in [-root for root in roots] + roots:
        W = (c44 * s * s - c11) / ((c13 + c44) * s)
        found.append((s, [1, W, c44 * (s - W), c13 + c33 * s * W]))
    return found


def cut_at(layers, depth):
    """Return (layer, thickness) pairs with an interface at `depth`, and how many lie above it."""
    above, below = [], []
    for layer in layers:
        thickness = mp.mpf(layer.get("thickness", mp.inf))
        upper = min(max(depth, 0), thickness)
        above += [(layer, upper)] if upper else []
        below += [(layer, thickness - upper)] if thickness > upper else []
        depth -= thickness
    return above + below, len(above)


def eliminate(rows):
    """Solve a banded system whose rows are {column: entry}, with the right side under None."""
    pivots = []
    for column in range(len(rows)):
        pivot = max((row for row in rows if column in row), key=lambda row: abs(row[column]))
        rows = [row for row in rows if row is not pivot]
        for row in (row for row in rows if column in row):
            factor = row.pop(column) / pivot[column]
            for key in pivot.keys() - {column}:
                row[key] = row.get(key, 0) - factor * pivot[key]
        pivots.append(pivot)
    solution = {}
    for column, row in reversed(list(enumerate(pivots))):
        known = sum(row[key] * solution[key] for key in row.keys() - {column, None})
        solution[column] = (row.get(None, 0) - known) / row[column]
    return solution


def transform(layers, wavenumber, depth=0):
    """Return c(λ), in the units of a length over a modulus."""
    return at_depth(layers, wavenumber, depth, depth)[0]


@mp.workdps(500)
def at_depth(layers, wavenumber, z, depth=0):
    """Return the settlement and the vertical compression just below z, for a load at `depth`."""
    slices, upper = cut_at(layers, mp.mpf(min(z, depth)))
    cut = [layer | {"thickness": thickness} for layer, thickness in slices[upper:]]
    rest, lower = cut_at(cut, abs(mp.mpf(z) - mp.mpf(depth)))
    slices = slices[:upper] + rest
    loaded, seen = (upper, upper + lower) if z > depth else (upper + lower, upper)
    faces = []  # for each slice: the four fields at its top, and at its bottom
    for place, (layer, thickness) in enumerate(slices):
        top, bottom = [{}, {}, {}, {}], [{}, {}, {}, {}]
        for index, (s, fields) in enumerate(modes(layer)[: 2 if thickness == mp.inf else 4]):
            t = wavenumber * thickness
            far = mp.exp((s if index < 2 else -s) * t) if t < 1e7 else 0
            for field, value in enumerate(fields):
                top[field][4 * place + index] = value * (1 if index < 2 else far)
                bottom[field][4 * place + index] = value * (far if index < 2 else 1)
        faces.append((top, bottom))
    rows = []
    for place, (top, _) in enumerate(faces):
        for field in range(4) if place else (2, 3):
            over = faces[place - 1][1][field] if place else {}
            load = {None: -1 / mp.mpf(wavenumber)} if (place, field) == (loaded, 3) else {}
            rows.append(top[field] | {key: -value for key, value in over.items()} | load)
    if slices[-1][1] != mp.inf:
        rows += [dict(row) for row in faces[-1][1][:2]]
    solution = eliminate(rows)
    _, w, _, sigma = (
        float(mp.re(sum(value * solution[key] for key, value in field.items())))
        for field in faces[seen][0]
    )
    return w, -wavenumber * sigma
