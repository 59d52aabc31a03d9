# shellcheck shell=bash disable=SC2034,SC2154 # The parts share their variables.

# A state with TEAMS groups of ten users, each with a rule: for its own prefix, or for a name anywhere.
state_of() {
  local state team
  state=$(new_state "teams-$1")
  seq -f "user%.0f:$hash" 0 $(($1 * 10 - 1)) >"$state/htpasswd"
  {
    printf 'host: registry\ngroups:\n'
    for ((team = 0; team < $1; team++)); do
      echo "  team$team: [$(seq -s, -f user%.0f $((team * 10)) $((team * 10 + 9)))]"
    done
    echo rules:
    for ((team = 0; team < $1; team += 2)); do
      echo "  - {subjects: [group:team$team], actions: [pull, push], repositories: ['team$team/**']}"
      echo "  - {subjects: [group:team$((team + 1))], actions: [pull], repositories: ['**/app$team']}"
    done
  } >"$state/moorgate.yaml"
  echo "$state"
}

# Each request holds 100 scopes, so that deciding is much of its work.
measure_scale() {
  local small large least ask LOGIN=user0:$password
  least=$(state_of 2) small=$(state_of 100) large=$(state_of 1000)
  ask="/token?$(seq -s'&' -f 'scope=repository:team0/app%.0f:pull,push' 100)"
  start_moorgate small "$small"
  start_moorgate large "$large"
  compare "10,000 users and 1,000 rules, deciding" "a tenth" "rate '$(url large)$ask'" "rate '$(url small)$ask'"
  stop small large

  local check="seconds_of ${image[*]@Q} check --dir" figures
  figures=$(in_turns "$check $large" "$check $small" "$check $least")
  read -r large small least <<<"$figures"
  row "10,000 users and 1,000 rules, loading" "$(calculate '%.2f s; a tenth %.2f s' "$large - $least, $small - $least")"
}
