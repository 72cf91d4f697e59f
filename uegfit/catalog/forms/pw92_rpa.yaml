description: Perdew and Wang's fit to RPA energies
citation: J. P. Perdew and Y. Wang, Phys. Rev. B 45, 13244 (1992)
like: pw92
parameters:
  alpha1: 0.082477
  beta1: 5.1486
  beta2: 1.6483
  beta3: 0.23647
  beta4: 0.20614
  p: 0.75
  alpha1_F: 0.035374
  beta1_F: 6.4869
  beta2_F: 1.3083
  beta3_F: 0.15180
  beta4_F: 0.082349
  p_F: 0.75
  alpha1_S: 0.028829
  beta3_S: 0.47990
  beta4_S: 0.12279
