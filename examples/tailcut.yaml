# A configuration for `tailcut serve -c`. These backends are the ones that `tailcut backends --count 4` starts.
listen: 127.0.0.1:8080
admin: 127.0.0.1:9901
backends:
  - http://127.0.0.1:9001
  - http://127.0.0.1:9002
  - http://127.0.0.1:9003
  - http://127.0.0.1:9004
slots: auto       # or the workers that each backend has
policy: auto
objective: p99
timeout: auto     # 30s, or a gRPC call's own deadline
