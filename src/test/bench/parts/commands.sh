# shellcheck shell=bash disable=SC2154 # The parts share their variables.

# As the image runs them; and on a JVM also through the launcher, on the machine's own Java.
measure_commands() {
  local command seconds
  local -x MOORGATE_DIR=$work/main
  for command in --help "can-i pull apps/web --as user:alice" "user list"; do
    seconds=$(in_turns "seconds_of ${image[*]@Q} $command")
    row "moorgate ${command%% pull*}" "$seconds s"
    [ -z "$native" ] || continue
    # shellcheck disable=SC2086 # A command is several words.
    ./moorgate $command >/dev/null
    seconds=$(in_turns "seconds_of ./moorgate $command")
    row "  through the launcher" "$seconds s"
  done
}
