# shellcheck shell=bash disable=SC2154 # The parts share their variables.

# A line of a program's /proc/PID/status: memory NAME FIELD
memory() { awk -v field="$2:" '$1 == field { printf "%.0f MiB", $2 / 1024 }' "/proc/${pids[$1]}/status"; }

memory_at_rest() {
  fetch --user "alice:$password" "$(url main)/token"
  sleep 5
  row "memory at rest" "$(memory main VmRSS), of which mapped files $(memory main RssFile)"
}

memory_at_peak() { row "memory at its peak, under those loads" "$(memory main VmHWM)"; }
