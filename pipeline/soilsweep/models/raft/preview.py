"""What a study's rafts will cost, from the meshes of its first and its last case."""

from soilsweep.grounds.base import LocalGround
from soilsweep.models.raft.cases import Cases
from soilsweep.models.raft.loading import Loading
from soilsweep.models.raft.mesh import Mesh
from soilsweep.models.raft.parts import RaftProblem, raft_of
from soilsweep.models.raft.refinement import first_mesh
from soilsweep.models.raft.solver import geometry_status
from soilsweep.numerics.cases import one_case
from soilsweep.status import Status


def first_meshes(problem: RaftProblem) -> list[Mesh]:
    """Return the first mesh of each of those two cases that has one."""
    meshes = []
    for end in (0, -1) if max(problem.shape) > 1 else (0,):
        one = problem.map(one_case(end))
        loading, cases = Loading.of(one), Cases.of(one, 1)
        if cases.has_ground.all() and geometry_status(loading) == Status.OK:
            meshes.append(first_mesh(loading, cases.on(loading)))
    return meshes


def seconds(problem: RaftProblem) -> tuple[float, float]:
    """Return the time to prepare one geometry, and the time for each case of it, on one core."""
    meshes = first_meshes(problem)
    if not meshes:
        return 0.1, 1e-3
    mesh = max(meshes, key=lambda each: each.forces)
    forces, deflections, patches = mesh.forces, mesh.deflections, len(mesh.loading.patches)
    samples = mesh.samples
    factorisation = 1e-11 * forces**3 + 1.5e-8 * forces**2
    flexibility = 6e-10 * deflections**1.5 * forces + 2e-11 * deflections * forces**2
    shared = 0.08 + flexibility + 2 * factorisation + 3.5e-7 * samples * (patches + 10)
    own = 1.5e-7 * samples
    ground = problem.ground
    if isinstance(ground, LocalGround) and ground.springs()[1].any():
        own += 0.01 + 12 * factorisation
    if not raft_of(problem).is_linear:
        own += 0.015 + 6 * factorisation
    if ground.adapts:
        shared, own = 6 * shared, 6 * own
    # Blocks follow from these, and must not depend on rounding.
    return float(f"{shared:.2g}"), float(f"{own:.2g}")
