#!/usr/bin/env bash
# Sourced by the benchmarks. Gives them a scratch directory, and ends every process that they start.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tailcut=$root/bin/tailcut
scratch=$(mktemp -d)
started=()

clean_up() {
  kill "${started[@]}" 2>/dev/null || true
  kill -CONT "${started[@]}" 2>/dev/null || true
  wait
  rm -rf "$scratch"
}
trap clean_up EXIT

# need COMMAND [PACKAGE]
need() {
  command -v "$1" >/dev/null || {
    echo "$1 is needed; on Debian: apt-get install ${2:-$1}" >&2
    exit 1
  }
}

# free_port: a port that is not in use, and nor are the three after it.
free_port() {
  local port offset
  while port=$((20000 + RANDOM % 10000)); do
    for offset in 0 1 2 3; do
      grep -qsi ":$(printf %04x $((port + offset))) " /proc/net/tcp /proc/net/tcp6 && continue 2
    done
    echo "$port" && return
  done
}

# status FILTER: applies a jq filter to the proxy's first pool.
status() {
  curl -sS "$admin/status" | jq -r ".pools[0] | $1"
}

# await_line FILE PATTERN: waits up to a minute for a process to log that it is ready.
await_line() {
  for _ in {1..3000}; do
    grep -qs "$2" "$1" && return
    sleep 0.02
  done
  cat "$1" >&2
  exit 1
}

# start_backends FLAG...: fills the array `backends` with the flags that name them.
start_backends() {
  rm -f "$scratch/backends.log"
  "$tailcut" backends --listen 127.0.0.1:0 "$@" >"$scratch/backends" 2>"$scratch/backends.log" &
  started+=($!)
  await_line "$scratch/backends.log" "mean service time"
  mapfile -t backends < <(sed 's/^/--backend=/' "$scratch/backends")
}

# start_proxy FLAG...: a cold tailcut in front of the backends. Sets `proxy_pid`, `proxy` and `admin`.
start_proxy() {
  rm -f "$scratch/proxy.log"
  "$tailcut" serve --listen 127.0.0.1:0 --admin 127.0.0.1:0 "${backends[@]}" "$@" 2>"$scratch/proxy.log" &
  proxy_pid=$!
  started+=("$proxy_pid")
  await_line "$scratch/proxy.log" "listening on"
  proxy=http://$(sed -n 's/.*listening on \([^,]*\),.*/\1/p' "$scratch/proxy.log")
  admin=http://$(sed -n 's/.*admin on \([^,]*\),.*/\1/p' "$scratch/proxy.log")
  export proxy admin
}

stop_proxy() {
  kill "$proxy_pid"
  wait "$proxy_pid" || true
}

# run_class JVM_OPTION... CLASS ARGUMENT...: runs a program from loadtest/java.
run_class() {
  (cd "$root" && mvn --batch-mode --quiet -Dquick test-compile >&2)
  "$tailcut" --version >/dev/null
  java -XX:+UseSerialGC -cp "$root/target/tailcut.jar:$root/target/test-classes:$root/src/test/resources" "$@"
}

plan_label() {
  curl -sS "$admin/live.json" | jq -r .plan
}

# write_report DIRECTORY TITLE: report.md and its plots, from the points.jsonl there.
write_report() {
  run_class -Dfile.encoding=UTF-8 dev.tailcut.bench.SweepReport "$@"
  cat "$1/report.md"
}
