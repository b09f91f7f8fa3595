# Joshi, Soljanin and Wornell, Figure 20: at most 8 queues, and 5 s of backend time where one copy takes 1.83 s.
#   tailcut plan fork-strategy.yaml
backends: 10
policy: partial-fork
max-fork: 8
budget: 172.7%
objective: mean
arrivals: {type: poisson, rate: 0.7}
service: {type: pareto, scale: 1, shape: 2.2}
