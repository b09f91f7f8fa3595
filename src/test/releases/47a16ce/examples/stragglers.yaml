# Twelve one-worker backends. A copy takes about 8 ms, but 4% of copies take about 120 ms. The load is 0.2.
backends: 12
arrivals: {type: poisson, rate: 192}
service:
  type: che
  branches: [{shape: 8, rate: 1000}, {shape: 2, rate: 16.67}]
  classes: [{weight: 1, branches: [0.96, 0.04]}]
