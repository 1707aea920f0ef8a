-- The start of every script that writes. Each gets its request as JSON, and replies in JSON.

local call = redis.call
local context, request = cjson.decode(ARGV[1]), cjson.decode(ARGV[2])
local prefix, meta = context.prefix, KEYS[1]

local format = call('HGET', meta, 'format')
if format and format ~= context.format and format ~= '1' then
  return redis.error_reply('NEWFORMAT')
end

local function meta_number(name)
  return tonumber(call('HGET', meta, name)) or 0
end

-- Format 1 differs only in its journal and snapshot, which stay as they are until the next
-- snapshot replaces them. So the upgrade is this one step, and cannot be half done.
local function upgrade()
  local batches = meta_number('batches')
  local judged = batches
  for _, batch in ipairs(call('SMEMBERS', prefix .. 'unsettled')) do
    judged = math.min(judged, batch - 1)
  end
  call('HSET', meta, 'format', context.format, 'format_1_batches', batches,
    'judged', math.max(judged, meta_number('snapshot')), 'judged_token', context.nonce,
    'revision', context.nonce)
  call('DEL', prefix .. 'unsettled')
end

-- Comes before any change to the lexicon. Gives an error to reply with, if there must be none now.
local function begin_writing()
  local hold = call('GET', prefix .. 'hold')
  if hold then return redis.error_reply('BUSY ' .. hold) end
  if not format then
    call('HSET', meta, 'format', context.format, 'zone', context.zone,
      'version', context.nonce, 'changed', context.now)
  elseif format == '1' then
    upgrade()
  end
end

-- The fence. A judge may write only if its evidence is as of the batch that was judged last, so one
-- that was paused and wakes after its successor's first write is refused. Writing renews the lease.
local function is_judge(judge)
  if (call('HGET', meta, 'judged_token') or '') ~= judge.judged_token then return false end
  call('SET', prefix .. 'lease', judge.worker, 'PX', judge.lease_milliseconds)
  return true
end

-- Lua can pass only so many arguments at once. The number is even, so that pairs stay together.
local MAX_ARGUMENTS = 4000
local function call_in_parts(command, key, arguments)
  local replies = {}
  for first = 1, #arguments, MAX_ARGUMENTS do
    local last = math.min(first + MAX_ARGUMENTS - 1, #arguments)
    replies[#replies + 1] = call(command, key, unpack(arguments, first, last))
  end
  return replies
end


-- Those of the identities, in one or more lists, that an earlier document has had.
local function find_taken(...)
  local taken = {}
  for _, key in ipairs({prefix .. 'seen:new', prefix .. 'seen:old'}) do
    for _, identities in ipairs(call('EXISTS', key) == 1 and {...} or {}) do
      for part, replies in ipairs(call_in_parts('SMISMEMBER', key, identities)) do
        for n = 1, #replies do
          if replies[n] == 1 then taken[#taken + 1] = identities[(part - 1) * MAX_ARGUMENTS + n] end
        end
      end
    end
  end
  return taken
end
