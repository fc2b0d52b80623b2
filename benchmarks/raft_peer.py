"""A raft on springs in Pynite, whose Y is up, and whose Z is our y."""

from Pynite import FEModel3D

MESH = 0.25  # m; the columns' edges fall on its lines


def greatest_moment(study):
    """Mesh and solve a study of one case, and return its M_x_max."""
    raft = study["model"]
    size_x, size_y = raft["size_x"], raft["size_y"]
    E, nu = 1e3 * raft["E_c"], raft["nu_c"]
    k_s = 1e3 * study["ground"]["k_s"]
    origin = [-size_x / 2, 0, -size_y / 2]

    model = FEModel3D()
    model.add_material("concrete", E, E / (2 * (1 + nu)), nu, rho=0)
    model.add_mat_foundation(
        "raft", MESH, size_x, size_y, raft["thickness"], "concrete", k_s, origin, [], []
    )
    mat = model.mats["raft"]
    mat.generate()
    for node in mat.nodes:
        model.def_support(node, support_DX=True, support_DZ=True, support_RY=True)
    for load in study["loads"]:
        pressure = load["P"] / (load["size_x"] * load["size_y"])
        for name, quad in mat.elements.items():
            if _is_under(quad, load):
                model.add_quad_surface_pressure(name, pressure)

    # The springs act in compression only, which the linear analysis ignores.
    analyse = model.analyze_linear if raft.get("tension", True) else model.analyze
    analyse(check_stability=False)
    return mat.max_moment("Mx")


def _is_under(quad, load):
    x = (quad.i_node.X + quad.m_node.X) / 2
    y = (quad.i_node.Z + quad.m_node.Z) / 2
    return abs(x - load["x"]) < load["size_x"] / 2 and abs(y - load["y"]) < load["size_y"] / 2
