-- The AdmissionReview in review.json, paced.
require "paced"

function init(arguments)
  wrk.method = "POST"
  wrk.headers["Content-Type"] = "application/json"
  wrk.body = io.open(arguments[1] .. "/review.json"):read("*a")
end
