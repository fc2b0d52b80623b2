# Rafts with edges.
# The values were computed apart from the solver, by another discretisation, and are good to about
# 0.2%. Never replace one with a solver's own answer.
# Each tolerance is the case's rtol times the largest expected value of that variable.
- name: six columns on springs
  study:
    model: {type: raft, E_c: 30000, nu_c: 0.2, size_x: 12, size_y: 8, thickness: 0.5}
    ground: {type: winkler, k_s: 20}
    loads:
    - {type: rectangle, x: -4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: -4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    at:
      x: [-6, 0, 2, 4]
      y: [0, 2.5, 4]
  rtol: 0.008
  expect:
  - at: {x: -6, y: 0}
    w: 2.05779
    M_y: -80.8081
  - at: {x: -6, y: 2.5}
    w: 2.63347
    M_y: 15.5192
  - at: {x: -6, y: 4}
    w: 3.04525
  - at: {x: 0, y: 0}
    w: 2.84834
    M_x: -1.56494
    M_y: -103.181
  - at: {x: 0, y: 2.5}
    w: 3.60964
    M_x: 179.272
    M_y: 168.396
  - at: {x: 0, y: 4}
    w: 3.90058
    M_x: 48.6909
  - at: {x: 2, y: 0}
    w: 2.77643
    M_x: -21.4052
    M_y: -89.7005
  - at: {x: 2, y: 2.5}
    w: 3.37394
    M_x: -42.2894
    M_y: 13.4766
  - at: {x: 2, y: 4}
    w: 3.76486
    M_x: -30.02
  - at: {x: 4, y: 0}
    w: 2.62862
    M_x: 23.1705
    M_y: -98.7486
  - at: {x: 4, y: 2.5}
    w: 3.39658
    M_x: 205.555
    M_y: 171.799
  - at: {x: 4, y: 4}
    w: 3.70828
    M_x: 76.4429
  - at: {}
    w_max: 3.90058
  - at: {}
    w_min: 2.05779
  - at: {}
    M_x_max: 205.56
  - at: {}
    M_y_max: 171.876
- name: six columns on a half-space
  study:
    model: {type: raft, E_c: 30000, nu_c: 0.2, size_x: 12, size_y: 8, thickness: 0.5}
    ground: {type: halfspace, E_z: 20, k_E: 1, nu: 0.3}
    loads:
    - {type: rectangle, x: -4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: -4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    at:
      x: [-6, 0, 2, 4]
      y: [0, 2.5, 4]
  rtol: 0.008
  expect:
  - at: {x: -6, y: 0}
    w: 21.2248
    M_y: -13.5736
  - at: {x: -6, y: 2.5}
    w: 21.1793
    M_y: 50.9829
  - at: {x: -6, y: 4}
    w: 20.8318
  - at: {x: 0, y: 0}
    w: 26.4745
    M_x: 112.343
    M_y: -17.6841
  - at: {x: 0, y: 2.5}
    w: 26.6609
    M_x: 286.398
    M_y: 219.209
  - at: {x: 0, y: 4}
    w: 26.2802
    M_x: 147.089
  - at: {x: 2, y: 0}
    w: 25.7963
    M_x: 79.3768
    M_y: -6.8483
  - at: {x: 2, y: 2.5}
    w: 25.8174
    M_x: 52.3065
    M_y: 62.883
  - at: {x: 2, y: 4}
    w: 25.5271
    M_x: 56.3779
  - at: {x: 4, y: 0}
    w: 23.9933
    M_x: 82.6024
    M_y: -23.574
  - at: {x: 4, y: 2.5}
    w: 24.1761
    M_x: 260.617
    M_y: 216.134
  - at: {x: 4, y: 4}
    w: 23.776
    M_x: 123.939
  - at: {}
    w_max: 26.6697
  - at: {}
    w_min: 20.8318
  - at: {}
    M_x_max: 286.398
  - at: {}
    M_y_max: 219.21
- name: dishing under a uniform load, on layers
  study:
    model: {type: raft, E_c: 30000, nu_c: 0.2, size_x: 12, size_y: 8, thickness: 0.5, unit_weight: 25}
    ground:
      type: layered
      layers:
      - {thickness: 2, E_z: 60, nu: 0.3}
      - {thickness: 6, E_z: 12, k_E: 0.6, nu: 0.4}
    loads:
    - {type: uniform, q: 80}
    at:
      x: [-6, 0, 2, 4]
      y: [0, 2.5, 4]
  rtol: 0.008
  expect:
  - at: {x: -6, y: 0}
    w: 12.0782
    M_y: 142.668
  - at: {x: -6, y: 2.5}
    w: 10.7577
    M_y: 76.506
  - at: {x: -6, y: 4}
    w: 9.1351
  - at: {x: 0, y: 0}
    w: 17.9881
    M_x: 155.901
    M_y: 176.693
  - at: {x: 0, y: 2.5}
    w: 16.6494
    M_x: 138.411
    M_y: 100.539
  - at: {x: 0, y: 4}
    w: 15.045
    M_x: 116.177
  - at: {x: 2, y: 0}
    w: 17.2244
    M_x: 146.891
    M_y: 173.351
  - at: {x: 2, y: 2.5}
    w: 15.8989
    M_x: 130.928
    M_y: 98.9615
  - at: {x: 2, y: 4}
    w: 14.3055
    M_x: 111.037
  - at: {x: 4, y: 0}
    w: 15.0592
    M_x: 101.829
    M_y: 161.329
  - at: {x: 4, y: 2.5}
    w: 13.7582
    M_x: 90.7479
    M_y: 92.0173
  - at: {x: 4, y: 4}
    w: 12.1741
    M_x: 76.164
  - at: {}
    w_max: 17.9881
  - at: {}
    w_min: 9.1351
  - at: {}
    M_x_max: 155.901
- name: lift-off on springs
  study:
    model: {type: raft, E_c: 30000, nu_c: 0.2, size_x: 12, size_y: 8, thickness: 0.5, tension: false}
    ground: {type: winkler, k_s: 20}
    loads:
    - {type: rectangle, x: 4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 2000}
    - {type: rectangle, x: 4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: 2.5, size_x: 0.5, size_y: 0.5, P: 500}
    at:
      x: [-6, 0, 2, 4]
      y: [0, 2.5, 4]
  rtol: 0.008
  expect:
  - at: {x: -6, y: 0}
    w: -5.5161
    M_y: -4.12582
  - at: {x: -6, y: 2.5}
    w: -4.0373
    M_y: -1.53434
  - at: {x: -6, y: 4}
    w: -3.13166
  - at: {x: 0, y: 0}
    w: 0.562511
    M_x: 2.94239
    M_y: -35.1369
  - at: {x: 0, y: 2.5}
    w: 2.40397
    M_x: 78.01
    M_y: 87.5648
  - at: {x: 0, y: 4}
    w: 3.35182
    M_x: 4.44794
  - at: {x: 2, y: 0}
    w: 2.38833
    M_x: 5.48507
    M_y: -70.4698
  - at: {x: 2, y: 2.5}
    w: 4.48235
    M_x: -32.6205
    M_y: 31.6082
  - at: {x: 2, y: 4}
    w: 5.62629
    M_x: -20.1485
  - at: {x: 4, y: 0}
    w: 3.8624
    M_x: 60.3586
    M_y: -123.209
  - at: {x: 4, y: 2.5}
    w: 6.66104
    M_x: 445.415
    M_y: 368.724
  - at: {x: 4, y: 4}
    w: 7.77234
    M_x: 190.816
  - at: {}
    w_max: 8.25335
  - at: {}
    w_min: -7.72867
  - at: {}
    M_x_max: 445.492
  - at: {}
    M_y_max: 368.724
- name: lift-off on a half-space
  study:
    model: {type: raft, E_c: 30000, nu_c: 0.2, size_x: 12, size_y: 8, thickness: 0.5, tension: false}
    ground: {type: halfspace, E_z: 20, k_E: 1, nu: 0.3}
    loads:
    - {type: rectangle, x: 4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 2000}
    - {type: rectangle, x: 4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: 2.5, size_x: 0.5, size_y: 0.5, P: 500}
    at:
      x: [-6, 0, 2, 4]
      y: [0, 2.5, 4]
  rtol: 0.008
  expect:
  - at: {x: -6, y: 0}
    w: -0.879435
    M_y: 10.7279
  - at: {x: -6, y: 2.5}
    w: 1.46705
    M_y: 5.07206
  - at: {x: -6, y: 4}
    w: 2.81672
  - at: {x: 0, y: 0}
    w: 13.6735
    M_x: 32.7444
    M_y: 2.86608
  - at: {x: 0, y: 2.5}
    w: 16.7393
    M_x: 112.286
    M_y: 123.106
  - at: {x: 0, y: 4}
    w: 18.1457
    M_x: 34.6076
  - at: {x: 2, y: 0}
    w: 18.0116
    M_x: 78.7038
    M_y: -11.0529
  - at: {x: 2, y: 2.5}
    w: 21.4848
    M_x: 53.0734
    M_y: 87.4846
  - at: {x: 2, y: 4}
    w: 23.0837
    M_x: 61.9475
  - at: {x: 4, y: 0}
    w: 21.2553
    M_x: 136.045
    M_y: -51.0738
  - at: {x: 4, y: 2.5}
    w: 25.4311
    M_x: 529.863
    M_y: 433.374
  - at: {x: 4, y: 4}
    w: 26.905
    M_x: 266.679
  - at: {}
    w_max: 28.1955
  - at: {}
    M_x_max: 529.883
  - at: {}
    M_y_max: 433.374
- name: a pad tipped both ways
  study:
    model: {type: raft, E_c: 30000, nu_c: 0.2, size_x: 3, size_y: 2.4, thickness: 0.7, tension: false}
    ground: {type: halfspace, E_z: 20, k_E: 1, nu: 0.3}
    loads:
    - {type: rectangle, x: 0, y: 0, size_x: 0.6, size_y: 0.6, P: 1200, M_toward_x: 800, M_toward_y: 300}
    at:
      x: [-1.5, 0, 1.5]
      y: [-1.2, 1.2]
  rtol: 0.008
  expect:
  - at: {x: -1.5, y: -1.2}
    w: 3.78179
  - at: {x: -1.5, y: 1.2}
    w: 11.8817
  - at: {x: 0, y: -1.2}
    w: 13.4251
  - at: {x: 0, y: 1.2}
    w: 21.5491
  - at: {x: 1.5, y: -1.2}
    w: 22.8401
  - at: {x: 1.5, y: 1.2}
    w: 30.9193
  - at: {}
    w_max: 30.9193
- name: a void under a column
  study:
    model:
      type: raft
      E_c: 30000
      nu_c: 0.2
      size_x: 12
      size_y: 8
      thickness: 0.5
      voids:
      - {x: 4, y: 2, size_x: 3, size_y: 3}
    ground:
      type: layered
      layers:
      - {thickness: 2, E_z: 60, nu: 0.3}
      - {thickness: 6, E_z: 12, k_E: 0.6, nu: 0.4}
    loads:
    - {type: rectangle, x: -4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: -4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    at:
      x: [-6, 0, 2, 4]
      y: [0, 2.5, 4]
  rtol: 0.008
  expect:
  - at: {x: -6, y: 0}
    w: 7.07339
    M_y: 18.1915
  - at: {x: -6, y: 2.5}
    w: 6.73622
    M_y: 68.5826
  - at: {x: -6, y: 4}
    w: 6.02451
  - at: {x: 0, y: 0}
    w: 11.9283
    M_x: 106.237
    M_y: 18.1736
  - at: {x: 0, y: 2.5}
    w: 11.7873
    M_x: 273.095
    M_y: 239.963
  - at: {x: 0, y: 4}
    w: 10.9656
    M_x: 127.73
  - at: {x: 2, y: 0}
    w: 11.3697
    M_x: 78.409
    M_y: 27.4581
  - at: {x: 2, y: 2.5}
    w: 11.1101
    M_x: 43.7267
    M_y: 89.3187
  - at: {x: 2, y: 4}
    w: 10.3754
    M_x: 45.2305
  - at: {x: 4, y: 0}
    w: 9.77408
    M_x: 92.5881
    M_y: 6.00245
  - at: {x: 4, y: 2.5}
    w: 9.75503
    M_x: 284.723
    M_y: 257.679
  - at: {x: 4, y: 4}
    w: 8.90546
    M_x: 134.484
  - at: {}
    w_max: 11.9402
  - at: {}
    w_min: 6.01678
  - at: {}
    M_x_max: 284.723
- name: pressure capped at the edges
  study:
    model: {type: raft, E_c: 30000, nu_c: 0.2, size_x: 12, size_y: 8, thickness: 0.5, p_yield: 90}
    ground: {type: halfspace, E_z: 20, k_E: 1, nu: 0.3}
    loads:
    - {type: rectangle, x: -4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: -4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    at:
      x: [-6, 0, 2, 4]
      y: [0, 2.5, 4]
  rtol: 0.008
  expect:
  - at: {x: -6, y: 0}
    w: 22.2454
    M_y: -53.0652
  - at: {x: -6, y: 2.5}
    w: 22.5779
    M_y: 24.3709
  - at: {x: -6, y: 4}
    w: 22.722
  - at: {x: 0, y: 0}
    w: 27.1125
    M_x: 98.6619
    M_y: -50.5401
  - at: {x: 0, y: 2.5}
    w: 27.5924
    M_x: 273.474
    M_y: 192.391
  - at: {x: 0, y: 4}
    w: 27.6191
    M_x: 139.486
  - at: {x: 2, y: 0}
    w: 26.4802
    M_x: 65.4119
    M_y: -40.2954
  - at: {x: 2, y: 2.5}
    w: 26.7989
    M_x: 38.2306
    M_y: 35.9851
  - at: {x: 2, y: 4}
    w: 26.9187
    M_x: 45.9334
  - at: {x: 4, y: 0}
    w: 24.8144
    M_x: 69.8243
    M_y: -59.3598
  - at: {x: 4, y: 2.5}
    w: 25.3175
    M_x: 246.58
    M_y: 188.44
  - at: {x: 4, y: 4}
    w: 25.3521
    M_x: 112.345
  - at: {}
    w_max: 27.6191
  - at: {}
    w_min: 22.2454
  - at: {}
    M_x_max: 273.475
- name: an L with a thick zone
  study:
    model:
      type: raft
      E_c: 30000
      nu_c: 0.2
      size_x: 12
      size_y: 8
      thickness: 0.5
      cutouts:
      - {x: 4, y: 2.5, size_x: 4, size_y: 3}
      zones:
      - {x: -3.5, y: 0, size_x: 3, size_y: 8, thickness: 0.8}
    ground: {type: halfspace, E_z: 20, k_E: 1, nu: 0.3}
    loads:
    - {type: rectangle, x: -3.5, y: -2, size_x: 1, size_y: 1, P: 1500}
    - {type: rectangle, x: -3.5, y: 2, size_x: 1, size_y: 1, P: 1500}
    - {type: rectangle, x: 4, y: -2, size_x: 1, size_y: 1, P: 900}
    at:
      x: [-3.5, 0, 4]
      y: [-2, 2]
  rtol: 0.008
  expect:
  - at: {x: -3.5, y: -2}
    w: 19.8199
    M_x: 344.737
    M_y: 323.122
  - at: {x: -3.5, y: 2}
    w: 19.1053
    M_x: 364.784
    M_y: 323.805
  - at: {x: 0, y: -2}
    w: 16.5572
    M_x: -35.9704
    M_y: 34.6678
  - at: {x: 0, y: 2}
    w: 15.262
    M_x: -2.61792
    M_y: 23.7654
  - at: {x: 4, y: -2}
    w: 13.8608
    M_x: 139.898
    M_y: 171.452
- name: three supports
  study:
    model:
      type: raft
      E_c: 30000
      nu_c: 0.2
      size_x: 12
      size_y: 8
      thickness: 0.5
      supports:
      - {name: P1, x: -4, y: 0, k: 300, size: 0.5}
      - {name: P2, x: 0, y: 0, k: 300, size: 0.5}
      - {name: P3, x: 4, y: 0, k: 300, size: 0.5}
    ground: {type: winkler, k_s: 20}
    loads:
    - {type: rectangle, x: -4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: -4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 0, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 4, y: -2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    - {type: rectangle, x: 4, y: 2.5, size_x: 0.5, size_y: 0.5, P: 1000}
    at:
      x: [-6, 0, 2, 4]
      y: [0, 2.5, 4]
  rtol: 0.008
  expect:
  - at: {x: -6, y: 0}
    w: 1.09817
    M_y: -136.407
  - at: {x: -6, y: 2.5}
    w: 2.10228
    M_y: 5.91548
  - at: {x: -6, y: 4}
    w: 2.94183
  - at: {x: 0, y: 0}
    w: 1.632
    M_x: -100.1
    M_y: -241.392
  - at: {x: 0, y: 2.5}
    w: 2.9453
    M_x: 172.342
    M_y: 163.069
  - at: {x: 0, y: 4}
    w: 3.69337
    M_x: 46.4713
  - at: {x: 2, y: 0}
    w: 1.6757
    M_x: -11.0173
    M_y: -148.548
  - at: {x: 2, y: 2.5}
    w: 2.73285
    M_x: -42.4843
    M_y: 5.01056
  - at: {x: 2, y: 4}
    w: 3.56922
    M_x: -30.9481
  - at: {x: 4, y: 0}
    w: 1.49026
    M_x: -67.3746
    M_y: -227.867
  - at: {x: 4, y: 2.5}
    w: 2.78629
    M_x: 198.446
    M_y: 165.791
  - at: {x: 4, y: 4}
    w: 3.54234
    M_x: 73.3078
  - at: {}
    w_max: 3.69337
  - at: {}
    M_x_max: 198.579
  - at: {support: P1}
    reaction: 449.376
  - at: {support: P2}
    reaction: 492.261
  - at: {support: P3}
    reaction: 449.376
- name: a tunnel passes below
  study:
    model: {type: raft, E_c: 30000, nu_c: 0.2, size_x: 12, size_y: 8, thickness: 0.5, tension: false, unit_weight: 25}
    ground: {type: halfspace, E_z: 20, k_E: 1, nu: 0.3}
    loads:
    - {type: uniform, q: 15}
    - {type: trough, s: 25, i: 2.5, x: 0}
    at: {x: [-6, 0, 2, 4], y: [0, 2.5, 4]}
  rtol: 8.0e-03
  expect:
  - {at: {x: -6, y: 0}, w: 13.8363}
  - {at: {x: -6, y: 2.5}, w: 13.6368}
  - {at: {x: -6, y: 4}, w: 13.435}
  - {at: {x: 0, y: 0}, w: 25.6121, M_x: 283.885}
  - {at: {x: 0, y: 2.5}, w: 25.7126, M_x: 290.094}
  - {at: {x: 0, y: 4}, w: 26.0086, M_x: 301.427}
  - {at: {x: 2, y: 0}, w: 23.9145, M_x: 231.845}
  - {at: {x: 2, y: 2.5}, w: 23.9537, M_x: 234.347}
  - {at: {x: 2, y: 4}, w: 24.1424, M_x: 241.726}
  - {at: {x: 4, y: 0}, w: 19.4653, M_x: 93.5618}
  - {at: {x: 4, y: 2.5}, w: 19.3735, M_x: 87.0411}
  - {at: {x: 4, y: 4}, w: 19.3225, M_x: 74.9345}
  - {at: {}, w_max: 26.0086}
  - {at: {}, w_min: 13.435}
  - {at: {}, M_x_max: 301.427}
