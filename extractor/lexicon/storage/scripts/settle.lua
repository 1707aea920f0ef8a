-- Writes the verdicts that follow from one entry of the journal. Any worker may send them,
-- and only the first to do so is heard.

if call('HGET', prefix .. 'journal', request.batch) ~= request.token
  or call('SREM', prefix .. 'unsettled', request.batch) == 0 then
  return 0
end

-- A term is counted before it has an entry, so `term` has totals: {documents, occurrences,
-- the days of its first documents, those of its latest, its sightings in this batch}.
local function count_term(entry, term)
  local counted = call('HMGET', entry.key, 'term_documents', 'term_occurrences')
  local documents = tonumber(counted[1]) or 0
  local owed = term[1] - documents
  if owed <= 0 or (not request.feedback and entry.documents > documents) then return end
  local early, recent, seen, days = term[3], term[4], term[5], {}
  for n = 1, owed do
    local day = recent[#recent - owed + n] or early[math.min(documents + n, #early)]
    days[day] = (days[day] or 0) + 1
  end
  seen[1], seen[2], seen[6] = owed, math.max(owed, term[2] - (tonumber(counted[2]) or 0)), days
  count(entry, seen)
  call('HSET', entry.key, 'term_documents', term[1], 'term_occurrences', term[2])
end

-- `ruling` is 'accepted', 'candidate', or '' if the evidence is too thin to change anything.
local function settle(word, ruling, score, evidence, time, day, as_kind, term)
  local entry = load(word)
  if term then count_term(entry, term) end
  if not entry.status and entry.documents == 0 then return end
  local before = call('HMGET', entry.key, 'verdict', 'judged', 'term_documents')
  local verdict = before[1] or 'candidate'
  if (tonumber(before[2]) or 0) > request.batch or (ruling == '' and verdict == 'accepted') then
    return
  end
  if ruling == 'accepted' and verdict ~= 'accepted' then
    call('HSET', entry.key, 'earned_at', time, 'earned_day', day)
  end
  if ruling ~= '' then verdict = ruling end
  if entry.decided ~= 'accepted' then entry.score = score end
  call('HSET', entry.key, 'verdict', verdict, 'judged', request.batch,
    'score', entry.score, 'earned', score)
  call('SET', prefix .. 'evidence:' .. word, evidence)

  -- Without feedback, `term` marks the entries whose counts are not the analysis's own.
  local status, kind = entry.decided or verdict, entry.kind or request.feedback and as_kind or 'term'
  if as_kind == 'term' and entry.status == 'candidate'
    and (request.feedback or tonumber(before[3]) == entry.documents) then
    kind = 'term'
  end
  if status ~= entry.status or kind ~= entry.kind then
    move(entry, status, kind, time, day)
  else
    rank(index(entry, 'score'), entry.score, word)
  end
end

for _, verdict in ipairs(request.verdicts) do settle(unpack(verdict)) end
flush()
enforce_limits()
return 1
