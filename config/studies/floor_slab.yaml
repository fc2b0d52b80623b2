# A forklift's axle on one panel of a floor slab, as it nears a joint that carries no load.
title: A floor slab with a wheel at the edge

model:
  type: raft
  size_x: 6   # m, from joint to joint
  size_y: 6
  thickness: 0.18
  E_c: 32 GPa
  nu_c: 0.2
  unit_weight: 24   # kN/m³

ground:
  type: winkler
  k_s: {from: 20, to: 80, step: 10}   # MN/m³

loads:
  # At y = 2.9 the wheels touch the edge. A load that overhangs it would get a status.
  - {type: circle, name: left, P: 45, radius: 0.1, x: -0.6, y: [0, 2, 2.9]}
  - {type: circle, name: right, P: 45, radius: 0.1, x: 0.6, y: [0, 2, 2.9]}

together:
  axle: [left_y, right_y]

at:
  x: {from: -3, to: 3, step: 0.2}
  y: {from: -3, to: 3, step: 0.2}

limits:
  w: 2 mm
  M: 20   # kN·m/m, which stresses this slab to 3.7 MPa
