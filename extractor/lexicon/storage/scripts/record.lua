-- Counts a batch of documents and appends it (ARGV[3]) to the journal, whole or not at all.
-- If some of its identities are taken, nothing is written, and the reply names them.

local MAX_RECEIPTS, MAX_REFUSALS, MINUTES_KEPT, MAX_SOURCES = 1000, 20, 60, 10000
-- Replaying a tiny batch takes as long as one of this size.
local MIN_JOURNAL_BYTES = 32000
local seen_new, seen_old = prefix .. 'seen:new', prefix .. 'seen:old'

local refusal = begin_writing()
if refusal then return refusal end

-- A batch whose reply was lost is sent again.
local receipt = call('HGET', prefix .. 'receipts', request.token)
if receipt then return receipt end

-- Another worker has been here, or the lexicon was restored. The source will find out, and go there.
for _, move in ipairs(request.moves) do
  if not starts_here(move) then return cjson.encode({documents = 0, duplicates = 0, refused = 0}) end
end

local taken = find_taken(request.identities, request.former_identities)
if #taken > 0 then return cjson.encode({taken = taken}) end

local function remember_identities()
  if meta_number('identities') >= context.max_identities then
    call('UNLINK', seen_old)
    if call('EXISTS', seen_new) == 1 then call('RENAME', seen_new, seen_old) end
    call('HSET', meta, 'identities', 0)
  end
  call_in_chunks('SADD', seen_new, request.identities)
  call('HINCRBY', meta, 'identities', request.documents)
end

local function keep_refusals()
  for _, item in ipairs(request.refusals) do
    call('LPUSH', prefix .. 'refusals',
      cjson.encode({place = item.place, reason = item.reason, time = context.now}))
  end
  call('LTRIM', prefix .. 'refusals', 0, MAX_REFUSALS - 1)
end

local function count_arrivals(documents)
  local key, minute = prefix .. 'arrivals', math.floor(context.now / 60)
  call('HINCRBY', key, minute, documents)
  call('HSET', meta, 'last_arrival', context.now)
  for _, earlier in ipairs(call('HKEYS', key)) do
    if math.abs(minute - earlier) >= MINUTES_KEPT then call('HDEL', key, earlier) end
  end
end

local function count_sources()
  local documents, first_days = prefix .. 'sources:documents', prefix .. 'sources:first_day'
  for name, source in pairs(request.sources) do
    local first_day = call('HGET', first_days, name)
    if first_day or call('HLEN', first_days) < MAX_SOURCES then
      call('HINCRBY', documents, name, source[1])
      if not first_day or source[2] < first_day then call('HSET', first_days, name, source[2]) end
    end
  end
end

local function append_to_journal()
  local batch = call('HINCRBY', meta, 'batches', 1)
  call('SET', prefix .. 'journal:' .. batch, ARGV[3])
  call('HSET', prefix .. 'journal', batch, request.token)
  call('HINCRBY', meta, 'journal_bytes', math.max(#ARGV[3], MIN_JOURNAL_BYTES))
end

local documents, duplicates, refused = request.documents, request.duplicates, #request.refusals
for _, move in ipairs(request.moves) do take(move) end
keep_refusals()
if documents > 0 then
  remember_identities()
  append_to_journal()
  count_arrivals(documents)
  count_sources()
  for day, times in pairs(request.days) do
    call('HINCRBY', prefix .. 'growth:documents', day, times)
  end
end
call('HINCRBY', meta, 'documents', documents)
call('HINCRBY', meta, 'duplicates', duplicates)
call('HINCRBY', meta, 'refused', refused)

local reply = cjson.encode({documents = documents, duplicates = duplicates, refused = refused})
call('HSET', prefix .. 'receipts', request.token, reply)
if call('RPUSH', prefix .. 'receipt-order', request.token) > MAX_RECEIPTS then
  call('HDEL', prefix .. 'receipts', call('LPOP', prefix .. 'receipt-order'))
end
return reply
