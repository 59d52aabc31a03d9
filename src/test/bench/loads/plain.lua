-- The same request again and again. The other loads build on this one.
local authorization = os.getenv("AUTHORIZATION")
if authorization ~= "" then
  wrk.headers["Authorization"] = authorization
end
wrk.headers["Accept"] = "application/vnd.docker.distribution.manifest.v2+json"

function done(summary, latency)
  local errors = summary.errors
  print("faults " .. errors.connect + errors.read + errors.write + errors.status + errors.timeout)
  print("rate " .. summary.requests / summary.duration * 1e6)
  print(string.format("p95 %.1f", latency:percentile(95) / 1000))
  print(string.format("p99 %.1f", latency:percentile(99) / 1000))
end
