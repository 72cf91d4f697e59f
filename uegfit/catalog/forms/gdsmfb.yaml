description: KSDT's form fitted to newer path-integral energies
citation: S. Groth, T. Dornheim, T. Sjostrom, F. D. Malone, W. M. C. Foulkes and M. Bonitz, Phys. Rev. Lett. 119, 135001 (2017)
notes:
  - The spin interpolation is the authors' own. libxc 7.1 uses KSDT's, which is up to 0.33% away.
like: ksdt
parameters:
  b1: 0.3436902
  b2: 7.82159531356
  b3: 0.300483986662
  b4: 15.8443467125
  c1: 0.8759442
  c2: -0.230130843551
  c3: 1
  d1: 0.72700876
  d2: 2.38264734144
  d3: 0.30221237251
  d4: 4.39347718395
  d5: 0.729951339845
  e1: 0.25388214
  e2: 0.815795138599
  e3: 0.0646844410481
  e4: 15.0984620477
  e5: 0.230761357474
  b1_F: 0.84987704
  b2_F: 3.04033012073
  b3_F: 0.0775730131248
  b4_F: 7.57703592489
  c1_F: 0.91126873
  c2_F: -0.0307957123308
  c3_F: 1
  d1_F: 1.48658718
  d2_F: 4.92684905511
  d3_F: 0.0849387225179
  d4_F: 8.3269821188
  d5_F: 0.218864952126
  e1_F: 0.27454097
  e2_F: 0.400994856555
  e3_F: 2.88773194962
  e4_F: 6.33499237092
  e5_F: 24.823008753
  g2: 3.18747258
  g3: 7.74662802
  l1: 1.85909536
  l2: 0
