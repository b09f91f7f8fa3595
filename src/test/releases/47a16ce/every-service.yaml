# Every type of service that can be part of another, and the scenario keys that the examples leave out.
backends: 4
slots: 2
discipline: fcfs
policy: hedge
replicas: 2
delay: 30ms
spares: idle-only
placement: least-loaded
backends-cancel: true
solver: simulation
objective: p95
slo: p95=1s
seed: 7
requests: 20000
arrival-delay: 1ms
cancel-delay: 0.002
arrivals: {type: map, d0: [[-120, 20], [10, -50]], d1: [[100, 0], [0, 40]]}
service:
  type: mixture
  services:
    - {type: che, branches: [{shape: 2, rate: 200}], classes: [{weight: 1, branches: [1]}]}
    - {type: ph, initial: [1, 0], generator: [[-100, 50], [0, -40]]}
    - {type: exponential, mean: 10ms}
    - {type: erlang, mean: 20ms, shape: 3}
    - {type: hyperexponential, mean: 15ms, scv: 3}
    - {type: shifted-exponential, shift: 5ms, rate: 100}
    - {type: pareto, scale: 10ms, shape: 4}
    - {type: weibull, scale: 20ms, shape: 2}
    - {type: uniform, min: 5ms, max: 25ms}
    - {type: lognormal, mu: -4, sigma: 0.5}
    - {type: lognormal, median: 12ms, scv: 1}
    - {type: lognormal, mean: 18ms, sigma: 0.3}
    - {type: discrete, values: [10ms, 30ms], weights: [0.75, 0.25]}
    - {type: product, size: {type: exponential, mean: 10ms}, slowdown: {type: uniform, min: 1, max: 2}}
