description: Vosko, Wilk and Nusair's fit to Ceperley and Alder's energies
citation: S. H. Vosko, L. Wilk and M. Nusair, Can. J. Phys. 58, 1200 (1980)
unit: Ha
expression: spin_stiffness(e(A, b, c, x0), e(A_F, b_F, c_F, x0_F), e(A_S, b_S, c_S, x0_S))
where:
  # ln(rs/X) and ln((x - x0)^2/X) are written with log1p, which keeps their digits at large rs.
  e(A, b, c, x0): >-
    A*(2*b*w(b, c) - log1p((b*x + c)/rs)
    - b*x0/(x0**2 + b*x0 + c)*(2*(b + 2*x0)*w(b, c) + 2*log1p(-x0/x) - log1p((b*x + c)/rs)))
  w(b, c): atan(sqrt(4*c - b**2)/(2*x + b))/sqrt(4*c - b**2)
  x: sqrt(rs)
parameters:
  A: 0.0310907
  b: 3.72744
  c: 12.9352
  x0: -0.10498
  A_F: 0.01554535
  b_F: 7.06042
  c_F: 18.0578
  x0_F: -0.32500
  A_S: -1/(6*pi**2)
  b_S: 1.13107
  c_S: 13.0045
  x0_S: -0.0047584
