# Combinations, moving loads, supports, ground that moves, and stress at depth.
# The values were computed apart from the solvers. Never replace one with a solver's own answer.
# Each tolerance is the case's rtol times the largest expected value of that variable.
- name: combinations, with lift-off
  study:
    model: {type: beam, length: 12, width: 1.5, EI: 300000.0, tension: false, weight: 20}
    ground: {type: winkler, k_s: 20}
    loads:
    - {type: point, P: 600}
    - {type: moment, M: 1500, x: 1.5, action: wind}
    combinations:
      service: {factors: {dead: 1, wind: 1}}
      strength: {factors: {dead: 0.9, wind: 1.5}}
      calm: {factors: {dead: 1.35}}
    at: {x: [-6, -3, 0, 1.5, 4.5]}
  rtol: 2.0e-04
  expect:
  - {at: {combination: service, x: -6}, w: 0.24671, M: 0.0}
  - {at: {combination: service, x: -3}, w: 0.940084, M: -29.0288}
  - {at: {combination: service, x: 0}, w: 2.30109, M: 33.6067}
  - {at: {combination: service, x: 4.5}, w: 3.49562, M: 53.0723}
  - {at: {combination: strength, x: -6}, w: 0.625828, M: 0.0}
  - {at: {combination: strength, x: -3}, w: 0.0284091, M: -24.7237}
  - {at: {combination: strength, x: 0}, w: 0.530296, M: -179.649}
  - {at: {combination: strength, x: 4.5}, w: 4.73634, M: 93.3031}
  - {at: {combination: calm, x: -6}, w: -0.749376, M: 0.0}
  - {at: {combination: calm, x: -3}, w: 3.06176, M: -39.2995}
  - {at: {combination: calm, x: 0}, w: 6.57314, M: 519.838}
  - {at: {combination: calm, x: 4.5}, w: 1.0609, M: -26.3653}
- name: a crane rolls on and off
  study:
    model: {type: beam, length: 12, width: 1.5, EI: 300000.0}
    ground: {type: winkler, k_s: 20}
    groups: {crane: {x: [-9, -7, -3, 0, 5]}}
    loads:
    - {type: point, P: 300, group: crane}
    - {type: point, P: 200, x: 3, group: crane}
    at: {x: [-6, -3, 0, 1.5, 4.5]}
  rtol: 2.0e-05
  expect:
  - {at: {crane_x: -9, x: -6}, w: 5.30417, M: 0.0}
  - {at: {crane_x: -9, x: -3}, w: 0.591576, M: -141.655}
  - {at: {crane_x: -9, x: 0}, w: -0.364208, M: -32.0167}
  - {at: {crane_x: -9, x: 1.5}, w: -0.276039, M: -5.31622}
  - {at: {crane_x: -9, x: 4.5}, w: -0.0135165, M: 1.99868}
  - {at: {crane_x: -7, x: -6}, w: 1.67553, M: 0.0}
  - {at: {crane_x: -7, x: -3}, w: 1.26171, M: 23.0908}
  - {at: {crane_x: -7, x: 0}, w: 0.210373, M: -30.9893}
  - {at: {crane_x: -7, x: 1.5}, w: -0.00679277, M: -20.0524}
  - {at: {crane_x: -7, x: 4.5}, w: -0.0717236, M: -1.98849}
  - {at: {crane_x: -3, x: -6}, w: 0.523156, M: 0.0}
  - {at: {crane_x: -3, x: -3}, w: 2.63685, M: 178.435}
  - {at: {crane_x: -3, x: 0}, w: 2.2031, M: 93.5508}
  - {at: {crane_x: -3, x: 1.5}, w: 1.33342, M: -14.6272}
  - {at: {crane_x: -3, x: 4.5}, w: -0.0791541, M: -13.7775}
  - {at: {crane_x: 0, x: -6}, w: -0.682725, M: 0.0}
  - {at: {crane_x: 0, x: -3}, w: 0.79339, M: -30.521}
  - {at: {crane_x: 0, x: 0}, w: 2.63161, M: 168.864}
  - {at: {crane_x: 0, x: 1.5}, w: 2.66504, M: 50.6691}
  - {at: {crane_x: 0, x: 4.5}, w: 1.2062, M: 14.6443}
  - {at: {crane_x: 5, x: -6}, w: 0.0350213, M: 0.0}
  - {at: {crane_x: 5, x: -3}, w: -0.162878, M: -4.27254}
  - {at: {crane_x: 5, x: 0}, w: -0.126067, M: -48.6642}
  - {at: {crane_x: 5, x: 1.5}, w: 0.339455, M: -84.3714}
  - {at: {crane_x: 5, x: 4.5}, w: 3.14697, M: -3.07036}
