description: PW92 with more digits in its exact constants
citation: J. P. Perdew and Y. Wang, Phys. Rev. B 45, 13244 (1992)
like: pw92
parameters:
  A: 0.0310907
  A_F: 0.01554535
  A_S: 0.0168869
  f2: 4/(9*(2**(1/3) - 1))
