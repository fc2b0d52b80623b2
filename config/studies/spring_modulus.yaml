# Which spring modulus should a structural program be given? It depends on the size of the mat.
title: The spring modulus of square mats on one soil

model:
  type: raft
  size_x: [1, 2, 4, 8, 16, 32]   # m
  size_y: [1, 2, 4, 8, 16, 32]
  thickness: 0.8
  E_c: 30 GPa
  nu_c: 0.2

together:
  side: [size_x, size_y]

ground:
  - {type: halfspace, name: deep, E_z: 30, nu: 0.3}
  - {type: layered, name: on_rock, layers: [{thickness: 10, E_z: 30, nu: 0.3}]}

loads:
  - {type: uniform, q: 100}   # kPa

at:   # k_mean is for the whole mat, and k_equivalent for each of these places
  x: {from: 0, to: 16, step: 0.5}
  y: {from: 0, to: 16, step: 0.5}
