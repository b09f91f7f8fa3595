# Björkqvist, Gautam, Birke, Chen and Binder, Section 5.3. Sizes are in kilobytes, and speeds in kilobytes a second.
#   tailcut size changing-speeds.yaml --slo p95=15s
backends: 18
discipline: processor-sharing
policy: none
placement: round-robin
arrivals: {type: poisson, rate: 14}
service:
  type: mixture
  services: [{type: discrete, values: [0]}, {type: exponential, mean: 50}]
  weights: [0.8, 0.2]
speeds:
  values: [8, 9, 10, 11, 12]
  generator:
    - [-0.4, 0.1, 0.1, 0.1, 0.1]
    - [0.1, -0.4, 0.1, 0.1, 0.1]
    - [0.1, 0.1, -0.4, 0.1, 0.1]
    - [0.1, 0.1, 0.1, -0.4, 0.1]
    - [0.1, 0.1, 0.1, 0.1, -0.4]
