# From levelling readings (synthetic here) to a beam's moment, shear and soil reaction.
title: Moment and reaction of a levelled beam, from synthetic readings

model:
  type: measured_beam
  # Columns x [m] and w [mm], from one end of the beam to the other. These are synthetic: 12 mm of
  # settlement, plus the bending of an assumed reaction with k = 0.3 and a soil EI of 20,000 kN·m²,
  # plus normal errors of 0.02 mm.
  readings: measured_beam.csv
  EI: 80000          # kN·m², of the beam alone
  width: 1           # m
  degree: [4, 6, 8]  # a higher degree follows the readings more closely, with wider bands
  k: 0.3             # assumed fraction of uniform reaction; leave it out if EI_soil is not wanted

loads:
  - {type: line, q: 120}  # kN/m

at:
  x: {from: -4, to: 4, count: 41}  # m, measured as in the readings
