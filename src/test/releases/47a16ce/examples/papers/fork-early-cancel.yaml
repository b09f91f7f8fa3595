# Joshi, Soljanin and Wornell, Figure 7: queued at all four backends. One copy is kept, or with --replicas 4 all are.
#   tailcut predict fork-early-cancel.yaml
backends: 4
policy: partial-fork
fork: 4
replicas: 1
objective: mean
arrivals: {type: poisson, rate: 0.3}
service: {type: shifted-exponential, shift: 2, rate: 0.5}
