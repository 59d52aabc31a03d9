# shellcheck shell=bash disable=SC2034,SC2154 # The parts share their variables.
# The cache beside nginx, Distribution's proxy mode and a direct pull, and the one port of --with-registry.
# LAYER_MIB and CACHE_ENTRIES set the sizes.

# Runs Moorgate with one mirror, of the bare registry, and with these options.
start_cache() {
  local name=$1 state=$work/$1
  shift
  mkdir -p "$state"
  printf "alice:%s\n" "$hash" >"$state/htpasswd"
  assign_port "$name-front"
  FRONT=$port UPSTREAM=$(url registry) fill mirror.yaml >"$state/moorgate.yaml"
  assign_port "$name"
  DOCKER_CONFIG=$work start "$name" "${image[@]}" serve --dir "$state" --listen "127.0.0.1:$port" \
    --tls-listen "127.0.0.1:$((port + 1))" --management-listen "127.0.0.1:$((port + 2))" "$@"
  until grep -q 'Moorgate listens' "$work/$name.log"; do sleep 0.1; done
}

# Uploads the layer in one request: upload URL [CURL_OPTION...]
upload() {
  local place
  place=$(fetch -X POST -w '%header{location}' "${@:2}" "$1/v2/apps/large/blobs/uploads/")
  fetch -T "$work/layer" "${@:2}" "$1$place&digest=$layer"
}

# Prints the seconds of both commands, and the first one's share of the second one's speed.
compare_seconds() {
  local figures
  figures=$(in_turns "$3" "$4")
  row "$1" "$(calculate "%.2f s; $2 %.2f s; share of its speed %.2f" "${figures/ /, }, ${figures#* } / ${figures% *}")"
}

first_pull() {
  rm -rf "$work/cached/up.test/blobs"
  seconds_of verified "$1"
  # The client has the layer before the disk does.
  while [ -n "$(ls -A "$work/cached/up.test/incoming")" ]; do sleep 0.1; done
}

# As every registry client does.
verified() { curl --silent --fail --noproxy '*' "$@" | openssl sha256 | grep -q "${layer#*:}"; }

token_latency() { LOGIN=alice:$password load "${ROUND_SECONDS:-3}" 4 "$(url cache)/token" | figure p95; }

# Fills the folder with files as the cache keeps its names, and has them counted.
memory_with_entries() {
  local count=${CACHE_ENTRIES:-100000} names=$work/crowded/up.test/names
  start_cache few --cache-dir "$work/empty"
  mkdir -p "$names"
  seq "$count" | (cd "$names" && split -l 1 -a 6)
  start_cache many --cache-dir "$work/crowded"
  fetch "$(url few)/v2/up.test/apps/web/manifests/1"
  fetch "$(url many)/v2/up.test/apps/web/manifests/1"
  row "memory with $count entries" "$(memory many VmHWM); with none $(memory few VmHWM)"
  stop few many
}

through_one_port() {
  local direct front token
  start_cache oneport --with-registry
  front=http://127.0.0.1:${ports[oneport-front]}
  direct=http://$(sed -n 's/^  addr: "\(.*\)"/\1/p' "$work/oneport/registry/config.yml")
  token="Authorization: Bearer $(curl --silent --fail --noproxy '*' --user "alice:$password" \
    "$front/token?scope=repository:apps/large:pull,push" | sed 's/.*"access_token":"\([^"]*\)".*/\1/')"
  compare_seconds "push through --with-registry's port" direct \
    "seconds_of upload $front -H '$token'" "seconds_of upload $direct -H '$token'"
  compare_seconds "pull through it" direct \
    "seconds_of verified $front/v2/apps/large/blobs/$layer -H '$token'" \
    "seconds_of verified $direct/v2/apps/large/blobs/$layer -H '$token'"
  stop oneport
}

measure_mirror() {
  local layer blob before quiet manifest=apps/web/manifests/1
  start_registry
  head -c "${LAYER_MIB:-2048}M" /dev/urandom >"$work/layer"
  layer=sha256:$(openssl sha256 -r "$work/layer" | cut -d' ' -f1)
  upload "$(url registry)"
  start_cache cache --cache-dir "$work/cached"
  blob=$(url cache)/v2/up.test/apps/large/blobs/$layer

  assign_port peer
  PORT=$port WORK=$work UPSTREAM=$(url registry) fill proxy-mode.yml >"$work/peer.yml"
  OTEL_TRACES_EXPORTER=none start peer registry serve "$work/peer.yml"
  compare "cached manifest, by tag" "Distribution's proxy mode" "rate $(url cache)/v2/up.test/$manifest" "rate $(url peer)/v2/$manifest"
  manifest=apps/web/manifests/$(crane digest "127.0.0.1:${ports[registry]}/apps/web:1")
  compare "cached manifest, by digest" "Distribution's proxy mode" "rate $(url cache)/v2/up.test/$manifest" "rate $(url peer)/v2/$manifest"

  before=$(memory cache VmRSS)
  compare_seconds "first pull of a layer" direct "first_pull $blob" "seconds_of verified $(url registry)/v2/apps/large/blobs/$layer"
  row "memory over that layer" "$before before, $(memory cache VmRSS) after"

  assign_port files
  start_nginx files "server { listen 127.0.0.1:$port; sendfile on; root $work; }"
  compare_seconds "cached layer" nginx "seconds_of fetch $blob" "seconds_of fetch $(url files)/layer"

  ROUND_SECONDS=${WARM_SECONDS:-15} token_latency >/dev/null
  quiet=$(in_turns token_latency)
  (while fetch "$blob"; do :; done) &
  pids[flow]=$!
  row "token's p95 while a layer flows" "$(in_turns token_latency) ms; at rest $quiet ms"
  stop flow files peer cache

  memory_with_entries
  through_one_port
  stop registry
}
