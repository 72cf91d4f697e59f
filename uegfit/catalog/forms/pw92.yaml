description: Perdew and Wang's fit to Ceperley and Alder's energies
citation: J. P. Perdew and Y. Wang, Phys. Rev. B 45, 13244 (1992)
unit: Ha
# f2 is the second derivative of spin_f at 0, which the paper rounds.
expression: e_P + a_c*spin_f(zeta)*(1 - zeta**4)/f2 + (e_F - e_P)*spin_f(zeta)*zeta**4
where:
  e_P: G(A, alpha1, beta1, beta2, beta3, beta4, p)
  e_F: G(A_F, alpha1_F, beta1_F, beta2_F, beta3_F, beta4_F, p_F)
  a_c: -G(A_S, alpha1_S, beta1_S, beta2_S, beta3_S, beta4_S, p_S)
  G(A, alpha1, beta1, beta2, beta3, beta4, p): >-
    -2*A*(1 + alpha1*rs)
    *log(1 + 1/(2*A*(beta1*sqrt(rs) + beta2*rs + beta3*rs**(3/2) + beta4*rs**(p + 1))))
parameters:
  A: 0.031091
  alpha1: 0.21370
  beta1: 7.5957
  beta2: 3.5876
  beta3: 1.6382
  beta4: 0.49294
  p: 1
  A_F: 0.015545
  alpha1_F: 0.20548
  beta1_F: 14.1189
  beta2_F: 6.1977
  beta3_F: 3.3662
  beta4_F: 0.62517
  p_F: 1
  A_S: 0.016887
  alpha1_S: 0.11125
  beta1_S: 10.357
  beta2_S: 3.6231
  beta3_S: 0.88026
  beta4_S: 0.49671
  p_S: 1
  f2: 1.709921
