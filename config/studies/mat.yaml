# A four-storey building on a mat, over a (synthetic) borehole log. How thick must the mat be?
title: A building's mat on layered clay

model:
  type: raft
  size_x: 21       # m, centred on x = 0
  size_y: 14       # m
  thickness: {from: 0.5, to: 1.2, step: 0.1}   # m
  E_c: 30 GPa
  nu_c: 0.2
  unit_weight: 25  # kN/m³

ground:
  type: layered
  layers:          # from the top down; thickness in m, E_z in MPa. Rock lies below the last.
    - {name: crust, thickness: 2, E_z: 45, nu: 0.3}
    - {name: clay, thickness: 9, E_z: [10, 14, 20, 28], k_E: 0.7, nu: 0.35}
    - {name: sand, thickness: 12, E_z: 90, nu: 0.25}

loads:             # kN and m; the first of each kind is named with &, and repeated with <<
  - &corner {type: rectangle, size_x: 0.5, size_y: 0.5, P: 600, x: -9, y: -5.5}
  - {<<: *corner, x: 9}
  - {<<: *corner, y: 5.5}
  - {<<: *corner, x: 9, y: 5.5}
  - &side {<<: *corner, P: 1100, x: -3}
  - {<<: *side, x: 3}
  - {<<: *side, y: 5.5}
  - {<<: *side, x: 3, y: 5.5}
  - {<<: *side, x: -9, y: 0}
  - {<<: *side, x: 9, y: 0}
  - &inner {<<: *corner, size_x: 0.6, size_y: 0.6, P: 2100, x: -3, y: 0}
  - {<<: *inner, x: 3}
  - {type: uniform, q: 5}   # kPa, on the ground floor

at:
  x: {from: -10.5, to: 10.5, step: 0.5}
  y: {from: -7, to: 7, step: 0.5}

limits:
  w: 45 mm
  distortion: 0.002   # 1 in 500, apart from any tilt
  M: 1000             # kN·m/m, in any direction
