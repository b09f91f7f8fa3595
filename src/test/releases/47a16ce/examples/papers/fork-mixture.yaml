# Joshi, Soljanin and Wornell, Figure 21: a service for which more copies can cost less.
#   tailcut plan fork-mixture.yaml
backends: 10
policy: partial-fork
max-fork: 5
objective: mean
arrivals: {type: poisson, rate: 0.3}
service:
  type: mixture
  services: [{type: exponential, mean: 0.5}, {type: shifted-exponential, shift: 1, rate: 1.5}]
