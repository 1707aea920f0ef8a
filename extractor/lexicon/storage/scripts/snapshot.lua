-- Stores one piece (ARGV[3]) of the evidence. The pieces go to whichever of two places is not in
-- use. The last one puts them in use, deletes the snapshot before, and cuts the journal.

local refusal = begin_writing()
if refusal then return refusal end

-- Another judge may have begun a snapshot of its own while this one had lost the lease.
if (request.piece > 0 and call('HGET', meta, 'snapshot_begun') ~= request.snapshot)
  or not is_judge(request.judge) then
  return 'false'
end

local function clear(place)
  -- Damage may have left holes among the pieces.
  local piece, missing = 0, 0
  while missing < 16 do
    local found = call('UNLINK', prefix .. 'snapshot:' .. place .. ':' .. piece) == 1
    piece, missing = piece + 1, found and 0 or missing + 1
  end
end

local old, new = 'a', 'b'
if call('HGET', meta, 'snapshot_place') == 'b' then old, new = new, old end
if request.piece == 0 then
  clear(new)
  call('HSET', meta, 'snapshot_begun', request.snapshot)
end
call('SET', prefix .. 'snapshot:' .. new .. ':' .. request.piece, ARGV[3])
if not request.is_last then return 'true' end

local judged, journal = meta_number('judged'), prefix .. 'journal'
call('HSET', meta, 'snapshot', judged, 'snapshot_token', request.snapshot, 'snapshot_place', new,
  'snapshot_pieces', request.piece + 1, 'journal_bytes', 0)
clear(old)
for _, batch in ipairs(call('HKEYS', journal)) do
  if tonumber(batch) <= judged then
    call('HDEL', journal, batch)
    call('UNLINK', journal .. ':' .. batch)
  end
end
return 'true'
