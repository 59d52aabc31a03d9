# shellcheck shell=bash disable=SC2154 # The parts share their variables.

# All come from one address, which is the worst case: 64 connections guess bob's password.
measure_guessing() {
  local url known other victim
  url="$(url main)/token?scope=repository:apps/web:pull"
  fetch --user "alice:$password" "$url"
  load 15 64 "$url" guesses >"$work/guesses" &
  pids[guesses]=$!
  sleep 1
  known=$(LOGIN=alice:$password load 5 4 "$url" paced | figure p95)
  other=$(seconds_of fetch --user "carol:$password" "$url")
  victim=$(seconds_of fetch --user "bob:$password" "$url")
  kill -0 "${pids[guesses]}" || fail "the guessing ended too soon"
  stop guesses
  row "under guessing, a known caller" "p95 $known ms"
  row "under guessing, a first login" "$other s; of the user who is guessed at $victim s"
  # Lets the queue drain.
  fetch --user bob:wrong "$url" 2>/dev/null || true
}
