# Qiu, Pérez, Birke, Chen and Harrison: two copies that both run to the end.
#   tailcut threshold no-cancel-threshold.yaml
backends: 20
objective: p95
arrivals: {type: poisson, rate: 4}
service: {type: exponential, mean: 1}
