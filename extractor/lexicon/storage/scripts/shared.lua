#!lua
-- The start of every script that writes. With the line above, a Redis that is out of memory
-- refuses the script before it begins, and never stops it halfway.

local call = redis.call
local context, request = cjson.decode(ARGV[1]), cjson.decode(ARGV[2])
local prefix, meta = context.prefix, KEYS[1]

-- A backup or a restore is under way.
local hold = call('GET', prefix .. 'hold')
if hold then return redis.error_reply('BUSY ' .. hold) end

local format = call('HGET', meta, 'format')
if not format then
  call('HSET', meta, 'format', context.format, 'zone', context.zone,
    'version', context.nonce, 'changed', context.now)
elseif format ~= context.format then
  return redis.error_reply('NEWFORMAT')
end

local function keep_highest(key, limit)
  call('ZREMRANGEBYRANK', key, 0, -limit - 1)
end

-- A command costs far more than an argument, so additions to sorted sets and to the growth
-- curves are gathered. Every script ends with `flush`.
local ranks, growth = {}, {documents = {}, candidates = {}, accepted = {}}

local function rank(key, score, word)
  local scores = ranks[key]
  if scores then scores[word] = score else ranks[key] = {[word] = score} end
end

local function unrank(key, word)
  if ranks[key] then ranks[key][word] = nil end
  call('ZREM', key, word)
end

local function grow(curve, day, amount)
  growth[curve][day] = (growth[curve][day] or 0) + amount
end

local MAX_ARGUMENTS = 4000
local function flush()
  for key, scores in pairs(ranks) do
    local arguments, n = {}, 0
    for word, score in pairs(scores) do
      arguments[n + 1], arguments[n + 2], n = score, word, n + 2
    end
    for first = 1, n, MAX_ARGUMENTS do
      call('ZADD', key, unpack(arguments, first, math.min(first + MAX_ARGUMENTS - 1, n)))
    end
  end
  for curve, days in pairs(growth) do
    local key = prefix .. 'growth:' .. curve
    for day, amount in pairs(days) do
      if call('HINCRBY', key, day, amount) == 0 then call('HDEL', key, day) end
    end
  end
end

local function new_version()
  -- Last-Modified has whole seconds, so two versions must not share one.
  local changed = call('HMGET', meta, 'version', 'changed')
  if changed[1] ~= context.nonce then
    call('HSET', meta, 'version', context.nonce,
      'changed', math.max(context.now, tonumber(changed[2]) + 1))
  end
end

-- Entries

local function load(word)
  local key = prefix .. 'word:' .. word
  local row = call('HMGET', key, 'status', 'kind', 'score', 'documents', 'occurrences',
    'first_seen', 'last_seen', 'first_day', 'decided')
  return {
    word = word, key = key, status = row[1], kind = row[2], score = row[3] or 0,
    documents = tonumber(row[4]) or 0, occurrences = tonumber(row[5]) or 0,
    first_seen = tonumber(row[6]), last_seen = tonumber(row[7]), first_day = row[8],
    decided = row[9],
  }
end

local function index(entry, order)
  return prefix .. 'index:' .. entry.status .. ':' .. entry.kind .. ':' .. order
end

local function file(entry, accepted_at)
  local word = entry.word
  rank(index(entry, 'score'), entry.score, word)
  rank(index(entry, 'documents'), entry.documents, word)
  rank(index(entry, 'newest'), entry.first_seen or context.now, word)
  rank(index(entry, 'spelling'), '0', word)
  if entry.status == 'accepted' then
    rank(index(entry, 'accepted'), accepted_at, word)
  end
end

local function unfile(entry)
  for _, order in ipairs({'score', 'documents', 'newest', 'spelling', 'accepted'}) do
    unrank(index(entry, order), entry.word)
  end
end

local function drop(entry)
  local word = entry.word
  unfile(entry)
  unrank(prefix .. 'stale', word)
  call('DEL', entry.key, prefix .. 'days:' .. word, prefix .. 'examples:' .. word,
    prefix .. 'evidence:' .. word)
end

local batch_number
local function freshen(entry)
  batch_number = batch_number or call('HGET', meta, 'batches') or '0'
  rank(prefix .. 'stale', batch_number, entry.word)
end

local function announce(entry, event)
  call('XADD', prefix .. 'changes', 'MAXLEN', context.max_changes, '*',
    'word', entry.word, 'event', event, 'status', entry.status, 'kind', entry.kind,
    'by', entry.decided and 'person' or 'evidence', 'time', context.now_iso)
end

