description: Chachiyo's formula with the 2020 spin interpolation (libxc's CHACHIYO_MOD)
citation: T. Chachiyo and H. Chachiyo, Comput. Theor. Chem. 1172, 112669 (2020)
notes:
  - The minority-spin potential diverges at full polarization; uegfit caps it there.
unit: Ha
expression: spin_chachiyo(e_P, e_F)
where:
  e_P: A*log(1 + B1/rs + C1/rs**2)
  e_F: A_F*log(1 + B1_F/rs + C1_F/rs**2)
parameters:
  A: -0.01554535
  B1: 20.4562557
  C1: 20.4562557
  A_F: -0.007772675
  B1_F: 27.4203609
  C1_F: 27.4203609
