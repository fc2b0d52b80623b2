# A column on a raft over a (synthetic) borehole log: fill, soft clay, sand and rock.
title: Raft on fill over soft clay
model: {type: plate, thickness: 0.6, E_c: 30 GPa, nu_c: 0.2}
ground:
  type: layered
  layers:                 # from the top down; thickness in m, E_z in MPa
    - name: fill          # swept numbers take the layer's name: fill_thickness, clay_E_z
      thickness: {from: 0, to: 4, step: 0.5}   # 0 is the raft straight on the clay
      E_z: 60
      nu: 0.3
    - name: clay
      thickness: [3, 6, 12]
      E_z: {from: 4, to: 32, count: 7, spacing: log}
      k_E: 0.6            # E_z / E_r: stiffer sideways than downward
      nu: 0.35            # for the short term, put undrained: true in its place
    - name: sand
      thickness: 15       # rock lies below; leave this out for sand of infinite depth
      E_z: 90
      nu: 0.25
loads:
  - {type: circle, P: 1500, radius: 0.35}      # kN, m
at:
  r: {from: 0, to: 15, count: 61}              # m, from the column
