# A request needs two of its three copies, which start and stop late.
backends: 4
policy: partial-fork
fork: 4
replicas: 3
needed: 2
budget: 500%
requests: 10000
arrival-delay: {type: exponential, mean: 25ms}
cancel-delay: {type: exponential, mean: 25ms}
arrivals: {type: poisson, rate: 0.2}
service: {type: shifted-exponential, shift: 1, rate: 2}
