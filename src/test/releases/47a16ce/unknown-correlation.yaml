# A service as `fit` describes one that it saw without pairs. Every command gives two answers for it.
backends: 2
policy: no-cancel
replicas: 2
solver: simulation
requests: 10000
arrivals: {type: poisson, rate: 10}
service:
  type: che
  correlation: unknown
  branches: [{shape: 4, rate: 400}, {shape: 4, rate: 200}]
  classes: [{weight: 1, branches: [0.9, 0.1]}]
