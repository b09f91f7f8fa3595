# After Nylander, Ruuskanen, Årzén and Maggio, Section 6.2.1: copies start late, and losers stop late.
#   tailcut predict cloning-delays.yaml
backends: 4
discipline: processor-sharing
policy: cancel-on-complete
replicas: 4
objective: mean
arrival-delay: {type: exponential, mean: 25ms}
cancel-delay: {type: exponential, mean: 25ms}
arrivals: {type: poisson, rate: 2}
service: {type: exponential, mean: 1}
