"""A finite beam with supports, on local ground that moves, by two methods that share no code.

`BondedBeam` minimises the energy with polynomial elements. `LiftingBeam` finds many small contact
forces by the force method. Both take the `model`, `ground` and `loads` of a study with single
numbers in default units, and give the cube's units.
"""

import itertools

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from numpy.polynomial.legendre import leggauss, legval
from scipy.linalg import solve

from oracles.beam_cells import stretches
from oracles.beam_exact import lines_of, voids_of

_DEGREE = 13


def greenfield(loads, x):
    """Return s in m. It takes a complex x too, whose imaginary part gives the slope."""
    x = np.asarray(x)
    s = np.zeros(x.shape, dtype=x.dtype if np.iscomplexobj(x) else float)
    for load in loads:
        xi = x - load.get("x", 0)
        if load["type"] == "trough":
            s += load["s"] * np.exp(-((xi / load["i"]) ** 2) / 2)
        elif load["type"] == "mound":
            s += load["s"] * (xi * np.sign(xi.real) / load["reach"]) ** load.get("power", 2)
        elif load["type"] == "step":
            s += load["s"] * (xi.real >= 0)
        elif load["type"] == "survey":
            rows = load["readings"]
            s += rows[0]["s"]
            for a, b in itertools.pairwise(rows):
                along = np.where(xi.real < a["x"], a["x"], np.where(xi.real > b["x"], b["x"], xi))
                s += (b["s"] - a["s"]) * (along - a["x"]) / (b["x"] - a["x"])
    return s / 1e3


def _breakpoints(model, loads):
    half = model["length"] / 2
    places = [-half, half, *np.ravel(voids_of(model))]
    for item in [*loads, *model.get("supports", [])]:
        places += [item.get("x", 0), item.get("start", 0), item.get("end", 0)]
        places += [item.get("x", 0) + row["x"] for row in item.get("readings", [])]
    return np.unique(np.clip(places, -half, half))


def _divided(places, size):
    parts = [np.linspace(a, b, int((b - a) / size) + 2) for a, b in itertools.pairwise(places)]
    return np.unique(np.concatenate(parts))


def _bears(model, x):
    return np.all([(x <= a) | (x >= b) for a, b in voids_of(model)] + [x == x], axis=0)


def _springs(model, ground):
    return 1e3 * ground["k_s"] * model["width"], 1e3 * ground.get("G_p", 0) * model["width"]


def _beyond_ends(model, ground):
    """Yield the side of each end that a shear layer goes on past, and that layer's stiffness."""
    (k, G), half = _springs(model, ground), model["length"] / 2
    for a, b in stretches(model) if G and ground.get("beyond_ends") else []:
        if a < -half < b:
            yield -1, np.sqrt(k * G) * np.tanh((-half - a) * np.sqrt(k / G))
        if a < half < b:
            yield 1, np.sqrt(k * G) * np.tanh((b - half) * np.sqrt(k / G))


def _shapes():
    """Return Legendre coefficients (order, degree, shape): four cubics, then bubbles."""
    cubics = [[2, -3, 0, 1], [1, -1, -1, 1], [2, 3, 0, -1], [-1, -1, 1, 1]]
    shapes = [(Polynomial(each) / 4).convert(kind=Legendre) for each in cubics]
    shapes += [Legendre.basis(n).integ(2, lbnd=-1) for n in range(2, _DEGREE - 1)]
    table = np.zeros((4, _DEGREE + 1, len(shapes)))
    for order, (number, shape) in itertools.product(range(4), enumerate(shapes)):
        coefficients = shape.deriv(order).coef
        table[order, : len(coefficients), number] = coefficients
    return table


_SHAPES = _shapes()


