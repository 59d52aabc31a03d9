# shellcheck shell=bash disable=SC2154 # The parts share their variables.

# Over TLS, a Pod that gets the pull Secret's reference and has two images pointed at their mirror.
measure_admission() {
  local url="https://127.0.0.1:$((ports[main] + 1))/admission/mutate" figures
  curl --silent --insecure --noproxy '*' --json "@$bench/loads/review.json" "$url" | grep -q '"patch"' ||
    fail "admission made no patch"
  load 10 4 "$url" reviews >/dev/null
  figures=$(in_turns "load 5 4 $url reviews | tee $work/reviews | figure p99")
  row "admission, $(calculate %.0f "$(figure rate <"$work/reviews")") reviews a second" "p99 $figures ms"
}
