# Clay dries and shrinks away from the ends of a house's footing, which then hang from its middle.
title: A footing on shrinking clay

model:
  type: beam
  length: 14     # m
  width: 0.6     # m
  height: {from: 0.4, to: 1.2, step: 0.1}   # m
  E_c: 28 GPa
  tension: false   # the clay may leave the footing

ground:
  type: winkler
  k_s: 10   # MN/m³

loads:
  - {type: line, name: wall, q: 30}   # kN/m
  # The bare clay would settle by s (|x| / reach)^power: s in mm at the ends, and nothing in the
  # middle. A negative s is clay that swells at the ends.
  - {type: mound, name: clay, s: [15, 30, 45, 60], reach: 7, power: 4}

at:
  x: {from: -7, to: 7, step: 0.1}   # m

limits:
  differential: 12 mm   # the range of the settlement, less any tilt
  M_hogging: 400        # kN·m
