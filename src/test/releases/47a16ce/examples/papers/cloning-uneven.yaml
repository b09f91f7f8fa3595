# After Nylander, Ruuskanen, Årzén and Maggio, Section 3.2, with Poisson arrivals: three unlike backends act as one.
#   tailcut predict cloning-uneven.yaml
backends: 3
discipline: processor-sharing
policy: cancel-on-complete
replicas: 3
objective: mean
arrivals: {type: poisson, rate: 0.5}
service:
  type: uneven
  services:
    - {type: exponential, mean: 2.0833}
    - {type: weibull, scale: 2, shape: 3}
    - {type: uniform, min: 0.5, max: 4}
