#!lua flags=no-writes
-- The replies to several commands, all from one moment.
local replies = {}
for n, command in ipairs(cjson.decode(ARGV[1])) do
  replies[n] = redis.call(unpack(command))
end
return replies
