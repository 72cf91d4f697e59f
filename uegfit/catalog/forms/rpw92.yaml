description: PW92 with its polarized end refitted to newer Monte Carlo energies
citation: M. Ruggeri, P. Lopez Rios and A. Alavi, Phys. Rev. B 98, 161105 (2018)
like: pw92_mod
parameters:
  alpha1_F: 0.266529
  beta3_F: 4.86059
  beta4_F: 0.750188
