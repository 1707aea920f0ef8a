-- The start of every script that writes. Each gets its request as JSON, and replies in JSON.

local call = redis.call
local context, request = cjson.decode(ARGV[1]), cjson.decode(ARGV[2])
local prefix, meta = context.prefix, KEYS[1]

local format = call('HGET', meta, 'format')
if format and format ~= context.format and format ~= '1' and format ~= '2' then
  return redis.error_reply('NEWFORMAT')
end

local function meta_number(name)
  return tonumber(call('HGET', meta, name)) or 0
end

-- Whether a key that is to expire is there. A clock that was put back must not prolong it.
local function lasts(key, milliseconds)
  local left = call('PTTL', key)
  if left == -1 or left > milliseconds then call('PEXPIRE', key, milliseconds) end
  return left ~= -2
end

-- An error to reply with, while a backup or a restore runs. Only a restore's hold never expires.
local function held()
  local hold = prefix .. 'hold'
  if call('PTTL', hold) > 0 then lasts(hold, context.hold_seconds * 1000) end
  local cause = call('GET', hold)
  return cause and redis.error_reply('BUSY ' .. cause)
end

-- An earlier format's journal, snapshot and offsets stay as they are until they are replaced.
-- So an upgrade is one step, and cannot be half done.
local function upgrade_format_1()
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
  local refusal = held()
  if refusal then return refusal end
  if not format then
    call('HSET', meta, 'format', context.format, 'zone', context.zone,
      'version', context.nonce, 'changed', context.now)
  elseif format == '1' then
    upgrade_format_1()
  elseif format == '2' then
    call('HSET', meta, 'format', context.format)
  end
  if format and format ~= context.format then call('HSET', meta, 'upgraded_from', format) end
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
local function call_in_chunks(command, key, arguments)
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
      for chunk, replies in ipairs(call_in_chunks('SMISMEMBER', key, identities)) do
        for n = 1, #replies do
          if replies[n] == 1 then taken[#taken + 1] = identities[(chunk - 1) * MAX_ARGUMENTS + n] end
        end
      end
    end
  end
  return taken
end

-- A move is {channel, start, end}. It is taken only from where the lexicon stands.
local function starts_here(move)
  return (call('HGET', prefix .. 'positions', move[1]) or '') == move[2]
end

local function take(move)
  call('HSET', prefix .. 'positions', move[1], move[3])
end
