#!/usr/bin/env bash
# Sourced after common.sh. An nginx origin, and HAProxy, nginx and Traefik in front of it, each set up for speed.

: "${scratch:?}"

# start_origin COUNT: serves /large (1 MiB), a 500 under /broken and 1 KiB elsewhere, on so many addresses, and fills
# `origins` with them.
start_origin() {
  local port i
  port=$(free_port)
  origins=()
  for ((i = 0; i < $1; i++)); do
    origins+=("127.0.$((i / 250)).$((i % 250 + 1)):$port")
  done
  chmod 755 "$scratch"
  head -c 1048576 /dev/urandom >"$scratch/large"
  run_nginx origin "worker_processes 1;" "server {
    $(printf 'listen %s backlog=4096; ' "${origins[@]}")
    location / { return 200 '$(printf '%01024d' 0)'; }
    location /broken { return 500; }
    location = /large { root $scratch; sendfile on; open_file_cache max=10; }
  }"
}

# run_nginx NAME MAIN HTTP
run_nginx() {
  cat >"$scratch/$1.conf" <<EOF
daemon off; pid $scratch/$1.pid; error_log stderr notice; worker_rlimit_nofile $(ulimit -Hn); $2
events { worker_connections 16000; }
http {
  access_log off; keepalive_requests 1000000000; keepalive_timeout 10m; client_body_temp_path $scratch; proxy_temp_path $scratch;
  $3
}
EOF
  rm -f "$scratch/$1.log"
  nginx -e stderr -c "$scratch/$1.conf" 2>"$scratch/$1.log" &
  started+=($!)
  await_line "$scratch/$1.log" "start worker process "
}

# start_nginx ADDRESS...: sets `proxy_pid` and `proxy`, as start_proxy does. `nginx_balance` replaces round robin, and
# with `peers_log` set it keeps an access log.
# nginx has no sticky cookie, and Socket.IO's manual has it hash the client's address. Here all clients share one address,
# so requests under `sticky_path` are hashed by their `client` parameter.
start_nginx() {
  local port servers
  port=$(free_port)
  servers="$(printf 'server %s; ' "$@") keepalive 4096; keepalive_requests 1000000000;"
  run_nginx proxy "worker_processes auto;" "upstream tier { ${nginx_balance:+zone tier 1m; $nginx_balance;} $servers }
  ${sticky_path:+upstream sticky { hash \$arg_client consistent; $servers \}}
  server {
    listen 127.0.0.1:$port reuseport; ${peers_log:+access_log $scratch/nginx-access.log combined buffer=64k;}
    proxy_http_version 1.1; proxy_set_header Connection ''; proxy_set_header Host \$http_host;
    proxy_set_header X-Forwarded-For \$remote_addr; proxy_buffers 8 64k; proxy_max_temp_file_size 0;
    location / { proxy_pass http://tier; }
    ${sticky_path:+location $sticky_path { proxy_pass http://sticky; \}}
  }"
  proxy_pid=${started[-1]}
  proxy=http://127.0.0.1:$port
}

# start_haproxy BALANCE SERVER-OPTIONS ADDRESS...: with `peers_log` set, it logs each request to $scratch/haproxy.log.
# A cookie keeps each client's requests under `sticky_path` to one server. With `haproxy_mode=tcp`, it balances connections.
start_haproxy() {
  local port address i=0
  port=$(free_port)
  {
    printf '%s\n' global "  maxconn 4000" "  tune.bufsize 65536" defaults "  mode ${haproxy_mode:-http}" "  timeout connect 3s" "  timeout client 30s" \
      "  timeout server 30s" "listen tier" "  bind 127.0.0.1:$port" "  balance $1" "  http-reuse always" "  option forwardfor"
    [[ -z ${peers_log:-} ]] || printf '%s\n' "  option httplog" "  log stdout format raw local0"
    for address in "${@:3}"; do
      echo "  server b$((++i)) $address $2"
    done
    if [[ -n ${sticky_path:-} ]]; then
      printf '%s\n' "  use_backend sticky if { path_beg $sticky_path }" "backend sticky" "  balance $1" "  http-reuse always" \
        "  cookie server insert indirect nocache"
      for address in "${@:3}"; do
        echo "  server b$((++i)) $address cookie b$i"
      done
    fi
  } >"$scratch/haproxy.cfg"
  rm -f "$scratch/haproxy.log"
  haproxy -W -db -f "$scratch/haproxy.cfg" >"$scratch/haproxy.log" 2>&1 &
  proxy_pid=$!
  started+=("$proxy_pid")
  await_line "$scratch/haproxy.log" "Loading success"
  proxy=http://127.0.0.1:$port
  export proxy
}

# Whether there is a Traefik with the strategy leasttime, which came with 3.6.
has_traefik() {
  local version
  version=$(traefik version 2>/dev/null | awk '$1 == "Version:" { print $2 }') &&
    [[ $version == [0-9]* ]] && printf '%s\n' 3.6 "$version" | sort -CV
}

# start_traefik ADDRESS...: sets `proxy_pid` and `proxy`. A cookie keeps each client's requests under `sticky_path` to one server.
start_traefik() {
  local port balancer sticky=
  [[ -z ${sticky_path:-} ]] || sticky="sticky: {rule: 'PathPrefix(\"$sticky_path\")', service: sticky}"
  port=$(free_port)
  balancer="strategy: leasttime, servers: [$(printf '{url: "http://%s"}, ' "$@")]"
  cat >"$scratch/traefik-routes.yaml" <<EOF
http:
  routers:
    tier: {rule: 'PathPrefix("/")', service: tier}
    ready: {rule: 'Path("/traefik-ready")', service: ping@internal}
    $sticky
  services:
    tier: {loadBalancer: {$balancer}}
    sticky: {loadBalancer: {$balancer, sticky: {cookie: {name: server}}}}
EOF
  traefik --global.checkNewVersion=false --global.sendAnonymousUsage=false --ping.manualRouting=true \
    "--entryPoints.web.address=127.0.0.1:$port" "--providers.file.filename=$scratch/traefik-routes.yaml" >"$scratch/traefik.log" 2>&1 &
  proxy_pid=$!
  started+=("$proxy_pid")
  proxy=http://127.0.0.1:$port
  await_url "$proxy/traefik-ready" || { cat "$scratch/traefik.log" >&2 && exit 1; }
}

# await_url URL: waits for about half a minute for it to answer with success.
await_url() {
  for _ in {1..300}; do
    curl -sf --max-time 5 -o /dev/null "$1" && return
    sleep 0.1
  done
  echo "$1 did not answer" >&2
  return 1
}