class BondedBeam:
    """The energy is ∫ EI w″² + k (w − s)² + G (w − s)′² over 2, less the loads' work."""

    def __init__(self, model, ground, loads, size=1.0):
        self.model, self.loads, (self.k, self.G) = model, loads, _springs(model, ground)
        self.nodes = nodes = _divided(_breakpoints(model, loads), size)
        self.stride = _DEGREE - 1
        count = self.stride * (len(nodes) - 1) + 2
        K, f = np.zeros((count, count)), np.zeros(count)
        t, weights = leggauss(24)
        for e, (a, b) in enumerate(itertools.pairwise(nodes)):
            # Crowding the points toward both ends integrates a mound's cusp.
            x = (a + b) / 2 + (b - a) / 2 * np.sin(np.pi / 2 * t)
            dx = weights * (b - a) * np.pi / 4 * np.cos(np.pi / 2 * t)
            (N, dN, ddN), own = (self._basis(e, x, order) for order in range(3)), self._unknowns(e)
            k, G = np.multiply((self.k, self.G), _bears(model, (a + b) / 2))
            K[np.ix_(own, own)] += sum(
                c * (B * dx) @ B.T for c, B in ((model["EI"], ddN), (G, dN), (k, N))
            )
            q = sum(
                np.where((x > start) & (x < end), q + rate * (x - start), 0)
                for start, end, q, rate in lines_of(model, loads)
            )
            s = greenfield(loads, x + 1e-30j)
            f[own] += N @ (dx * (q + k * s.real)) + dN @ (dx * G * s.imag / 1e-30)

        for load in loads:
            x = load.get("x", 0)
            if load["type"] in ("point", "moment"):
                f[self._at(x) + ("M" in load)] += load.get("P", load.get("M"))
            if load["type"] == "step" and abs(x) < nodes[-1]:
                followed = _bears(model, x + np.array([-1e-9, 1e-9])).all()
                f[self._at(x) + 1] += followed * self.G * load["s"] / 1e3
        for side, stiffness in _beyond_ends(model, ground):
            end = self._at(side * nodes[-1])
            K[end, end] += stiffness
            f[end] += stiffness * greenfield(loads, side * (nodes[-1] - 1e-12))

        free, held = np.ones(count, dtype=bool), K.copy()
        for support in model.get("supports", []):
            at = self._at(support["x"])
            held[at, at] += 1e3 * support.get("k", 0)
            free[at] &= "k" in support
            free[at + 1] &= not support.get("clamped")
        self.u = np.zeros(count)
        scale = np.diag(held)[free] ** -0.5
        self.u[free] = scale * solve(
            held[np.ix_(free, free)] * np.outer(scale, scale), scale * f[free]
        )
        unbalanced = f - held @ self.u
        self.reactions = [
            1e3 * each["k"] * self.u[at] if "k" in each else unbalanced[at]
            for each in model.get("supports", [])
            for at in [self._at(each["x"])]
        ]

    def _at(self, x):
        return self.stride * np.abs(self.nodes - x).argmin()

    def _unknowns(self, element):
        return self.stride * element + np.r_[0, 1, self.stride, self.stride + 1, 2 : self.stride]

    def _basis(self, element, x, order):
        a, b = self.nodes[element : element + 2]
        values = legval((2 * x - a - b) / (b - a), _SHAPES[order]) * (2 / (b - a)) ** order
        values[[1, 3]] *= (b - a) / 2
        return values

    def __call__(self, x):
        """Return the fields at `x`, just right of any jump."""
        x, state = np.asarray(x, dtype=float), np.zeros((4, len(x)))
        element = np.clip(np.searchsorted(self.nodes, x, side="right") - 1, 0, len(self.nodes) - 2)
        for e, order in itertools.product(np.unique(element), range(4)):
            here = element == e
            state[order, here] = self.u[self._unknowns(e)] @ self._basis(e, x[here], order)
        inside = np.clip(x, self.nodes[element] + 3e-7, self.nodes[element + 1] - 3e-7)
        slopes = [greenfield(self.loads, inside + d + 1e-30j).imag / 1e-30 for d in (-1e-7, 1e-7)]
        reaction = self.k * (state[0] - greenfield(self.loads, x + (inside - x) * 1e-5))
        reaction -= self.G * (state[2] - (slopes[1] - slopes[0]) / 2e-7)
        return {
            "w": 1e3 * state[0],
            "slope": state[1],
            "M": -self.model["EI"] * state[2],
            "Q": -self.model["EI"] * state[3],
            "p": reaction * _bears(self.model, inside) / self.model["width"],
        }


