# A tunnel will pass below a mat, along a line that is not yet fixed. How thick must the mat be?
title: A mat over a tunnel

model:
  type: raft
  size_x: 16       # m, across the tunnel
  size_y: 10       # m
  thickness: {from: 0.4, to: 1, step: 0.05}   # m
  E_c: 30 GPa
  nu_c: 0.2
  unit_weight: 25  # kN/m³; its action is dead

ground:
  type: layered
  layers:          # a synthetic borehole log, from the top down: m and MPa. Rock lies below.
    - {name: fill, thickness: 1.5, E_z: 25, nu: 0.3}
    - {name: clay, thickness: 8, E_z: 16, nu: 0.35}
    - {name: sand, thickness: 14, E_z: 80, nu: 0.25}

loads:             # kN and m. Each column has a dead load, which is the default, and a live one.
  - &dead {type: rectangle, size_x: 0.5, size_y: 0.5, P: 800, x: -6, y: -3}
  - {<<: *dead, y: 3}
  - {<<: *dead, x: 6}
  - {<<: *dead, x: 6, y: 3}
  - {<<: *dead, x: 0, P: 1400}
  - {<<: *dead, x: 0, y: 3, P: 1400}
  - &live {<<: *dead, action: live, P: 300}
  - {<<: *live, y: 3}
  - {<<: *live, x: 6}
  - {<<: *live, x: 6, y: 3}
  - {<<: *live, x: 0, P: 550}
  - {<<: *live, x: 0, y: 3, P: 550}
  # With no mat on it, the ground would settle by s mm over the axis, and by 61% of that at i m.
  - {type: trough, name: trough, s: 10, i: 6, group: tunnel, action: tunnelling}

groups:
  tunnel:
    x: {from: -18, to: 18, step: 2}   # m, the place of its axis

combinations:      # take the factors from your own code of practice
  service:
    factors: {dead: 1, live: 1, tunnelling: 1}
    limits: {w: 45 mm, distortion: 1/500}
  strength:
    factors: {dead: 1.35, live: 1.5, tunnelling: 1.2}
    limits: {stress: 12}              # MPa: 6 M / thickness², a measure of the steel needed

at:
  x: {from: -8, to: 8, step: 0.5}
  y: {from: -5, to: 5, step: 0.5}
