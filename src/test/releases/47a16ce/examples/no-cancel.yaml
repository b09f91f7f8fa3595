# Twenty servers with highly variable service times, few enough phases for the exact solver. The load is 0.2.
backends: 20
policy: no-cancel
replicas: 2
arrivals: {type: poisson, rate: 4}
service: {type: hyperexponential, mean: 1s, scv: 10}
