description: Perdew and Zunger's two branches, joined at rs = 1
citation: J. P. Perdew and A. Zunger, Phys. Rev. B 23, 5048 (1981)
notes:
  - The rounded C and D leave a small step at rs = 1, which itself belongs to the upper branch.
unit: Ha
expression: spin_exchange(e_P, e_F)
where:
  e_P: e(gamma, beta1, beta2, A, B, C, D)
  e_F: e(gamma_F, beta1_F, beta2_F, A_F, B_F, C_F, D_F)
  e(gamma, beta1, beta2, A, B, C, D): >-
    gamma/(1 + beta1*sqrt(rs) + beta2*rs) if rs >= 1 else A*log(rs) + B + C*rs*log(rs) + D*rs
parameters:
  gamma: -0.1423
  beta1: 1.0529
  beta2: 0.3334
  A: 0.0311
  B: -0.048
  C: 0.0020
  D: -0.0116
  gamma_F: -0.0843
  beta1_F: 1.3981
  beta2_F: 0.2611
  A_F: 0.01555
  B_F: -0.0269
  C_F: 0.0007
  D_F: -0.0048
