# shellcheck shell=bash disable=SC2034,SC2154 # The parts share their variables.
# Starts and stops the programs under test, all on loopback.

# The image's own runtime, program and AOT cache, sized as in a container with a limit of 256 MiB.
image_java=$PWD/target/image/runtime/opt/java/bin/java
image_program=$PWD/target/image/program/opt/moorgate
image=("$image_java" -XX:MaxRAM=256m -XX:AOTMode=on "-XX:AOTCache=$image_program/moorgate.aot"
  -jar "$image_program/quarkus-run.jar")
native=''

# The native executable takes the image's place, at the same size.
use_native() {
  native=$PWD/target/moorgate-$(sed -n 's|^  <version>\(.*\)</version>$|\1|p' pom.xml)-runner
  image=("$native" -XX:MaxRAM=256m)
}

runtime() {
  if [ -n "$native" ]; then
    calculate 'a native executable of %.0f MB\n' "$(stat -c %s "$native") / 1e6"
  else
    "$image_java" --version | sed -n 1p
  fi
}

password=benchmark
declare -A pids ports
next_port=$((19000 + 100 * ${MOORGATE_CLUSTER_SLOT:-0}))

open_workplace() {
  work=$(mktemp -d)
  # nginx's workers run as another user.
  chmod 755 "$work"
  trap 'stop "${!pids[@]}"; rm -rf "$work"' EXIT
  hash=$(htpasswd -niBC 10 any <<<"$password" | sed -n 's/^any://p')
}

is_stale() { [ ! -f "$1" ] || [ -n "$(find pom.xml src/main -newer "$1" -print -quit)" ]; }

build_moorgate() {
  local package=(mvn --batch-mode --quiet package -Dmaven.test.skip -DskipArchive)
  if [ -z "$native" ] && is_stale "$image_program/moorgate.aot"; then
    "${package[@]}" -Pimage -Djib.skip >&2
  elif [ -n "$native" ] && is_stale "$native"; then
    GRAALVM_HOME=$(src/test/testbed/native/locate) "${package[@]}" -Pnative >&2
  fi
  forget "${image[0]}" "$image_program/moorgate.aot" "$(command -v auth_server)"
}

# Drops files from the page cache. One that was just written sits there in large pieces, each of which
# counts as resident when a byte of it is read.
forget() {
  local file
  for file; do
    [ ! -f "$file" ] || { sync "$file" && dd "if=$file" iflag=nocache count=0 status=none; }
  done
}

# Gives NAME its ports, and its first one as $port.
assign_port() {
  [ -n "${ports[$1]:-}" ] || ports[$1]=$((next_port += 3))
  port=${ports[$1]}
}

url() { echo "http://127.0.0.1:${ports[$1]}"; }

# Starting `sleep` would take longer than the wait.
exec {silence}<> <(:)
pause() { read -rt 0.001 -u "$silence" || true; }

# Runs a command in the background until `stop NAME`, and waits until its port answers.
start() {
  local name=$1 deadline=$((SECONDS + 60))
  shift
  started=${EPOCHREALTIME/./}
  "$@" >"$work/$name.log" 2>&1 &
  pids[$name]=$!
  until true 2>/dev/null <>"/dev/tcp/127.0.0.1/${ports[$name]}"; do
    if ((SECONDS > deadline)) || ! kill -0 "${pids[$name]}" 2>/dev/null; then
      fail "$name did not start: $(tail -n 5 "$work/$name.log")"
    fi
    pause
  done
}

stop() {
  local name
  for name; do
    kill "${pids[$name]}" 2>/dev/null || true
    wait "${pids[$name]}" || true
    unset "pids[$name]"
  done
}

# Makes a state directory with the users alice, bob and carol, and prints its path.
new_state() {
  mkdir "$work/$1"
  cp "$bench/configs/moorgate.yaml" "$work/$1"
  printf "%s:$hash\n" alice bob carol >"$work/$1/htpasswd"
  echo "$work/$1"
}

# The audit log is on, as it is by default, and goes to a file.
start_moorgate() {
  assign_port "$1"
  start "$1" "${image[@]}" serve --dir "$2" --listen "127.0.0.1:$port" \
    --tls-listen "127.0.0.1:$((port + 1))" --management-listen "127.0.0.1:$((port + 2))"
}

# It signs with Moorgate's key, so both sign with P-256.
start_docker_auth() {
  command -v auth_server >/dev/null || fail "put docker_auth's auth_server on the PATH, or give --realm"
  assign_port docker_auth
  openssl ec -in "$work/main/signing/tls.key" -out "$work/docker_auth.key" 2>/dev/null
  PORT=$port HASH=$hash WORK=$work fill docker_auth.yml >"$work/docker_auth.yml"
  start docker_auth auth_server -logtostderr "$work/docker_auth.yml"
}

# Runs nginx with these lines inside http { }.
start_nginx() {
  SITE=$2 PREFIX=$work/$1 fill nginx.conf >"$work/$1.conf"
  start "$1" nginx -e stderr -c "$work/$1.conf"
}

# Prints configs/FILE with each @NAME@ replaced by that variable.
fill() {
  local text name
  text=$(<"$bench/configs/$1")
  while [[ $text =~ @([A-Z]+)@ ]]; do
    name=${BASH_REMATCH[1]}
    text=${text//"@$name@"/"${!name}"}
  done
  echo "$text"
}

fetch() { curl --silent --show-error --fail --noproxy '*' --max-time 60 --output /dev/null "$@"; }
