#!lua flags=allow-oom
-- Puts the keys that a restore has loaded in the place of the lexicon's, in one step.
-- It changes nothing, and replies 0, unless all that was loaded is still there.

local hold, progress = KEYS[1], KEYS[2]
local request = cjson.decode(ARGV[1])
if tonumber(redis.call('HGET', progress, request.token)) ~= request.pages then return 0 end

local old, new, loaded, cursor = {}, {}, 0, '0'
repeat
  local page = redis.call('SCAN', cursor, 'MATCH', request.pattern, 'COUNT', 10000)
  cursor = page[1]
  for _, key in ipairs(page[2]) do
    if key:sub(1, #request.beside) ~= request.beside then
      old[key] = true
    elseif not new[key] then
      new[key], loaded = true, loaded + 1
    end
  end
until cursor == '0'
if loaded ~= request.keys then return 0 end

for _, name in ipairs(request.kept) do old[request.prefix .. name] = nil end
for key in pairs(old) do redis.call('UNLINK', key) end
for key in pairs(new) do
  if redis.call('RENAMENX', key, request.prefix .. key:sub(#request.beside + 1)) == 0 then
    redis.call('UNLINK', key)
  end
end
redis.call('HSET', request.prefix .. 'meta', 'restoration', request.token)
redis.call('DEL', hold)
return 1
