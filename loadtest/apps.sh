#!/usr/bin/env bash
# Sourced after common.sh, peers.sh and wiki.sh. The applications of loadtest/real. Each start function starts a tier, sets
# `title` and `rate`, in requests a second, and may change the defaults below. It writes $scratch/requests, where each line
# has a kind, a path, and for a POST a content type and a body, between tabs. NUMBER stands for a request's id.
# shellcheck disable=SC2034,SC2154 # The variables are shared with the script that sources this one.

: "${scratch:?}" "${root:?}"
apps=$root/loadtest/apps

ports=() servers=()     # Each backend's port and process
front=''                # The one address that hides them, if any
rounds=10 seconds=2     # The number of turns that each contender has, and their length
drain=0.1               # The seconds that copies have to end after a turn's last answer
warm_up=200             # The requests that warm a backend
workers=0               # The requests that a backend serves at once, or 0 for no limit
disturbance=pauses      # The pattern in neighbours.js
chatters=0 sticky_path= # Socket.IO's clients, and where each must be kept to one backend
host=''                 # By default each contender has a Host of its own, and so its own entries in a cache
compared=.+             # The part of an answer that must be the same through every contender
recipe=''               # tailcut's settings
haproxy_balance=leastconn nginx_balance=least_conn

# The requests that the backends have run, copies included, and how many of them missed a cache.
count_runs() { cat "$scratch"/backend-*.log | grep -cE 'GET /|GET OBJECT|^read|^wrote' || true; }
count_misses() { echo 0; }

# start_servers COUNT READY COMMAND...: backends that print READY. PORT in the command stands for each one's port.
start_servers() {
  local i port command=("${@:3}")
  for ((i = 0; i < $1; i++)); do
    port=$(free_port)
    "${command[@]//PORT/$port}" >"$scratch/backend-$port.log" 2>&1 &
    ports+=("$port") servers+=($!) started+=($!)
    await_line "$scratch/backend-$port.log" "$2"
  done
}

# Puts the Node programs, with their packages, in $scratch/node.
install_node_apps() {
  [[ -d $root/.ci/node/node_modules/socket.io && -d $root/.ci/node/node_modules/graphql-yoga ]] ||
    (cd "$root/.ci/node" && npm install --no-package-lock --no-audit --no-fund --silent)
  mkdir -p "$scratch/node"
  cp "$apps"/*.js "$root/.ci/node/package.json" "$scratch/node"
  ln -sfn "$root/.ci/node/node_modules" "$scratch/node/node_modules"
}

# The remote service that Node's pages and the caches call. Sets `upstream` to its port.
start_upstream() {
  upstream=$(free_port)
  node "$scratch/node/upstream.js" "$upstream" >"$scratch/upstream.log" &
  started+=($!)
  await_line "$scratch/upstream.log" Listening
}

start_wiki() {
  start_wikis
  ports=("${backends[@]##*:}") servers=("${wikis[@]:?}")
  sed -E 's/.*action=(history|parse).*|.*(search)=.*/\1\2\t&/; s|^/|view\t/|' "$scratch/targets" >"$scratch/requests"
  title=MediaWiki rate=14 rounds=15 seconds=4 drain=0.2 warm_up=0 workers=1 disturbance=spells
  # The rest of a page tells when and how fast it was made.
  compared='<title>[^<]+|"title":"[^"]+'
}

# Four JVMs with the collector that Java chooses in a small container. Each has room for about 40 MiB of old garbage.
start_jetty() {
  local classes=$scratch/jetty
  [[ -f /usr/share/java/jetty9-server.jar ]] || { echo "Jetty is needed; on Debian: apt-get install libjetty9-java" >&2 && exit 1; }
  classes+=$(printf ':/usr/share/java/%s.jar' servlet-api jetty9-{server,http,io,util})
  javac -Xlint:all,-path -Werror -cp "$classes" -d "$scratch/jetty" "$apps/Shop.java"
  { seq -f $'product\t/products/%.0f' 1 97 77600 && seq -f $'category\t/categories/%.0f' 200; } >"$scratch/requests"
  # With the quick compiler alone, a short warm-up leaves each proxy the same backends.
  start_servers 4 Listening java -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Xms136m -Xmx136m -Xmn32m -XX:+AlwaysPreTouch -cp "$classes" Shop PORT
  title=Jetty rate=150 warm_up=600 workers=200
}

start_gunicorn() {
  need gunicorn "gunicorn python3-flask"
  need sqlite3
  sqlite3 "$scratch/orders.db" <"$apps/orders.sql" >/dev/null
  { seq -f $'order\t/orders/%.0f' 1 211 147700 && seq -f $'customer\t/customers/%.0f' 200 && seq -f $'report\t/reports/%.0f' 100; } >"$scratch/requests"
  start_servers 3 Listening env ORDERS="$scratch/orders.db" PYTHONDONTWRITEBYTECODE=1 \
    gunicorn --pythonpath "$apps" --preload --workers 2 --bind 127.0.0.1:PORT --access-logfile - orders:app
  title=gunicorn rate=70 warm_up=60 workers=2
}

start_node() {
  { seq -f $'profile\t/profiles/%.0f' 500 && seq -f $'feed\t/feeds/%.0f' 200 && seq -f $'help\t/help/%.0f' 300; } >"$scratch/requests"
  start_upstream
  start_servers 3 Listening node "$scratch/node/portal.js" PORT "$upstream"
  title=Node rate=100 chatters=60 sticky_path=/socket.io recipe="routes: [{path: /socket.io, sticky-cookie: server}]"
}