class LiftingBeam:
    """Forces at nodes, none of them a pull, minimise the complementary energy."""

    def __init__(self, model, ground, loads, count=300):
        self.model, self.loads, self.half = model, loads, model["length"] / 2
        x, flexibility, s = self._ground(ground, model["length"] / count)
        supports = model.get("supports", [])
        clamps = sorted({each["x"] for each in supports if each.get("clamped")})
        self.x = np.r_[x, [each["x"] for each in supports], clamps]
        self.is_couple = np.arange(len(self.x)) >= len(x) + len(supports)
        size, nodes = len(self.x), len(x)

        # The unknowns are the reactions, and the settlement and slope of the left end.
        A, b = np.zeros((size + 2, size + 2)), np.zeros(size + 2)
        A[:size, :size] = self._influence(
            self.x[:, None], self.is_couple[:, None], self.x, self.is_couple
        )
        A[:nodes, :nodes] += flexibility
        springs = np.arange(len(supports)) + nodes
        A[springs, springs] += [1e-3 / each.get("k", np.inf) for each in supports]
        rigid = np.stack([~self.is_couple, np.where(self.is_couple, 1, self.x + self.half)])
        A[size:, :size], A[:size, size:] = -rigid, -rigid.T
        self.applied = places, couples, sizes = self._applied()
        b[:size] = (
            self._influence(self.x[:, None], self.is_couple[:, None], places, couples) @ sizes
        )
        b[:nodes] -= s
        b[size:] = -sizes @ ~couples, -sizes @ np.where(couples, 1, places + self.half)
        z = _nonnegative(A, b, nodes)
        self.forces, self.left_end = z[:size], z[size:]
        self.reactions = z[springs]

    def _ground(self, ground, size):
        """Return the nodes on the ground, their flexibility and their greenfield settlement."""
        model, (k, G) = self.model, _springs(self.model, ground)
        x = _divided(_breakpoints(model, self.loads), size)
        h = np.diff(x) * _bears(model, x[:-1] + np.diff(x) / 2)
        before, after = np.pad(h, (1, 0)), np.pad(h, (0, 1))
        shear = np.divide(G, h, out=np.zeros_like(h), where=h > 0)
        K = np.diag(k * (before + after) / 2 + np.pad(shear, (1, 0)) + np.pad(shear, (0, 1)))
        K -= np.diag(shear, 1) + np.diag(shear, -1)
        for side, stiffness in _beyond_ends(model, ground):
            K[-(side > 0), -(side > 0)] += stiffness
        left, right = (greenfield(self.loads, x + d) for d in (-1e-10, 1e-10))
        if not G:  # each side of a node is a spring of its own
            stepped = np.abs(left - right) > 1e-8
            lengths = np.r_[before + after * ~stepped, after * stepped] / 2
            kept = lengths > 0
            return np.r_[x, x][kept], np.diag(1 / (k * lengths[kept])), np.r_[left, right][kept]
        s = np.minimum(np.where(before > 0, left, np.inf), np.where(after > 0, right, np.inf))
        kept = before + after > 0
        return x[kept], np.linalg.inv(K[np.ix_(kept, kept)]), s[kept]

    def _applied(self):
        """Return the place of each load, whether it is a couple, and its size."""
        rows = [
            (load.get("x", 0), "M" in load, load.get("P", load.get("M")))
            for load in self.loads
            if load["type"] in ("point", "moment")
        ]
        t, _ = leggauss(2)
        for start, end, q, rate in lines_of(self.model, self.loads):
            edges = np.linspace(start, end, 301)
            x = (edges[:-1, None] + (1 + t) * (end - start) / 600).ravel()
            forces = (q + rate * (x - start)) * (end - start) / 600
            rows += [(place, False, force) for place, force in zip(x, forces, strict=True)]
        places, couples, sizes = np.array(rows).T
        return places, couples > 0, sizes

    def _influence(self, x, slope, source, couple):
        """Return w or its `slope` under a unit force or `couple`, with the left end clamped."""
        a, b = x + self.half, source + self.half
        near = np.minimum(a, b)
        # ∫ m(t) n(t) dt up to the nearer place, where m is a − t or 1, and n is b − t or 1.
        m0, m1, n0, n1 = (
            np.where(slope, 1, a),
            -1.0 * ~slope,
            np.where(couple, 1, b),
            -1.0 * ~couple,
        )
        integral = m0 * n0 * near + (m0 * n1 + m1 * n0) * near**2 / 2 + m1 * n1 * near**3 / 3
        return integral / self.model["EI"]

    def __call__(self, x):
        """Return w and M at `x`, just right of any jump."""
        x = np.asarray(x, dtype=float)[:, None]
        places, couples, sizes = (
            np.r_[pair]
            for pair in zip(self.applied, (self.x, self.is_couple, -self.forces), strict=True)
        )
        w = self._influence(x, np.False_, places, couples) @ sizes
        w += self.left_end[0] + self.left_end[1] * (x[:, 0] + self.half)
        M = -(np.where(couples, 1, places - x) * (places > np.minimum(x, self.half - 1e-9))) @ sizes
        return {"w": 1e3 * w, "M": M}


