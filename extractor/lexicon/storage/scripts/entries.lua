-- Stores what editing.py has worked out, whole or not at all, and keeps to the limits.

local refusal = begin_writing()
if refusal then return refusal end

local judged, changes, turn = request.judged, prefix .. 'changes', prefix .. 'turn'
local TURN_MILLISECONDS = 5000

local function touches(words)
  for _, word in ipairs(words) do
    if request.set_fields[word] or request.checks[word] then return true end
  end
end

if judged then
  if call('HGET', prefix .. 'journal', judged.batch) ~= judged.token
    or not is_judge(judged) then
    return cjson.encode({outcome = 'deposed'})
  end
  local edited, last_edit = edited_since(request.last_edit)
  if not edited or touches(edited) then
    -- Its second try goes first, or a stream of decisions could keep it from ever writing.
    call('SET', turn, 1, 'PX', TURN_MILLISECONDS)
    return cjson.encode({outcome = 'conflict', edited = edited, last_edit = last_edit})
  end
  call('DEL', turn)
elseif lasts(turn, TURN_MILLISECONDS) or (call('HGET', meta, 'revision') or '') ~= request.revision then
  return cjson.encode({outcome = 'conflict'})
end

-- Writing a number as text is slow, and the same few come again and again.
local as_text = setmetatable({}, {__index = function(known, number)
  known[number] = tostring(number)
  return known[number]
end})

local function delete_keys(word)
  call('DEL', prefix .. 'word:' .. word, prefix .. 'days:' .. word, prefix .. 'examples:' .. word,
    prefix .. 'evidence:' .. word)
end

local function store_entries()
  for word, names in pairs(request.delete_fields) do
    call('HDEL', prefix .. 'word:' .. word, unpack(names))
  end
  for word, values in pairs(request.set_fields) do
    call('HSET', prefix .. 'word:' .. word, unpack(values))
  end
  for word, checks in pairs(request.checks) do call('SET', prefix .. 'evidence:' .. word, checks) end
  for _, word in ipairs(request.dropped) do delete_keys(word) end
end

local function store_indexes()
  for key, words in pairs(request.unranks) do call_in_chunks('ZREM', prefix .. key, words) end
  for key, ranks in pairs(request.ranks) do call_in_chunks('ZADD', prefix .. key, ranks) end
  call_in_chunks('SREM', prefix .. 'reviewed', request.unreviewed)
  call_in_chunks('SADD', prefix .. 'reviewed', request.reviewed)
  local batch, ranks = call('HGET', meta, 'judged') or '0', {}
  for n, word in ipairs(request.fresh) do ranks[2 * n - 1], ranks[2 * n] = batch, word end
  call_in_chunks('ZADD', prefix .. 'stale', ranks)
end

-- A word keeps its first example and its latest.
local function store_examples()
  for word, examples in pairs(request.examples) do
    local key = prefix .. 'examples:' .. word
    local excess = call('RPUSH', key, unpack(examples)) - context.max_examples
    if excess > 0 then call('LSET', key, '0', call('LPOP', key, as_text[excess])[1]) end
  end
end

