# shellcheck shell=bash disable=SC2154 # The parts share their variables.

# A line of a program's /proc/PID/status: memory NAME FIELD
memory() { awk -v field="$2:" '$1 == field { printf "%.0f MiB", $2 / 1024 }' "/proc/${pids[$1]}/status"; }

# After one login: memory_at_rest NAME PATH
memory_at_rest() {
  fetch --user "alice:$password" "$(url "$1")$2"
  sleep 5
  row "memory at rest, $1" "$(memory "$1" VmRSS), of which mapped files $(memory "$1" RssFile)"
}

memory_at_peak() { row "memory at its peak, under those loads" "$(memory main VmHWM)"; }
