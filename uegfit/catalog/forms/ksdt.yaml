description: The exchange-correlation free energy of the warm gas
citation: V. V. Karasiev, T. Sjostrom, J. Dufty and S. B. Trickey, Phys. Rev. Lett. 112, 076403 (2014)
unit: Ha
quantity: xc
expression: f_P + (f_F - f_P)*Phi(rs)
# The 1/rs term of the free energy, so that the correlation part has none.
exchange: -(a(t) + (omega*a(s) - a(t))*Phi(0))/rs
where:
  t: theta*(1 + abs(zeta))**(2/3)
  s: t/2**(2/3)
  omega: 2**(1/3)
  lambda: (4/(9*pi))**(1/3)
  f_P: f(a(t), b_P, c1 + c2*exp(-c3/t), d_P, e_P)
  f_F: f(omega*a(s), b_F, c1_F + c2_F*exp(-c3_F/s), d_F, e_F)
  f(A, B, C, D, E): -(A + B*sqrt(rs) + C*E*rs)/(rs*(1 + D*sqrt(rs) + E*rs))
  a(x): >-
    tanh(1/x)*(0.75 + 3.04363*x**2 - 0.09227*x**3 + 1.7035*x**4)
    /(pi*lambda*(1 + 8.31051*x**2 + 5.1105*x**4))
  # The fifth coefficient of b follows from the third by the Debye-Hueckel limit.
  b_P: tanh(1/sqrt(t))*R(t, b1, b2, b3, b4, sqrt(3/2)*b3/lambda)
  d_P: tanh(1/sqrt(t))*R(t, d1, d2, d3, d4, d5)
  e_P: tanh(1/t)*R(t, e1, e2, e3, e4, e5)
  b_F: tanh(1/sqrt(s))*R(s, b1_F, b2_F, b3_F, b4_F, sqrt(3/2)*omega*b3_F/lambda)
  d_F: tanh(1/sqrt(s))*R(s, d1_F, d2_F, d3_F, d4_F, d5_F)
  e_F: tanh(1/s)*R(s, e1_F, e2_F, e3_F, e4_F, e5_F)
  R(x, p1, p2, p3, p4, p5): (p1 + p2*x**2 + p3*x**4)/(1 + p4*x**2 + p5*x**4)
  Phi(r): ((1 + zeta)**alpha(r) + (1 - zeta)**alpha(r) - 2)/(2**alpha(r) - 2)
  alpha(r): 2 - (g1 + g2*r)/(1 + g3*r)*exp(-t*(l1 + l2*t*sqrt(r)))
parameters:
  b1: 0.283997
  b2: 48.932154
  b3: 0.370919
  b4: 61.095357
  c1: 0.870089
  c2: 0.193077
  c3: 2.414644
  d1: 0.579824
  d2: 94.537454
  d3: 97.839603
  d4: 59.939999
  d5: 24.388037
  e1: 0.212036
  e2: 16.731249
  e3: 28.485792
  e4: 34.028876
  e5: 17.235515
  b1_F: 0.329001
  b2_F: 111.598308
  b3_F: 0.537053
  b4_F: 105.086663
  c1_F: 0.848930
  c2_F: 0.167952
  c3_F: 0.088820
  d1_F: 0.551330
  d2_F: 180.213159
  d3_F: 134.486231
  d4_F: 103.861695
  d5_F: 17.750710
  e1_F: 0.153124
  e2_F: 19.543945
  e3_F: 43.400337
  e4_F: 120.255145
  e5_F: 15.662836
  g1: 2/3
  g2: -0.0139261
  g3: 0.183208
  l1: 1.064009
  l2: 0.572565