- name: a clamp and a spring support
  study:
    model: {type: beam, length: 12, width: 1.5, EI: 300000.0, supports: [{name: wall, x: -6, clamped: true}, {name: pile, x: 3, k: 200}]}
    ground: {type: winkler, k_s: 20}
    loads:
    - {type: point, P: 900, x: 1.5}
    - {type: line, q: 50}
    at: {x: [-6, -3, 0, 1.5, 4.5]}
  rtol: 2.0e-05
  expect:
  - {at: {x: -6}, w: 0.0, M: -194.035}
  - {at: {x: -3}, w: 1.81537, M: -49.4145}
  - {at: {x: 0}, w: 4.97998, M: 167.647}
  - {at: {x: 1.5}, w: 5.13133, M: 551.99}
  - {at: {x: 4.5}, w: 0.67647, M: -66.8962}
  - {at: {support: wall}, reaction: 107.001}
  - {at: {support: pile}, reaction: 537.788}
- name: clay shrinks away from the ends
  study:
    model: {type: beam, length: 12, width: 1.5, EI: 300000.0, tension: false}
    ground: {type: winkler, k_s: 20}
    loads:
    - {type: line, q: 45}
    - {type: mound, s: 40, reach: 6, power: 2}
    at: {x: [-6, -3, 0, 1.5, 4.5]}
  rtol: 2.0e-04
  expect:
  - {at: {x: -6}, w: 23.3491, M: 0.0}
  - {at: {x: -3}, w: 10.4869, M: -202.435}
  - {at: {x: 0}, w: 4.08163, M: -480.646}
  - {at: {x: 1.5}, w: 5.83059, M: -397.562}
  - {at: {x: 4.5}, w: 16.6965, M: -50.625}
- name: a step in the ground
  study:
    model: {type: beam, length: 12, width: 1.5, EI: 300000.0}
    ground: {type: winkler, k_s: 20}
    loads:
    - {type: step, s: 20, x: 1.5}
    at: {x: [-6, -3, 0, 1.5, 4.5]}
  rtol: 2.0e-04
  expect:
  - {at: {x: -6}, w: -1.07097, M: 0.0}
  - {at: {x: -3}, w: -0.485724, M: -130.556}
  - {at: {x: 0}, w: 4.2545, M: -301.611}
  - {at: {x: 1.5}, w: 9.63365, M: -50.1152}
  - {at: {x: 4.5}, w: 20.0283, M: 90.353}
- name: a long beam over a tunnel, on a half-space
  study:
    model: {type: beam, length: .inf, width: 0.8, EI: 300000.0}
    ground: {type: halfspace, E_z: 30, nu: 0.3, depth: 0}
    loads:
    - {type: trough, s: 20, i: 4}
    at: {x: [0, 3, 8]}
  rtol: 2.0e-04
  expect:
  - {at: {x: 0}, w: 18.1539, M: 259.022}
  - {at: {x: 3}, w: 14.6405, M: 124.541}
  - {at: {x: 8}, w: 3.64415, M: -119.604}
- name: stress below a tank, in layers
  study:
    model: {type: settlement}
    ground: {type: layered, layers: [{thickness: 2, E_z: 60, nu: 0.3}, {thickness: 6, E_z: 12, k_E: 0.6, nu: 0.4}]}
    loads:
    - {type: circle, q: 150, radius: 2.5}
    at: {r: [0, 4], z: [1, 2, 5]}
  rtol: 2.0e-05
  expect:
  - {at: {r: 0, z: 1}, w: 19.0239, sigma_z: 124.285}
  - {at: {r: 0, z: 2}, w: 16.8748, sigma_z: 84.6823}
  - {at: {r: 0, z: 5}, w: 5.40481, sigma_z: 45.4722}
  - {at: {r: 4, z: 1}, w: 5.44288, sigma_z: 7.96246}
  - {at: {r: 4, z: 2}, w: 5.20656, sigma_z: 19.8539}
  - {at: {r: 4, z: 5}, w: 2.34983, sigma_z: 22.4324}
- name: stress below a tank, in anisotropic soil
  study:
    model: {type: settlement}
    ground: {type: halfspace, E_z: 20, k_E: 3, nu: 0.3}
    loads:
    - {type: circle, q: 150, radius: 2.5}
    at: {r: [0, 4], z: [1, 2, 5]}
  rtol: 2.0e-05
  expect:
  - {at: {r: 0, z: 1}, w: 49.563, sigma_z: 145.843}
  - {at: {r: 0, z: 2}, w: 43.1924, sigma_z: 129.39}
  - {at: {r: 0, z: 5}, w: 28.5921, sigma_z: 71.8984}
  - {at: {r: 4, z: 1}, w: 18.4688, sigma_z: 2.14296}
  - {at: {r: 4, z: 2}, w: 18.4111, sigma_z: 7.70001}
  - {at: {r: 4, z: 5}, w: 16.759, sigma_z: 16.2772}
