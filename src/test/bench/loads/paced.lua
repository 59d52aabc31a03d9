-- About 50 requests a second on each connection.
require "plain"

function delay()
  return 19
end