-- Gives an entry its status and kind, and keeps the indexes, curves and change feed in step.
local function move(entry, status, kind, time, day)
  local before = entry.status
  local accepted = call('HMGET', entry.key, 'accepted_at', 'accepted_day')
  if before then unfile(entry) end
  if status == 'accepted' and before ~= 'accepted' then
    accepted = {time, day}
    call('HSET', entry.key, 'accepted_at', time, 'accepted_day', day)
    grow('accepted', day, 1)
    new_version()
  elseif before == 'accepted' and status ~= 'accepted' then
    call('HDEL', entry.key, 'accepted_at', 'accepted_day')
    grow('accepted', accepted[2], -1)
    new_version()
  elseif status == 'accepted' and kind ~= entry.kind then
    new_version()
  end
  entry.status, entry.kind = status, kind
  call('HSET', entry.key, 'status', status, 'kind', kind, 'score', entry.score)
  file(entry, accepted[1])
  if status == 'candidate' then
    freshen(entry)
    if before == 'accepted' then announce(entry, 'withdrawn') end
    if before == 'rejected' then announce(entry, 'restored') end
  else
    unrank(prefix .. 'stale', entry.word)
    announce(entry, status == before and 'updated' or status)
  end
end

-- Counting

local MAX_SPELLINGS = 8
local function add_spelling(entry, spelling, count)
  local field = 'as:' .. spelling
  if call('HINCRBY', entry.key, field, count) ~= count or not entry.status then return end
  local spellings = 0
  for _, name in ipairs(call('HKEYS', entry.key)) do
    if name:sub(1, 3) == 'as:' then spellings = spellings + 1 end
  end
  if spellings > MAX_SPELLINGS then
    call('HDEL', entry.key, field)
  elseif entry.status == 'accepted' then
    new_version()
  end
end

local trend_days = {}
local function add_days(entry, days)
  local key = prefix .. 'days:' .. entry.word
  for day, count in pairs(days) do
    rank(prefix .. 'trend:' .. day, call('HINCRBY', key, day, count), entry.word)
    trend_days[day] = true
  end
  if entry.documents > context.max_days and call('HLEN', key) > context.max_days then
    local kept = call('HKEYS', key)
    table.sort(kept)
    for n = 1, #kept - context.max_days do call('HDEL', key, kept[n]) end
  end
end

-- An example is {the number of its document in request.sources, text, start, end}.
local function add_examples(entry, examples)
  local key = prefix .. 'examples:' .. entry.word
  for _, example in ipairs(examples) do
    local row = '{"text":' .. cjson.encode(example[2]) .. ',"start":' .. example[3]
      .. ',"end":' .. example[4] .. ',' .. request.sources[example[1] + 1]
    if call('RPUSH', key, row) > context.max_examples then
      local first = call('LPOP', key)
      call('LSET', key, '0', first)
    end
  end
end

-- Adds the sightings of a batch (see sightings.py) to an entry, which need not exist yet.
local function count(entry, seen)
  local first, last, first_day = seen[3], seen[4], seen[5]
  entry.documents = entry.documents + seen[1]
  entry.occurrences = entry.occurrences + seen[2]
  entry.last_seen = math.max(entry.last_seen or last, last)
  if not entry.first_seen or first < entry.first_seen then
    if entry.first_day then grow('candidates', entry.first_day, -1) end
    grow('candidates', first_day, 1)
    entry.first_seen, entry.first_day = first, first_day
    if entry.status then rank(index(entry, 'newest'), first, entry.word) end
    call('HSET', entry.key, 'documents', entry.documents, 'occurrences', entry.occurrences,
      'last_seen', entry.last_seen, 'first_seen', first, 'first_day', first_day)
  else
    call('HSET', entry.key, 'documents', entry.documents, 'occurrences', entry.occurrences,
      'last_seen', entry.last_seen)
  end
  if entry.status then rank(index(entry, 'documents'), entry.documents, entry.word) end
  if entry.status == 'candidate' then freshen(entry) end
  add_days(entry, seen[6])
  for spelling, times in pairs(seen[7]) do add_spelling(entry, spelling, times) end
  add_examples(entry, seen[8])
end

local function enforce_limits()
  for day in pairs(trend_days) do
    keep_highest(prefix .. 'trend:' .. day, context.max_daily_words)
    call('ZADD', prefix .. 'trend-days', '0', day)
  end
  for _ = context.max_days + 1, call('ZCARD', prefix .. 'trend-days') do
    call('DEL', prefix .. 'trend:' .. call('ZPOPMIN', prefix .. 'trend-days')[1])
  end
  -- A limit that was lowered is reached step by step, so that Redis stays responsive.
  local excess = call('ZCARD', prefix .. 'stale') - context.max_candidates
  for _ = 1, math.min(excess, 20000) do
    drop(load(call('ZRANGE', prefix .. 'stale', 0, 0)[1]))
  end
end

