# shellcheck shell=bash disable=SC2154 # The parts share their variables.

measure_tokens() {
  local ours theirs peer=docker_auth login=alice:$password
  ours="$(url main)/token?service=registry"
  if [ -n "${REALM:-}" ]; then
    peer=realm login=${REALM_LOGIN:?--realm needs REALM_LOGIN} theirs=$REALM
    [[ $theirs == *\?* ]] || theirs+='?'
  else
    start_docker_auth
    theirs="$(url docker_auth)/auth?service=registry"
  fi

  local private='&scope=repository:apps/web:pull,push' public='&scope=repository:public/web:pull'
  compare "token, bcrypt 10" $peer "LOGIN=alice:$password rate '$ours$private'" \
    "LOGIN=${login@Q} rate ${theirs@Q}'$private'"
  compare "token, anonymous" $peer "rate '$ours$public'" "rate ${theirs@Q}'$public'"
  compare "token, a new scope each time" $peer "rate '$ours' scopes" "rate ${theirs@Q} scopes"

  if [ $peer = docker_auth ]; then
    row "memory of docker_auth after that" "$(memory docker_auth VmRSS)"
    stop docker_auth
  fi
}
