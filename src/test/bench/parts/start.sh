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

# Seconds from a start until PATH is answered: first_answer NAME PATH COMMAND...
first_answer() {
  local start
  start=$(now)
  "${@:3}"
  # Moorgate tries each port for a moment before it listens there.
  until fetch "$(url "$1")$2" 2>/dev/null; do
    kill -0 "${pids[$1]}" || fail "$1 has ended"
    sleep 0.01
  done
  seconds_since "$start"
  stop "$1"
}

measure_start() {
  local ask='?service=registry\&scope=repository:public/web:pull' figures
  build_bare
  figures=$(ROUNDS=$((2 * ${ROUNDS:-5} + 1)) in_turns \
    "first_answer fresh /token$ask start_moorgate fresh $work/main" \
    "first_answer bare /token start_bare -XX:AOTMode=on -XX:AOTCache=$work/bare.aot")
  row "start to first token" "$(calculate '%.2f s; bare Quarkus %.2f s; ratio %.2f' "${figures/ /, }, ${figures/ / / }")"
  if [ -z "${REALM:-}" ]; then
    figures=$(in_turns "first_answer docker_auth /auth$ask start_docker_auth")
    row "start of docker_auth" "$figures s"
  fi
  start_bare -XX:AOTMode=on "-XX:AOTCache=$work/bare.aot"
  fetch "$(url bare)/token"
  row "memory of bare Quarkus at rest" "$(memory bare VmRSS)"
  stop bare
}
