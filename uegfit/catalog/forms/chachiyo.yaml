description: One logarithm with both exact high-density terms, at any polarization
citation: T. Chachiyo, J. Chem. Phys. 145, 021101 (2016)
unit: Ry
expression: spin_exchange(e_P, e_F)
where:
  e_P: A*log(1 + B1/rs + C1/rs**2)
  e_F: A_F*log(1 + B1_F/rs + C1_F/rs**2)
parameters:
  A: (log(2) - 1)/pi**2
  B1: 20.4562557
  C1: 20.4562557
  A_F: (log(2) - 1)/(2*pi**2)
  B1_F: 27.4203609
  C1_F: 27.4203609
