# Qiu and Pérez, the hardest case of Table 5: 100 subtasks on one pair of nodes that bursts keep 90% busy.
#   tailcut predict parallel-jobs-large.yaml
backends: 2
policy: cancel-on-complete
replicas: 2
arrivals: {type: bursty, rate: 0.4344, scv: 10, decay: 0.9}
service: {type: parallel-job, subtasks: 100, rate: 1, failure-rate: 0.1}
