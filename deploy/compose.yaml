# docker compose -f deploy/compose.yaml up --build
# Grafana is then at http://127.0.0.1:3000, the live page at http://127.0.0.1:9901, and the proxy at port 8080.
x-tailcut: &tailcut
  build: { context: .., dockerfile: deploy/Dockerfile }
  mem_limit: 640m
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  backends:
    <<: *tailcut
    command: [backends, --listen, ":9001", --count, "8"]

  tailcut:
    <<: *tailcut
    command: [serve, --config, /etc/tailcut/tailcut.yaml]
    volumes: ["./compose:/etc/tailcut:ro"]
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:9901:9901"]
    depends_on: [backends]
    stop_grace_period: 30s

  load:
    <<: *tailcut
    command: [load, "http://tailcut:8080/", --rate, "200", --duration, 1h]
    depends_on: [tailcut]

  prometheus:
    image: prom/prometheus:v2.53.0
    volumes:
      - ./compose/prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ../grafana/rules.yaml:/etc/prometheus/rules.yaml:ro

  grafana:
    image: grafana/grafana:11.3.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/tailcut/dashboards/tailcut-tails.json
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/tailcut/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]
