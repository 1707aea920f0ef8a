-- Takes those of the moves that start where the lexicon stands, and says where it then stands in
-- each of the channels. Without `meta`, a hold is a restore's, and the positions may be half there.

local refusal = (#request.moves > 0 or not format) and held()
if refusal then return refusal end

for _, move in ipairs(request.moves) do
  if starts_here(move) then take(move) end
end
local positions = {}
for _, channel in ipairs(request.channels) do
  positions[channel] = call('HGET', prefix .. 'positions', channel) or nil
end
return cjson.encode(positions)
