#!/usr/bin/env bash
# Sourced after common.sh. Sets up a MediaWiki on SQLite in the scratch directory, leaving the system's own untouched.

: "${scratch:?}"
mediawiki=/usr/share/mediawiki

# Thirty pages of random words, from half a kilobyte to a hundred.
write_pages() {
  awk -v directory="$1" '
    function words(count,  text) { while (count--) text = text " " vocabulary[int(rand() * 2000)]; return text }
    BEGIN {
      srand(1)
      for (i = 0; i < 2000; i++) for (n = 3 + rand() * 6; n > 0; n--) vocabulary[i] = vocabulary[i] sprintf("%c", 97 + rand() * 20)
      for (page = 0; page < 30; page++) {
        for (size = 0; size < 500 * 200 ^ (page / 29); size += length(section)) {
          section = "==" words(2) " ==\n" words(50) " [[Page " int(rand() * 30) "]].\n*" words(5) "\n"
          printf "%s", section > (directory "/Page_" page ".txt")
        }
      }
      # Seven views in ten, and one each of a history, a search and a parse.
      for (page = 0; page < 30; page++) {
        for (i = 0; i < 7; i++) print "/index.php?title=Page_" page
        print "/index.php?title=Page_" page "&action=history"
        print "/index.php?fulltext=1&search=" vocabulary[page]
        print "/api.php?action=parse&format=json&page=Page_" page
      }
    }' >"$scratch/targets"
}

install_wiki() {
  rm -rf "$scratch/wiki"
  mkdir -p "$scratch"/wiki/{db,cache,pages}
  php "$mediawiki/maintenance/install.php" --dbtype sqlite --dbpath "$scratch/wiki/db" --dbname wiki --skins Vector \
    --confpath "$scratch/wiki" --server http://127.0.0.1 --scriptpath "" --pass "$(head -c 18 /dev/urandom | base64)" Bench Admin
  cat >>"$MW_CONFIG_FILE" <<EOF
\$wgPingback = \$wgUseInstantCommons = \$wgEnableEmail = false;
\$wgJobRunRate = 0;
\$wgCacheDirectory = '$scratch/wiki/cache';
\$wgLocalisationCacheConf['store'] = 'array';
\$wgMainCacheType = \$wgParserCacheType = \$wgMessageCacheType = CACHE_ACCEL;
${wiki_settings:-}
EOF
  write_pages "$scratch/wiki/pages"
  php "$mediawiki/maintenance/importTextFiles.php" "$scratch"/wiki/pages/*
  php "$mediawiki/maintenance/runJobs.php"
  php "$mediawiki/maintenance/rebuildtextindex.php"
  # In its default mode, SQLite lets one writer hold up every backend.
  php -r "(new SQLite3('$scratch/wiki/db/wiki.sqlite'))->exec('pragma journal_mode=wal');"
}

# Four backends of one worker, each with its caches warm. Sets `backends`, and `wikis` to their process ids.
start_wikis() {
  local port first
  if [[ ! -d $mediawiki ]] || ! php -r 'exit((int) !(extension_loaded("apcu") && extension_loaded("sqlite3")));'; then
    echo "MediaWiki is needed; on Debian: apt-get install --no-install-recommends mediawiki php-cli php-sqlite3 php-apcu" >&2
    exit 1
  fi
  export MW_CONFIG_FILE=$scratch/wiki/LocalSettings.php
  install_wiki >"$scratch/wiki.log"
  first=$(free_port)
  backends=() wikis=()
  for ((port = first; port < first + 4; port++)); do
    php -d opcache.enable_cli=1 -d opcache.validate_timestamps=0 -d apc.enable_cli=1 -d apc.shm_size=128M \
      -S "127.0.0.1:$port" -t "$mediawiki" >"$scratch/backend-$port.log" 2>&1 &
    wikis+=($!) started+=($!) backends+=("--backend=http://127.0.0.1:$port")
    await_line "$scratch/backend-$port.log" started
    sort -u "$scratch/targets" | sed "s|^|http://127.0.0.1:$port|" | xargs curl -sSf >/dev/null
  done
}

# neighbour PID SEED: for about 2 s in every 8, at random, stops the process for 20 of each 25 ms.
neighbour() {
  local pause periods period quiet tick
  trap 'kill -CONT "$1"; exit' TERM
  exec {pause}<> <(:)
  mapfile -t periods < <(awk -v seed="$2" 'BEGIN { srand(seed); for (i = 0; i < 500; i++) print int(-240 * log(1 - rand())), int(-80 * log(1 - rand())) }')
  for period in "${periods[@]}"; do
    printf -v quiet %d.%03d $((${period% *} / 40)) $((${period% *} % 40 * 25 + 1))
    read -rt "$quiet" -u "$pause" || true
    for ((tick = 0; tick < ${period#* }; tick++)); do
      kill -STOP "$1"
      read -rt 0.02 -u "$pause" || true
      kill -CONT "$1"
      read -rt 0.005 -u "$pause" || true
    done
  done
}

# start_neighbours SEED: gives each backend a noisy neighbour.
start_neighbours() {
  local i
  neighbours=()
  for i in "${!wikis[@]}"; do
    neighbour "${wikis[i]}" "$((10 * $1 + i))" &
    neighbours+=($!) started+=($!)
  done
}

stop_neighbours() {
  { kill "${neighbours[@]}" && wait "${neighbours[@]}"; } || true
}
