objective value: 43.0
café 10.0
crates 2.0