def _nonnegative(A, b, count):
    """Solve A z = b + gap, where the first `count` of z and of the gaps are complementary."""
    scale = np.ones(len(b))
    scale[:-2] = np.diag(A)[:-2].clip(np.diag(A).max() * 1e-6) ** -0.5
    scale[-2:] = 1 / np.abs(A[-2:] * scale).max(axis=1)
    A, b = A * np.outer(scale, scale), b * scale
    z, gap = np.zeros(len(b)), np.full(count, np.abs(b).max())
    z[:count] = gap
    first = z[:count] @ gap
    for _ in range(200):  # of an interior-point method
        force = z[:count]
        if force @ gap < 1e-20 * first:
            return z * scale
        target = 0.15 * (force @ gap) / count / force
        padding = (0, len(b) - count)
        dz = np.linalg.solve(
            A + np.diag(np.pad(gap / force, padding)), b - A @ z + np.pad(target, padding)
        )
        d_gap = target - gap - gap / force * dz[:count]
        step = 0.99 / max(0.99, (-dz[:count] / force).max(), (-d_gap / gap).max())
        z, gap = z + step * dz, gap + step * d_gap
    raise AssertionError("the oracle did not converge")


def random_study(seed, tension):
    """Return a finite beam with voids, supports and movements, on a grid so that they meet."""
    random = np.random.default_rng(seed)
    half = float(random.choice([2, 5, 8]))

    def place(beyond=0):
        return float(random.integers(-4 - beyond, 5 + beyond) * half / 4)

    def movement(kind):
        keys = {"type": kind, "x": place(1), "s": random.uniform(-15, 30)}
        if kind == "trough":
            return keys | {"i": random.uniform(0.7, 6)}
        if kind == "mound":
            return keys | {"reach": 1.5 * half, "power": float(random.choice([1, 2, 3, 4.5, 12]))}
        rows = [{"x": half * n / 4, "s": random.uniform(-5, 10)} for n in range(-3, 4, 2)]
        return keys if kind == "step" else {"type": kind, "x": keys["x"], "readings": rows}

    supports = [
        {"x": float(x)}
        | ({"k": 10 ** random.uniform(1, 3)} if random.random() < 0.5 else {})
        | {"clamped": bool(random.random() < 0.3)}
        for x in np.unique([place() for _ in range(random.integers(4))])
    ]
    model = {
        "type": "beam",
        "EI": 10 ** random.uniform(4, 6),
        "width": 2,
        "length": 2 * half,
        "voids": [{"x": place(), "a": half / 4} for _ in range(random.integers(3))],
        "supports": supports,
        "tension": tension,
        "weight": float(random.choice([0, 10, 60])),
    }
    ground = {
        "type": "pasternak",
        "k_s": 20,
        "G_p": float(random.choice([0, 0, 5, 30, 200])),
        "beyond_ends": bool(random.random() < 0.4),
    }
    loads = [
        {"type": "point", "P": random.uniform(100, 600), "x": place(-1)},
        {"type": "moment", "M": random.uniform(-100, 100), "x": place()},
        {
            "type": "line",
            "q": 30,
            "q_end": random.uniform(-20, 60),
            "start": -half / 2,
            "end": half,
        },
    ]
    kinds = random.choice(["trough", "mound", "step", "survey"], random.integers(not supports, 3))
    loads += [movement(str(kind)) for kind in kinds]
    x = np.sort(np.r_[-half, half, random.uniform(-half, half, 15)])
    return {"model": model, "ground": ground, "loads": loads, "at": {"x": x.tolist()}}
