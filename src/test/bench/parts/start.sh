# shellcheck shell=bash disable=SC2154 # The parts share their variables.

# Builds the service in bare/, and trains its AOT cache on the image's runtime.
build_bare() {
  [ ! -f "$work/bare.aot" ] || return 0
  cp -r "$bench/bare" "$work/bare"
  mvn --batch-mode --quiet --file "$work/bare" package \
    "-Dquarkus.version=$(sed -n 's/.*<quarkus.version>\(.*\)<.*/\1/p' pom.xml)" >&2
  start_bare "-XX:AOTCacheOutput=$work/bare.aot"
  fetch "$(url bare)/token"
  stop bare
}

start_bare() {
  assign_port bare
  start bare "$image_java" -XX:MaxRAM=256m "$@" "-Dquarkus.http.port=$port" \
    "-Dquarkus.management.port=$((port + 1))" -jar "$work/bare/target/quarkus-app/quarkus-run.jar"
}

# Milliseconds from the start of a process until it answers PATH: first_answer NAME PATH COMMAND...
first_answer() {
  local status
  "${@:3}"
  {
    printf 'GET %s HTTP/1.0\r\n\r\n' "$2" >&3
    read -r -t 60 _ status _ <&3
  } 3<>"/dev/tcp/127.0.0.1/${ports[$1]}"
  calculate '%.1f\n' "(${EPOCHREALTIME/./} - $started) / 1e3"
  [ "$status" = 200 ] || fail "$1 answered $status"
  stop "$1"
}

# compare_starts PEER OUR_COMMAND PEER_COMMAND
compare_starts() {
  local figures
  figures=$(ROUNDS=$((2 * ${ROUNDS:-5} + 1)) in_turns "$2" "$3")
  row "start to first token" "$(calculate "%.0f ms; $1 %.0f ms; ratio %.2f" "${figures/ /, }, ${figures/ / / }")"
}

measure_start() {
  local ask='?service=registry\&scope=repository:public/web:pull'
  local ours="first_answer fresh /token$ask start_moorgate fresh $work/main"
  if [ -z "${REALM:-}" ]; then
    compare_starts docker_auth "$ours" "first_answer docker_auth /auth$ask start_docker_auth"
    start_docker_auth
    memory_at_rest docker_auth /auth?service=registry
    stop docker_auth
  fi
  [ -z "$native" ] || return 0
  build_bare
  compare_starts "bare Quarkus" "$ours" "first_answer bare /token start_bare -XX:AOTMode=on -XX:AOTCache=$work/bare.aot"
  start_bare -XX:AOTMode=on "-XX:AOTCache=$work/bare.aot"
  memory_at_rest bare /token
  stop bare
}
