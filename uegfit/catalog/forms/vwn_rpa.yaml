description: Vosko, Wilk and Nusair's fit to RPA energies (Gaussian's and PySCF's VWN3)
citation: S. H. Vosko, L. Wilk and M. Nusair, Can. J. Phys. 58, 1200 (1980)
like: vwn5
expression: spin_exchange(e(A, b, c, x0), e(A_F, b_F, c_F, x0_F))
parameters:
  A: 0.0310907
  b: 13.0720
  c: 42.7198
  x0: -0.409286
  A_F: 0.01554535
  b_F: 20.1231
  c_F: 101.578
  x0_F: -0.743294