local function store_days()
  for _, word in ipairs(request.restarted_curves) do
    local key = prefix .. 'days:' .. word
    for _, day in ipairs(call('HKEYS', key)) do call('ZREM', prefix .. 'trend:' .. day, word) end
    call('DEL', key)
  end
  local trends = {}
  local function rank(day, documents, word)
    local ranks = trends[day]
    if ranks then
      local size = #ranks
      ranks[size + 1], ranks[size + 2] = documents, word
    else
      trends[day] = {documents, word}
    end
  end
  for word, days in pairs(request.set_days) do
    local values, size = {}, 0
    for day, documents in pairs(days) do
      documents, size = as_text[documents], size + 2
      values[size - 1], values[size] = day, documents
      rank(day, documents, word)
    end
    call_in_chunks('HSET', prefix .. 'days:' .. word, values)
  end
  for word, days in pairs(request.add_days) do
    for day, documents in pairs(days) do
      rank(day, as_text[call('HINCRBY', prefix .. 'days:' .. word, day, as_text[documents])], word)
    end
  end
  for _, word in ipairs(request.long_curves) do
    local key = prefix .. 'days:' .. word
    if call('HLEN', key) > context.max_days then
      local days = call('HKEYS', key)
      table.sort(days)
      for n = 1, #days - context.max_days do call('HDEL', key, days[n]) end
    end
  end
  local days = {}
  for day, ranks in pairs(trends) do
    local key = prefix .. 'trend:' .. day
    call_in_chunks('ZADD', key, ranks)
    call('ZREMRANGEBYRANK', key, '0', as_text[-context.max_daily_words - 1])
    days[#days + 1] = '0'
    days[#days + 1] = day
  end
  call_in_chunks('ZADD', prefix .. 'trend-days', days)
  for _ = context.max_days + 1, call('ZCARD', prefix .. 'trend-days') do
    call('DEL', prefix .. 'trend:' .. call('ZPOPMIN', prefix .. 'trend-days')[1])
  end
end

local function store_growth()
  for curve, days in pairs(request.growth) do
    local key = prefix .. 'growth:' .. curve
    for day, amount in pairs(days) do
      if call('HINCRBY', key, day, amount) == 0 then call('HDEL', key, day) end
    end
  end
end

local function announce()
  -- Unless the limit is recorded, only the workers know it.
  local knows_limit = judged or call('HEXISTS', meta, 'setting:lexicon.max_changes') == 1
  local limit = knows_limit and context.max_changes or call('XLEN', changes) + #request.events
  for _, event in ipairs(request.events) do
    call('XADD', changes, 'MAXLEN', limit, '*', 'word', event.word,
      'event', event.event, 'status', event.status, 'kind', event.kind, 'by', event.by,
      'time', event.time, 'spelling', event.spelling,
      'old_spelling', event.old_spelling, 'old_kind', event.old_kind)
  end
  if request.new_version and call('HGET', meta, 'version') ~= context.nonce then
    -- Last-Modified has whole seconds, so two versions must not share one.
    call('HSET', meta, 'version', context.nonce,
      'changed', math.max(context.now, meta_number('changed') + 1))
  end
end

-- A limit that was lowered is reached step by step, so that Redis stays responsive.
local MAX_EVICTED = 20000
local function evict_candidates()
  local excess = math.min(call('ZCARD', prefix .. 'stale') - context.max_candidates, MAX_EVICTED)
  if excess <= 0 then return {} end
  local evicted, by_kind = call('ZRANGE', prefix .. 'stale', 0, excess - 1), {}
  call('ZREMRANGEBYRANK', prefix .. 'stale', 0, excess - 1)
  for _, word in ipairs(evicted) do
    local kind = call('HGET', prefix .. 'word:' .. word, 'kind') or 'word'
    by_kind[kind] = by_kind[kind] or {}
    table.insert(by_kind[kind], word)
    delete_keys(word)
  end
  call_in_chunks('ZREM', prefix .. 'vetted', evicted)
  call_in_chunks('ZREM', prefix .. 'disputed', evicted)
  for kind, words in pairs(by_kind) do
    for _, order in ipairs({'score', 'documents', 'newest', 'spelling'}) do
      call_in_chunks('ZREM', prefix .. 'index:candidate:' .. kind .. ':' .. order, words)
    end
  end
  return evicted
end

call('HSET', meta, 'revision', context.nonce)
if judged then
  call('HSET', meta, 'judged', judged.batch, 'judged_token', judged.token)
else
  call('XADD', edits, 'MAXLEN', MAX_EDITS, '*', 'words', cjson.encode(request.edited))
end
store_entries()
store_indexes()
store_examples()
store_days()
store_growth()
announce()
return cjson.encode({outcome = 'stored', evicted = judged and evict_candidates() or {}})
