# Joshi, Soljanin and Wornell, Figures 16 and 17: a request needs 4 of its 10 copies.
#   tailcut predict fork-join.yaml
backends: 10
policy: partial-fork
fork: 10
replicas: 10
needed: 4
arrivals: {type: poisson, rate: 0.5}
service: {type: pareto, scale: 0.5, shape: 2.5}
