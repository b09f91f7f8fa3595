#!/usr/bin/env bash
# Sourced after common.sh and wiki.sh. The applications of loadtest/real. Each start function leaves its backends warm and
# logging their requests to $scratch/backend-*.log, writes the paths to ask for in $scratch/targets, and sets:
#   backends, servers             the flags that name the backends, and the ids of all the processes whose work counts
#   workers                       the requests that a backend serves at once, or 0 for no limit
#   sticky_path                   where a client must be kept to one backend, if anywhere
#   rate                          requests a second
#   first_seconds, later_seconds  the two parts of a run
#   kinds                         JSON: each kind's name, and a pattern that finds its paths
# shellcheck disable=SC2034 # The script that sources this one reads them.

: "${scratch:?}" "${root:?}"
apps=$root/loadtest/apps
servers=()

stop_application() {
  ((${#servers[@]} == 0)) || { kill "${servers[@]}" && wait "${servers[@]}"; } || true
  servers=() backends=() sticky_path=
  rm -f "$scratch"/backend-*.log
}

# start_server PORT COMMAND...: a backend that says "Listening", or else `ready`, when it is ready.
start_server() {
  "${@:2}" >"$scratch/backend-$1.log" 2>&1 &
  servers+=($!) started+=($!) backends+=("--backend=http://127.0.0.1:$1")
  await_line "$scratch/backend-$1.log" "${ready:-Listening}"
}

# warm PORT COUNT: asks a backend for so many of the targets, a few at a time.
warm() {
  shuf -rn "$2" "$scratch/targets" | sed "s|^|http://127.0.0.1:$1|" | xargs curl -sSf --parallel --parallel-max 8 --no-progress-meter >/dev/null
}

start_wiki() {
  start_wikis
  servers=("${wikis[@]:?}") workers=1 rate=14 first_seconds=30 later_seconds=70
  kinds='{"view": "title=Page_[0-9]+$", "history": "action=history", "search": "search=", "parse": "action=parse"}'
}

# Four JVMs with the collector that Java chooses in a small container. Each has room for about 40 MiB of old garbage.
start_jetty() {
  local port first classes=$scratch/jetty
  [[ -f /usr/share/java/jetty9-server.jar ]] || { echo "Jetty is needed; on Debian: apt-get install libjetty9-java" >&2 && exit 1; }
  classes+=$(printf ':/usr/share/java/%s.jar' servlet-api jetty9-{server,http,io,util})
  javac -Xlint:all,-path -Werror -cp "$classes" -d "$scratch/jetty" "$apps/Shop.java"
  { seq -f /products/%.0f 1 97 77600 && seq -f /categories/%.0f 200; } >"$scratch/targets"
  first=$(free_port)
  for ((port = first; port < first + 4; port++)); do
    # With the quick compiler alone, a short warm-up leaves each proxy the same backends.
    start_server "$port" java -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Xms136m -Xmx136m -Xmn32m -XX:+AlwaysPreTouch \
      "-Xlog:gc:file=$scratch/collector-$((port - first + 1)).log:time" -cp "$classes" Shop "$port"
    # Unequal warm-ups leave the heaps unequally full, as they are on servers that were not started together.
    warm "$port" $((600 + 90 * (port - first)))
  done
  workers=200 rate=150 first_seconds=10 later_seconds=20
  kinds='{"product": "^/products/", "category": "^/categories/"}'
}

# Three servers of two synchronous workers.
start_gunicorn() {
  local port first
  need gunicorn "gunicorn python3-flask"
  need sqlite3
  rm -f "$scratch"/orders.db*
  sqlite3 "$scratch/orders.db" <"$apps/orders.sql" >/dev/null
  { seq -f /orders/%.0f 1 211 147700 && seq -f /customers/%.0f 200 && seq -f /reports/%.0f 100; } >"$scratch/targets"
  first=$(free_port)
  for ((port = first; port < first + 3; port++)); do
    start_server "$port" env ORDERS="$scratch/orders.db" PYTHONDONTWRITEBYTECODE=1 \
      gunicorn --pythonpath "$apps" --preload --workers 2 --bind "127.0.0.1:$port" --access-logfile - orders:app
    warm "$port" 60
  done
  workers=2 rate=70 first_seconds=10 later_seconds=20
  kinds='{"order": "^/orders/", "customer": "^/customers/", "report": "^/reports/"}'
}

# Puts the Node programs, with their packages, in $scratch/node.
install_node_apps() {
  need npm
  [[ -d $root/.ci/node/node_modules/socket.io && -d $root/.ci/node/node_modules/graphql-yoga ]] ||
    (cd "$root/.ci/node" && npm install --no-package-lock --no-audit --no-fund --silent)
  mkdir -p "$scratch/node"
  cp "$apps"/*.js "$root/.ci/node/package.json" "$scratch/node"
  ln -sfn "$root/.ci/node/node_modules" "$scratch/node/node_modules"
}

# Three servers, and the service that they call.
start_node() {
  local port first
  install_node_apps
  { seq -f /profiles/%.0f 500 && seq -f /feeds/%.0f 200 && seq -f /help/%.0f 300; } >"$scratch/targets"
  first=$(free_port)
  start_server "$first" node "$scratch/node/upstream.js" "$first"
  backends=()
  for ((port = first + 1; port < first + 4; port++)); do
    start_server "$port" node "$scratch/node/portal.js" "$port" "$first"
    warm "$port" 300
  done
  workers=0 sticky_path=/socket.io rate=100 first_seconds=10 later_seconds=20
  kinds='{"help": "^/help/", "profile": "^/profiles/", "feed": "^/feeds/", "chat": "^/socket.io"}'
}
