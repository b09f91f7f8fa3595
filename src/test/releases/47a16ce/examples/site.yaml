# A site of two tiers behind a load balancer. Check it with `tailcut check site.yaml`.
listen: ":${PORT:-8080}"
trusted-proxies: [10.0.0.0/8]
access-log: /dev/stdout
# tls-listen: ":8443"
# tls-cert: fullchain.pem
# tls-key: privkey.pem

timeout: 10s
health-path: /healthz

pools:
  default:
    backends: [http://web.internal:8000]    # each address of the name is a backend
    budget: 20%
  search:
    backends: [http://search1.internal:9200, http://search2.internal:9200]
    backend-protocol: h2
    backends-cancel: true
    objective: p95

routes:
  - {path: /search, pool: search, replicate: [GET, POST]}    # this POST only reads
  - {path: /logout, replicate: false}                        # this GET does not
