-- A new wrong password for bob each time.
require "plain"

local count = 0

function request()
  count = count + 1
  -- In base64, "Ym9iOmd1" is "bob:gu", and "MDAw" to "MDAz" are "000" to "003".
  local guess = "Ym9iOmd1"
  for place = 0, 7 do
    guess = guess .. "MDA" .. string.char(string.byte("w") + math.floor(count / 4 ^ place) % 4)
  end
  return wrk.format(nil, nil, { Authorization = "Basic " .. guess })
end
