# The stress bulb below a tank, on a sand crust over soft clay and rock.
title: Stress and settlement below a 12 m tank

model:
  type: settlement
  # The distortion is the greatest differential settlement over this length, in m, divided by it.
  gauge: 3

ground:
  type: layered
  layers:
    - {name: sand, thickness: [1, 3, 6], E_z: 80, nu: 0.3}  # a thicker crust spreads the load
    - {name: clay, thickness: 10, E_z: 12, nu: 0.4}         # rock lies below the last layer

loads:
  - {type: circle, q: 100, radius: 6}

at:
  r: {from: 0, to: 15, step: 0.5}
  z: {from: 0, to: 16, step: 0.5}  # depth below the surface; it adds sigma_z to w

limits: {w: 50 mm, distortion: 1/150}
