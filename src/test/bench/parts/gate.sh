# shellcheck shell=bash disable=SC2034,SC2154 # The parts share their variables.

# Runs nginx as `config nginx` sets it up, changed by a sed script: front NAME GATE UPSTREAM [SCRIPT]
front() {
  assign_port "$1"
  start_nginx "$1" "$("${image[@]}" config nginx --fragment --dir "$work/main" --listen "127.0.0.1:$port" \
    --cache-dir "$work/tags" --moorgate "127.0.0.1:${ports[$2]}" --registry "127.0.0.1:${ports[$3]}" | sed "${4:-}")"
}

start_registry() {
  assign_port registry
  "${image[@]}" config registry --behind-gate --dir "$work/main" --listen "127.0.0.1:$port" \
    --storage "$work/images" >"$work/registry.yml"
  OTEL_TRACES_EXPORTER=none start registry registry serve "$work/registry.yml"
  tar -cf "$work/layer.tar" -C "$bench" run
  crane append -f "$work/layer.tar" -t "127.0.0.1:$port/apps/web:1" &>/dev/null
}

measure_gate() {
  local path=/v2/apps/web/manifests/1 LOGIN=alice:$password
  assign_port yes
  start_nginx yes "server { listen 127.0.0.1:$port; keepalive_requests 100000; return 200; }"
  front gated main yes
  front waved yes yes
  compare "gate behind nginx, bcrypt 10" "always yes" "rate $(url gated)$path" "rate $(url waved)$path"
  if [ -z "$native" ]; then
    # What the framework alone costs.
    build_bare
    start_bare -XX:AOTMode=on "-XX:AOTCache=$work/bare.aot"
    front barely bare yes
    compare "the same" "bare Quarkus" "rate $(url gated)$path" "rate $(url barely)$path"
    stop barely bare
  fi
  stop gated waved yes

  start_registry
  front gated main registry
  front open main registry 's/auth_request \/_moorgate/auth_request off/'
  compare "manifest through nginx and the gate" "no gate" "rate $(url gated)$path" "rate $(url open)$path"
  stop gated open registry
}
