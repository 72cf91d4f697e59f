description: Hedin and Lundqvist's form with von Barth and Hedin's values
citation: U. von Barth and L. Hedin, J. Phys. C 5, 1629 (1972)
like: hedin_lundqvist
parameters:
  c: 0.0252
  r: 30.0
  c_F: 0.0127
  r_F: 75.0