start_objects() {
  local i
  need rclone "rclone, 1.65 or later"
  mkdir -p "$scratch/store/photos"
  for i in {1..200}; do head -c 16384 /dev/urandom >"$scratch/store/photos/$i.jpg"; done
  node "$scratch/node/presign.js" reader long-secret site.test /photos/{1..200}.jpg | sed 's/^/read\t/' >"$scratch/requests"
  start_servers 8 "Starting s3 server" rclone serve s3 --config /dev/null -vv --auth-key reader,long-secret --addr 127.0.0.1:PORT "$scratch/store"
  haproxy_mode=tcp start_haproxy roundrobin "" "${ports[@]/#/127.0.0.1:}"
  title="Object store" rate=60 warm_up=60 host=site.test front=${proxy#http://}
}

start_graphql() {
  # shellcheck disable=SC2016 # $id is a variable of GraphQL's.
  printf '%s\t/graphql\tapplication/json\t{"query": "%s($id: Int!) { %s }", "variables": {"id": NUMBER}}\n' \
    query "query Product" 'product(id: $id) { name }' \
    query "query Product" 'product(id: $id) { id name }' \
    query "query Product" 'product(id: $id) { id }' \
    query "query Related" 'related(id: $id) { id name }' \
    mutation "mutation Order" 'order(id: $id)' >"$scratch/requests"
  start_servers 4 Listening node "$scratch/node/catalog.js" PORT
  title=GraphQL rate=60 recipe="routes: [{path: /graphql, graphql: true}]"
}

start_prometheus() {
  local i start=1700000000
  need promtool prometheus
  awk -v start=$start 'BEGIN {
    print "# TYPE jobs counter"
    for (host = 0; host < 100; host++) for (t = 0; t < 3600; t += 15) printf "jobs_total{host=\"%d\",zone=\"%d\"} %d %d\n", host, host % 5, t * (host + 1), start + t
    print "# EOF"
  }' >"$scratch/samples"
  promtool tsdb create-blocks-from openmetrics "$scratch/samples" "$scratch/blocks" >/dev/null
  for i in {1..3}; do
    cp -r "$scratch/blocks" "$scratch/blocks-$i"
    start_servers 1 "ready to receive" prometheus --config.file=/dev/null --storage.tsdb.path="$scratch/blocks-$i" \
      --storage.tsdb.retention.time=100y --web.listen-address=127.0.0.1:PORT
  done
  printf '%s\t/api/v1/%s\tapplication/x-www-form-urlencoded\tquery=%s\n' \
    instant query "rate(jobs_total%7Bhost=%227%22%7D%5B5m%5D)&time=$((start + 1800))" \
    instant query "max(rate(jobs_total%5B5m%5D))&time=$((start + 3000))" \
    range query_range "max+by(zone)(rate(jobs_total%5B5m%5D))&start=$start&end=$((start + 3600))&step=60" >"$scratch/requests"
  # shellcheck disable=SC2317 # The script that sources this one calls it.
  count_runs() {
    printf 'http://127.0.0.1:%s/metrics\n' "${ports[@]}" | xargs curl -sSf --max-time 10 |
      awk '/^prometheus_http_requests_total.*api.v1.query/ { sum += $2 } END { print sum + 0 }'
  }
  title=Prometheus rate=40 warm_up=60
  recipe="routes: [{path: /api/v1/query, replicate: [GET, POST]}, {path: /api/v1/query_range, replicate: [GET, POST]}]"
}

# shellcheck disable=SC2317 # The script that sources this one calls the counters.
start_caches() {
  need varnishd varnish
  # So many that one request in 200 is the first for its page.
  seq -f $'page\t/pages/%.0f' 13 >"$scratch/requests"
  start_upstream
  # No page expires during a run, and no connection between two turns.
  start_servers 4 "Child starts" varnishd -F -j none -n "$scratch/varnish-PORT" -s malloc,16m -t 3600 -p timeout_idle=120 \
    -p thread_pools=1 -p thread_pool_min=20 -a 127.0.0.1:PORT -b "127.0.0.1:$upstream"
  counted() { printf '%s\n' "${ports[@]}" | xargs -I{} varnishstat -n "$scratch/varnish-{}" -1 -f "MAIN.$1" | awk '{ sum += $2 } END { print sum }'; }
  count_runs() { counted client_req; }
  count_misses() { counted cache_miss; }
  # shellcheck disable=SC2016 # The variable is nginx's.
  title=Varnish rate=130 recipe="placement: hash" haproxy_balance=$'uri whole\n  hash-type consistent' nginx_balance='hash $request_uri consistent'
}

start_streams() {
  printf 'first event\t/generate\tapplication/json\t{"prompt": "NUMBER"}\n' >"$scratch/requests"
  start_servers 4 Listening node "$scratch/node/tokens.js" PORT
  title=Streams rate=40 warm_up=4 haproxy_balance=$'leastconn\n  option http-no-delay'
  recipe="routes: [{path: /generate, replicate: true, race-until: first-event}]"
  # Each turn of a plain proxy waits 2 s for its stuck streams, so there is time for only one.
  contenders=(tailcut haproxy)
}
