# shellcheck shell=bash disable=SC2154 # The parts share their variables.
# Takes figures in turns, and prints them.

fail() {
  echo "bench: $1" >&2
  exit 1
}

row() { printf '%-44s %s\n' "$1" "$2"; }

# Prints an expression of awk's with a format of printf's.
calculate() { awk "BEGIN { printf \"$1\", $2 }"; }

now() { echo "${EPOCHREALTIME/./}"; }

seconds_since() { calculate '%.3f\n' "($(now) - $1) / 1e6"; }

seconds_of() {
  local start
  start=$(now)
  "$@" >/dev/null
  seconds_since "$start"
}

median() { sort -g "$1" | awk '{ all[NR] = $1 } END { print all[int((NR + 1) / 2)] }'; }

# Runs each COMMAND, which prints one figure, ROUNDS times in turn. Prints their medians.
in_turns() {
  local round side
  rm -f "$work"/side-*
  for ((round = 0; round < ${ROUNDS:-5}; round++)); do
    for ((side = 1; side <= $#; side++)); do eval "${!side}" >>"$work/side-$side"; done
  done
  for ((side = 1; side <= $#; side++)); do median "$work/side-$side"; done | xargs
}

# Runs wrk with loads/SCRIPT.lua, if one is named, and keeps its report. LOGIN is NAME:PASSWORD.
#   load SECONDS CONNECTIONS URL [SCRIPT]
load() {
  AUTHORIZATION=${LOGIN:+Basic $(printf %s "$LOGIN" | base64 -w0)} LUA_PATH="$bench/loads/?.lua" \
    wrk -t1 "-d$1" "-c$2" --timeout 30 -s "$bench/loads/${4:-plain}.lua" "$3" -- "$bench/loads"
}

# Prints the figure NAME of such a report. A load that met anything but success counts for nothing.
figure() {
  local report
  report=$(cat)
  grep -qx 'faults 0' <<<"$report" || fail "a load met faults: $report"
  awk -v name="$1" '$1 == name { print $2 }' <<<"$report"
}

# Requests a second: rate URL [SCRIPT]
rate() { load "${ROUND_SECONDS:-3}" 16 "$@" | figure rate; }

# Warms both sides up, and prints their rates: compare WORK PEER OUR_COMMAND PEER_COMMAND
compare() {
  local figures
  ROUND_SECONDS=${WARM_SECONDS:-15} eval "$3; $4" >/dev/null
  figures=$(in_turns "$3" "$4")
  row "$1" "$(calculate "%.0f/s; $2 %.0f/s; ratio %.2f" "${figures/ /, }, ${figures/ / / }")"
}
