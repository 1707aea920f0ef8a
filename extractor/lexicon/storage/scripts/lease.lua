-- Says how far the journal has been judged. A worker takes the lease if it is free and there is
-- work, and keeps it while it lives, so that no other has to load the evidence.

local lease = prefix .. 'lease'
local holder = lasts(lease, request.lease_milliseconds) and call('GET', lease)
local holds = holder == request.worker

if request.resigns then
  if holds then call('DEL', lease) end
  return '{}'
end
if holds and call('PTTL', lease) < request.lease_milliseconds * 0.75 then
  call('PEXPIRE', lease, request.lease_milliseconds)
end

local waiting = meta_number('batches') > meta_number('judged')
if waiting and (holds or not holder) then
  local refusal = begin_writing()
  if refusal then return refusal end
  if not holds then call('SET', lease, request.worker, 'PX', request.lease_milliseconds) end
  holds = true
end

local edited, last_edit = edited_since(request.last_edit)
return cjson.encode({
  edited = edited,
  last_edit = last_edit,
  is_judge = holds,
  other_is_judge = holder ~= false and not holds,
  batches = meta_number('batches'),
  judged = meta_number(waiting and 'judged' or 'batches'),
  judged_token = call('HGET', meta, 'judged_token') or '',
  journal_bytes = meta_number('journal_bytes'),
  snapshot = meta_number('snapshot'),
  settings_stamp = call('HGET', meta, 'settings_stamp') or '',
})
