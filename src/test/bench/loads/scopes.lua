-- A repository that nobody has asked for before.
require "plain"

local count = os.time() * 1e5

function request()
  count = count + 1
  return wrk.format(nil, string.format("%s&scope=repository:public/app%.0f:pull", wrk.path, count))
end
