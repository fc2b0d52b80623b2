# A gantry crane's bogie rolls onto a rail beam, along it and off again. How deep must the beam be?
title: A crane rolls along a rail beam

model:
  type: beam
  length: 20     # m, from x = -10 to 10
  width: 1.2     # m
  height: {from: 0.5, to: 1.1, step: 0.05}   # m
  E_c: 30 GPa
  weight: 25     # kN/m; its action is dead
  tension: false

ground:
  type: winkler
  k_s: [15, 30, 60]   # MN/m³

loads:   # kN. Each x is measured from the group's place, and a wheel off the beam carries nothing.
  - {type: point, name: rear, P: 320, x: 0, group: crane, action: live}
  - {type: point, name: front, P: 320, x: 2.5, group: crane, action: live}

groups:
  crane:
    x: {from: -13, to: 10.5, step: 0.5}   # m; the dimension crane_x

combinations:   # take the factors from your own code of practice
  service:
    factors: {dead: 1, live: 1}
    limits: {w: 20 mm, p: 300}            # kPa
  strength:
    factors: {dead: 1.35, live: 1.5}
    limits: {stress: 6}                   # MPa, in the extreme fibre

at:
  x: {from: -10, to: 10, step: 0.5}   # m
