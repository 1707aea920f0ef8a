-- The steps of migration.py. Each may be repeated, also by several processes at once.

local refusal = held()
if refusal then return refusal end

-- The first step keeps the old release's workers out, and today's until `migrating` is deleted.
if format and format ~= context.format then
  call('HSET', meta, 'format', context.format, 'migrating', format, 'migrated', format,
    'identity', context.nonce)
  if format == '1' then
    local batches = meta_number('batches')
    local judged = batches
    for _, batch in ipairs(call('SMEMBERS', prefix .. 'unsettled')) do
      judged = math.min(judged, batch - 1)
    end
    call('HSET', meta, 'format_1_batches', batches, 'judged_token', context.nonce,
      'judged', math.max(judged, meta_number('snapshot')), 'revision', context.nonce)
    call('DEL', prefix .. 'unsettled')
  end
end

if call('HEXISTS', meta, 'migrating') == 0 then return 'false' end
for name, value in pairs(request.only_if) do
  if (call('HGET', meta, name) or '') ~= value then return 'false' end
end
for _, command in ipairs(request.commands) do
  for n, argument in ipairs(command) do
    if argument == cjson.null then command[n] = ARGV[3] end
  end
  local is_gone_entry = command[3] == 'spelling' and call('EXISTS', command[2]) == 0
  if not is_gone_entry then call(unpack(command)) end
end
return 'true'
