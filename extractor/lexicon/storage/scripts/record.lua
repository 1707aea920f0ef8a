-- Counts a batch of documents and appends it (ARGV[3]) to the journal, whole or not at all.
-- If some of its identities are taken, nothing is written, and the reply names them.

local MAX_RECEIPTS, MAX_CHANNELS, MAX_REFUSALS, MINUTES_KEPT = 1000, 10000, 20, 60
-- Replaying a tiny batch takes as long as one of this size.
local MIN_JOURNAL_BYTES = 32000
local seen_new, seen_old = prefix .. 'seen:new', prefix .. 'seen:old'

local refusal = begin_writing()
if refusal then return refusal end

-- A batch whose reply was lost is sent again.
local receipt = call('HGET', prefix .. 'receipts', request.token)
if receipt then return receipt end

local taken = find_taken(request.identities, request.former_identities)
if #taken > 0 then return cjson.encode({taken = taken}) end

local function remember_identities()
  if meta_number('identities') >= context.max_identities then
    call('UNLINK', seen_old)
    if call('EXISTS', seen_new) == 1 then call('RENAME', seen_new, seen_old) end
    call('HSET', meta, 'identities', 0)
  end
  call_in_parts('SADD', seen_new, request.identities)
  call('HINCRBY', meta, 'identities', request.documents)
end

-- An item without a channel and an offset cannot be told from its replay.
local function is_replay(item)
  local reached = item.channel and call('HGET', prefix .. 'offsets', item.channel)
  return reached and item.offset <= tonumber(reached)
end

local function count_others()
  local duplicates, refused = 0, 0
  for _, item in ipairs(request.duplicates) do
    if not is_replay(item) then duplicates = duplicates + 1 end
  end
  for _, item in ipairs(request.refusals) do
    if not is_replay(item) then
      refused = refused + 1
      call('LPUSH', prefix .. 'refusals',
        cjson.encode({place = item.place, reason = item.reason, time = context.now}))
    end
  end
  call('LTRIM', prefix .. 'refusals', 0, MAX_REFUSALS - 1)
  if call('HLEN', prefix .. 'offsets') > MAX_CHANNELS then call('DEL', prefix .. 'offsets') end
  for channel, offset in pairs(request.offsets) do
    if not is_replay({channel = channel, offset = offset}) then
      call('HSET', prefix .. 'offsets', channel, offset)
    end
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

local function append_to_journal()
  local batch = call('HINCRBY', meta, 'batches', 1)
  call('SET', prefix .. 'journal:' .. batch, ARGV[3])
  call('HSET', prefix .. 'journal', batch, request.token)
  call('HINCRBY', meta, 'journal_bytes', math.max(#ARGV[3], MIN_JOURNAL_BYTES))
end

local documents = request.documents
local duplicates, refused = count_others()
if documents > 0 then
  remember_identities()
  append_to_journal()
  count_arrivals(documents)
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
