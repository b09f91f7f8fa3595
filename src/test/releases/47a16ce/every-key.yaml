# A configuration with every key, and every form of value. It is only checked, never served.
listen: ":${TAILCUT_UNSET_PORT:-8080}"
admin: "[::1]:9901"
transport: epoll
tls-cert: [cert.pem]
tls-key: key.pem
tls-listen: 127.0.0.1:8443
trusted-proxies: [10.0.0.0/8, "::1"]
max-connections: 1000
max-streams: 50
max-head-size: 32KB
head-timeout: 5s
idle-timeout: 1m
stream-timeout: 1h
max-replay-size: 4096
replay-memory: 32MiB
access-log: access.log
max-file-size: 1GiB
drain-timeout: 500ms
backends: [http://127.0.0.1:9001, "127.0.0.1:9002", https://localhost:9003]
slots: 4
timeout: 10s
max-queue: 100
queue-timeout: 5000us
overload-wait: 2000000ns
early-hints: true
backend-protocol: h2
backend-ca: cert.pem
backend-server-name: a.other.test
backend-insecure: false
backend-max-resets: 10
backend-idle-timeout: 10s
connect-timeout: 1s
resolve-every: 10s
health-path: /healthz
health-host: example.org
health-interval: 1s
stall-timeout: 2s
policy: auto
replicas: auto
max-replicas: 4
spares: auto
placement: round-robin
groups: false
backends-cancel: true
objective: p99.9
budget: 20%
solver: simulation
discipline: fcfs
slo: p99=200ms,mean=50ms
refit-every: 10s
dry-run: false
trace: t.csv
pools:
  - {name: hedged, backends: [http://127.0.0.1:9004], policy: hedge, replicas: 2, delay: 20ms, slo: {p95: 1s, sd: 1s}}
  - {name: forked, backends: [http://127.0.0.1:9005], policy: partial-fork, fork: auto, max-fork: 4, objective: mean}
routes:
  - {host: "*.example.org", prefix: /search, pool: hedged, replicate: [GET, POST]}
  - {host: example.org, pool: forked, replicate: true}
  - {path: /logout, replicate: false}
