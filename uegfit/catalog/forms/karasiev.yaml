description: Chachiyo's formula with a revised B1
citation: V. V. Karasiev, J. Chem. Phys. 145, 157101 (2016)
unit: Ha
expression: spin_exchange(e_P, e_F)
where:
  e_P: A*log(1 + B1/rs + C1/rs**2)
  e_F: A_F*log(1 + B1_F/rs + C1_F/rs**2)
parameters:
  A: -0.01554535
  B1: 21.7392245
  C1: 20.4562557
  A_F: -0.007772675
  B1_F: 28.3559732
  C1_F: 27.4203609
