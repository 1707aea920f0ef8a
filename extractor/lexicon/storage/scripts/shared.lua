-- The start of every script that writes. Each gets its request as JSON, and replies in JSON.
-- Only `meta` is declared in KEYS, since the data decide the other keys. All share its hash tag.

local call = redis.call
local context, request = cjson.decode(ARGV[1]), cjson.decode(ARGV[2])
local prefix, meta = context.prefix, KEYS[1]

local format = call('HGET', meta, 'format')
local is_current = format == context.format and call('HEXISTS', meta, 'migrating') == 0
if format and not is_current and not context.is_migrating then
  return redis.error_reply('OTHERFORMAT')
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

-- Comes before any change to the lexicon. Gives an error to reply with, if there must be none now.
local function begin_writing()
  local refusal = held()
  if refusal then return refusal end
  if not format then
    call('HSET', meta, 'format', context.format, 'zone', context.zone,
      'identity', context.nonce, 'version', context.nonce, 'changed', context.now)
  end
end

-- The stream `edits` names the words that others than the judge have written. This gives those
-- after one of its ids, or nothing if it no longer tells, and then its last id.
local edits, MAX_EDITS = prefix .. 'edits', 1000
local function edited_since(id)
  local last = call('XREVRANGE', edits, '+', '-', 'COUNT', 1)[1]
  last = last and last[1] or ''
  if id == cjson.null then return nil, last end
  local found, words = call('XRANGE', edits, id == '' and '-' or id, '+'), {}
  if id == '' and #found >= MAX_EDITS then return nil, last end
  if id ~= '' and (#found == 0 or found[1][1] ~= id) then return nil, last end
  for n = id == '' and 1 or 2, #found do
    for _, word in ipairs(cjson.decode(found[n][2][2])) do words[#words + 1] = word end
  end
  return words, last
end

-- A judge may write only if its evidence is as of the batch that was judged last, so one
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
