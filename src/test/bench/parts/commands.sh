# shellcheck shell=bash disable=SC2154 # The parts share their variables.

# Through the launcher, on the machine's own Java, and as the image runs them.
measure_commands() {
  local command figures
  for command in --help "can-i pull apps/web --as user:alice" "user list"; do
    # shellcheck disable=SC2086 # A command is several words.
    MOORGATE_DIR=$work/main ./moorgate $command >/dev/null
    figures=$(MOORGATE_DIR=$work/main in_turns "seconds_of ./moorgate $command" "seconds_of ${image[*]@Q} $command")
    row "moorgate ${command%% pull*}" "${figures/ / s; in the image } s"
  done
}
