# A tower crane on a square pad, with its jib over a corner. The far corner lifts off.
title: A crane pad that lifts off

model:
  type: raft
  size_x: {from: 5.5, to: 7.5, step: 0.5}   # m
  size_y: {from: 5.5, to: 7.5, step: 0.5}
  thickness: 1.3
  E_c: 30 GPa
  nu_c: 0.2
  unit_weight: 25   # kN/m³: the pad's weight is what holds the crane down
  tension: false    # the ground cannot pull, so contact_area falls below the pad's

together:
  side: [size_x, size_y]   # the pad stays square

ground:
  type: halfspace
  E_z: [20, 40, 80]   # MPa
  nu: 0.3

loads:
  # The mast's base, in kN and kN·m. Each moment presses the side of greater x, or y, down.
  - {type: rectangle, name: mast, size_x: 2, size_y: 2, P: 700, M_toward_x: 2400, M_toward_y: 2400}

at:   # m; a station beyond a smaller pad is NaN
  x: {from: -3.75, to: 3.75, step: 0.25}
  y: {from: -3.75, to: 3.75, step: 0.25}

limits:
  w: 25 mm
  p: 400   # kPa. Elastic pressure is infinite at an edge, so this bounds a mean; see `averaging`
