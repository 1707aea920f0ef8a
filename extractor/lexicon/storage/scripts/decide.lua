-- A person's decisions: request.decision is 'accepted', 'rejected', or '' to undo one.
-- The reply has {the status before, the status after, whether anything changed} for each word.

local function earned(entry)
  local row = call('HMGET', entry.key, 'earned', 'verdict')
  return row[1] or entry.score, row[2] or 'candidate'
end

local function decide(entry, spelling, kind)
  if entry.decided == request.decision and kind == entry.kind then return false end
  if not entry.status then add_spelling(entry, spelling, 0) end
  local score = earned(entry)
  entry.decided = request.decision
  entry.score = request.decision == 'accepted' and 1 or score
  call('HSET', entry.key, 'decided', entry.decided, 'decided_at', context.now, 'earned', score)
  call('SADD', prefix .. 'reviewed', entry.word)
  move(entry, entry.decided, kind, context.now, context.today)
  return true
end

local function undo(entry)
  if not entry.decided then return false end
  local score, verdict = earned(entry)
  entry.decided, entry.score = nil, score
  call('HDEL', entry.key, 'decided', 'decided_at')
  call('SREM', prefix .. 'reviewed', entry.word)
  move(entry, verdict, entry.kind, unpack(call('HMGET', entry.key, 'earned_at', 'earned_day')))
  if entry.documents == 0 then
    drop(entry)
    entry.status = nil
  end
  return true
end

local replies = {}
for n, row in ipairs(request.words) do
  local entry = load(row[1])
  local before, changed = entry.status or '', false
  if request.decision == '' then
    changed = undo(entry)
  else
    changed = decide(entry, row[2], request.kind ~= '' and request.kind or entry.kind or 'word')
  end
  replies[n] = {before, entry.status or '', changed and 1 or 0}
end
flush()
return replies
