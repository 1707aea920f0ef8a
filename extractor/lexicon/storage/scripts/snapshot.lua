-- Saves the evidence (ARGV[3]) as it stands after request.batch, and cuts the journal before it.

-- A worker that is no more than this many batches behind need not load the snapshot.
local SPARED = 8

local journal = prefix .. 'journal'
if call('HGET', journal, request.batch) ~= request.token
  or (tonumber(call('HGET', meta, 'snapshot')) or 0) >= request.batch then
  return 0
end
call('SET', prefix .. 'snapshot', ARGV[3])
call('HSET', meta, 'snapshot', request.batch, 'snapshot_token', request.token, 'journal_bytes', 0)
for _, batch in ipairs(call('HKEYS', journal)) do
  if tonumber(batch) < request.batch - SPARED then
    call('HDEL', journal, batch)
    call('UNLINK', journal .. ':' .. batch)
  end
end
return 1
