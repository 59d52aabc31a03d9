# shellcheck shell=bash disable=SC2034,SC2154 # The parts share their variables.

# Prints the median and the slowest of 50 requests for a page, in milliseconds.
page_times() {
  local count
  for ((count = 0; count < 50; count++)); do
    fetch --user "$1:$password" --write-out '%{time_total}\n' "$(url catalog)/v2/_catalog?$2"
  done | sort -n | awk 'NR == 25 { median = $1 } END { printf "%.0f ms, at most %.0f ms", median * 1000, $1 * 1000 }'
}

# 10,000 repositories. alice may pull them all, and bob ten, which a condition picks from all of them.
measure_catalog() {
  local state images=$work/catalog-images
  state=$(new_state catalog)
  assign_port catalog_registry
  cat >"$state/moorgate.yaml" <<YAML
host: registry
catalog: filtered
registry: {url: "$(url catalog_registry)"}
rules:
  - {subjects: [user:alice], actions: [pull], repositories: ["**"]}
  - {subjects: [user:bob], actions: [pull], repositories: ["**"], when: "scope.name.endsWith('999')"}
YAML
  seq -f "$images/docker/registry/v2/repositories/apps/app%04.0f/_manifests" 0 9999 | xargs mkdir -p
  "${image[@]}" config registry --dir "$state" --behind-gate --listen "127.0.0.1:$port" --storage "$images" >"$work/catalog.yml"
  start catalog_registry env OTEL_TRACES_EXPORTER=none registry serve "$work/catalog.yml"
  start_moorgate catalog "$state"

  row "catalog, the first page after the start" "$(fetch --user "alice:$password" --write-out '%{time_total} s' "$(url catalog)/v2/_catalog")"
  fetch --user "bob:$password" "$(url catalog)/v2/_catalog"
  row "catalog, 1,000 names of 10,000" "$(page_times alice 'n=1000&last=apps/app5000')"
  row "catalog, 10 names of 10,000, by a condition" "$(page_times bob n=1000)"
  stop catalog catalog_registry
}
