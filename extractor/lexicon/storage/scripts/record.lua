-- Counts a batch of documents, whole or not at all. ARGV[3] is its entry for the journal.
-- The reply is {1, documents, duplicates, refused}, or {0, ...} with the numbers of the
-- documents that turned out to be duplicates: nothing is written then, and the worker asks again.

local MAX_RECEIPTS, MAX_CHANNELS, MAX_REFUSALS, MINUTES_KEPT = 1000, 10000, 20, 60
-- Replaying a tiny batch takes as long as one of this size.
local MIN_JOURNAL_BYTES = 32000
local KINDS = {'word', 'person', 'place', 'organization', 'name'}
local seen_new, seen_old = prefix .. 'seen:new', prefix .. 'seen:old'

-- A batch whose reply was lost is sent again.
local receipt = call('HGET', prefix .. 'receipts', request.token)
if receipt then return cjson.decode(receipt) end

local taken, generations = {0}, {seen_new, call('EXISTS', seen_old) == 1 and seen_old or nil}
for n, identities in ipairs(request.identities) do
  for _, key in ipairs(generations) do
    for _, found in ipairs(call('SMISMEMBER', key, unpack(identities.all))) do
      if found == 1 then taken[#taken + 1] = n - 1 end
    end
  end
end
if #taken > 1 then return taken end

local function remember_identities()
  if #request.identities > 0
    and (tonumber(call('HGET', meta, 'identities')) or 0) >= context.max_identities then
    call('UNLINK', seen_old)
    if call('EXISTS', seen_new) == 1 then call('RENAME', seen_new, seen_old) end
    call('HSET', meta, 'identities', 0)
  end
  for _, identities in ipairs(request.identities) do
    call('SADD', seen_new, unpack(identities.stored))
  end
  call('HINCRBY', meta, 'identities', #request.identities)
end

-- An origin is {channel, offset}, or {} if the item cannot be told from its replay.
local function is_replay(origin)
  local reached = origin[1] and call('HGET', prefix .. 'offsets', origin[1])
  return reached and origin[2] <= tonumber(reached)
end

local function count_others()
  local duplicates, refused = 0, 0
  for _, origin in ipairs(request.duplicates) do
    if not is_replay(origin) then duplicates = duplicates + 1 end
  end
  for _, refusal in ipairs(request.refusals) do
    if not is_replay(refusal[1]) then
      refused = refused + 1
      call('LPUSH', prefix .. 'refusals',
        cjson.encode({place = refusal[2], reason = refusal[3], time = context.now}))
    end
  end
  call('LTRIM', prefix .. 'refusals', 0, MAX_REFUSALS - 1)
  if call('HLEN', prefix .. 'offsets') > MAX_CHANNELS then call('DEL', prefix .. 'offsets') end
  for channel, offset in pairs(request.offsets) do
    if not is_replay({channel, offset}) then call('HSET', prefix .. 'offsets', channel, offset) end
  end
  return duplicates, refused
end

local function count_arrivals(documents)
  local key, minute = prefix .. 'arrivals', math.floor(context.now / 60)
  call('HINCRBY', key, minute, documents)
  call('HSET', meta, 'last_arrival', context.now)
  for _, earlier in ipairs(call('HKEYS', key)) do
    if tonumber(earlier) <= minute - MINUTES_KEPT then call('HDEL', key, earlier) end
  end
end

-- A word has the kind that most documents gave it.
local function elect_kind(entry, votes)
  local changed = false
  for kind, times in pairs(votes) do
    call('HINCRBY', entry.key, 'kind:' .. kind, times)
    changed = changed or kind ~= entry.kind
  end
  if not changed then return entry.kind or 'word' end
  local only = next(votes)
  if not entry.status and not next(votes, only) then return only end
  local counts = call('HMGET', entry.key,
    'kind:word', 'kind:person', 'kind:place', 'kind:organization', 'kind:name')
  local best = 1
  for n = 2, #KINDS do
    if (tonumber(counts[n]) or 0) > (tonumber(counts[best]) or 0) then best = n end
  end
  return KINDS[best]
end

-- Without feedback a reported word has the analysis's counts alone, whatever the order of
-- the documents. So those it got as a term, before it was first reported, are taken back.
local function forget_term_counts(entry)
  local days = prefix .. 'days:' .. entry.word
  for _, day in ipairs(call('HKEYS', days)) do
    unrank(prefix .. 'trend:' .. day, entry.word)
  end
  for _, name in ipairs(call('HKEYS', entry.key)) do
    if name:sub(1, 3) == 'as:' then call('HSET', entry.key, name, 0) end
  end
  call('DEL', days)
  call('HDEL', entry.key, 'term_documents', 'term_occurrences')
  grow('candidates', entry.first_day, -1)
  entry.documents, entry.occurrences = 0, 0
  entry.first_seen, entry.last_seen, entry.first_day = nil, nil, nil
end

local function count_word(word, seen, votes, score)
  local entry = load(word)
  local elects = not entry.status or (not entry.decided and entry.kind ~= 'term')
  if not request.feedback and entry.kind == 'term'
    and tonumber(call('HGET', entry.key, 'term_documents')) == entry.documents then
    forget_term_counts(entry)
    elects = not entry.decided
  end
  count(entry, seen)
  local kind = elects and elect_kind(entry, votes) or entry.kind
  if not entry.status then
    entry.status, entry.kind, entry.score = 'candidate', kind, score
    call('HSET', entry.key, 'status', 'candidate', 'kind', kind, 'score', score)
    file(entry)
    freshen(entry)
  elseif kind ~= entry.kind then
    move(entry, entry.status, kind)
  end
end

local documents = #request.identities
local duplicates, refused = count_others()
remember_identities()
if documents > 0 then
  batch_number = call('HINCRBY', meta, 'batches', 1)
  call('SET', prefix .. 'journal:' .. batch_number, ARGV[3])
  call('HSET', prefix .. 'journal', batch_number, request.token)
  call('HINCRBY', meta, 'journal_bytes', math.max(#ARGV[3], MIN_JOURNAL_BYTES))
  call('SADD', prefix .. 'unsettled', batch_number)
  count_arrivals(documents)
  for day, times in pairs(request.days) do grow('documents', day, times) end
  for _, row in ipairs(request.words) do count_word(row[1], row[2], row[3], row[4]) end
  flush()
  enforce_limits()
end
call('HINCRBY', meta, 'documents', documents)
call('HINCRBY', meta, 'duplicates', duplicates)
call('HINCRBY', meta, 'refused', refused)

local reply = {1, documents, duplicates, refused}
call('HSET', prefix .. 'receipts', request.token, cjson.encode(reply))
if call('RPUSH', prefix .. 'receipt-order', request.token) > MAX_RECEIPTS then
  call('HDEL', prefix .. 'receipts', call('LPOP', prefix .. 'receipt-order'))
end
return reply
