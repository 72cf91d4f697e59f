# A warm fit: KSDT's form learns from GDSMFB's interaction energies, and predicts its free energy.
form: corrksdt
dataset:
  model: gdsmfb
  quantity: interaction
  rs: [0.5, 1, 2, 4, 6, 10, 20]
  theta: [0.25, 0.5, 1, 2, 4, 8]
holdout: {model: gdsmfb, quantity: xc, rs: [0.5, 1, 2, 4, 6, 10, 20], theta: [0.25, 1, 8]}
unit: mHa
parameters:
  b2: {min: 0, max: 30}
  c1: {min: 0, max: 2}
  c2: {min: -2, max: 2}
  d2: {min: 0, max: 10}
  e2: {min: 0, max: 5}
