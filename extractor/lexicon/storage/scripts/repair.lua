-- Gives up one damaged batch, for which ARGV[3] then stands, or the snapshot.

local refusal = begin_writing()
if refusal then return refusal end

if (call('HGET', meta, 'snapshot') or '') ~= request.snapshot then return '"outdated"' end
if request.is_snapshot then
  -- No pieces are no evidence, as of that batch. The next snapshots delete what is left of them.
  call('HSET', meta, 'snapshot_pieces', 0, 'snapshot_token', request.token)
  return '"judged"'
end
call('HSETNX', prefix .. 'journal', request.batch, request.token)
call('SET', prefix .. 'journal:' .. request.batch, ARGV[3])
return request.batch <= meta_number('judged') and '"judged"' or '"unjudged"'
