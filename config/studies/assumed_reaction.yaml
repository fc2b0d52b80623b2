# A strip footing on an assumed soil reaction, after Khasanov and Tursunov.
title: Wall and column on a beam with an assumed reaction

model:
  type: assumed_reaction
  length: 8    # m
  width: 1     # m
  EI: 200000   # kN·m², of the beam alone
  k: {from: 0, to: 1, step: 0.1}  # fraction of uniform reaction: 1 is uniform, 0 triangular

ground:
  type: active_layer  # soil that bends with the beam, and adds to its stiffness
  E_0: 20             # MPa
  phi: [20, 25, 30, 35, 40]  # degrees; or give the layer's thickness H_s in m

loads:
  # The third case, {type: point, P: 600, x: 4}, is a force at an end. It must be the only load,
  # and its results hold only if the far end is held down: see the output hold_down.
  - {type: line, name: wall, q: 120}            # kN/m
  - {type: point, name: column, P: 600, x: 0}   # kN, at mid-length

at:
  x: {from: -4, to: 4, count: 41}  # m from mid-length. w is bending, not settlement.
