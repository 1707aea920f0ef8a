#!lua
-- Sets fields of a hash (KEYS[2]), unless the lexicon is no longer the one that they describe.
local identity, restoration = unpack(redis.call('HMGET', KEYS[1], 'identity', 'restoration'))
if (ARGV[1] == '' or ARGV[1] == identity) and ARGV[2] == (restoration or '') then
  redis.call('HSET', KEYS[2], unpack(ARGV, 3))
end
