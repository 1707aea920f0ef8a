# The dashboard's phrases. `one|many` is chosen by the value n. zh.yaml has the same keys.
html_language: en
more: See all
documents: "{n:,} document|{n:,} documents"
nav:
  overview: Overview
  coined: Coinages
  words: Words
  review: Review
  extract: Try a text
  search: Find a word
  ik: Dictionary for IK
  metrics: Metrics
status: {candidate: Candidate, accepted: Accepted, rejected: Rejected, all: All}
kind:
  word: Word
  person: Person
  place: Place
  organization: Organization
  name: Name
  term: Term
  all: All
sort:
  score: Score
  documents: Documents
  newest: Newest
  trending: Trending
  emerging: Emerging
  accepted: Newly accepted
  coined: Coinages
by: {day: Day, week: Week, month: Month}
period:
  day: "{start:%Y-%m-%d}"
  week: "Week of {start:%Y-%m-%d}"
  month: "{start:%Y-%m}"
ago:
  now: just now
  minutes: "{n} minute ago|{n} minutes ago"
  hours: "{n} hour ago|{n} hours ago"
  days: "{n} day ago|{n:,} days ago"
stream:
  running: Running
  waiting: Running, but nothing arrives
  idle: Idle
  stopped: Nothing is arriving
  workers: "{n} worker|{n} workers"
  no_workers: no worker is running
  last: Last document
  rate: In the last hour
  lag: Waiting in Kafka
  messages: "{n:,} message|{n:,} messages"
  duplicates: Duplicates
  refused: Refused
  refusals: "Latest refusals, the last one {when}"
  gaps: Gaps
  lost: Lost unread
  latest_gaps: "Latest gaps, the last one {when}"
  ik_list_held: >-
    Redis has lost the earlier lexicon, and IK still gets that one's words. Restore a backup, or
    restart this server to give IK the words shown here.
welcome:
  title: No documents yet
  how: "Follow a feed or load files into this lexicon, and their new words will appear here:"
  paste: Or paste an article to see what it finds
emerging:
  title: Emerging words
  to: "in the {months} months to {day}"
  both: Both
  common: Common words
  names: Names
  history: "Judged against {n:,} days of history, with {documents}."
  young: >-
    Only {n:,} day of history, with {documents}, so many of these words are only new to this
    stream.|Only {n:,} days of history, with {documents}, so many of these words are only new to
    this stream.
  first: "{n:,} documents since {day}, none before"
  rise: "{n:,} documents since {day}, {before:,} before"
  none: None has come into use in this time.
  no_history: There was no document by then.
  look_back: Look back
  feed: Subscribe (Atom)
  feed_needs_key: To subscribe, start the server with NEWWORDS_WEB_POLL_KEY.
  new_source: only in a new source
coined:
  title: "Coinages of {period}"
  month: "{start:%b}"
  why: The accepted words first seen then, by how likely each is to be a recent coinage.
  young: The stream had little past by then, so many are only new to it.
  seen: "first seen {day}, {documents}"
  none: No accepted word was first seen then.
overview:
  as_of: "Looking back from {day}"
  to_latest: Back to the latest
  accepted: Accepted words
  candidates: Candidates
  documents: Documents
  in_week: "+{n:,} in the week to {day}"
  to_review: Review the strongest →
  growth: Growth
  total: Accepted words in all
  each_day: Accepted each day
  each_week: Accepted each week
  each_month: Accepted each month
  reading: >-
    {when}: {row.accepted:,} accepted ({row.total_accepted:,} in all) ·
    candidates {row.candidates:,} · documents {row.documents:,}
  trending: Trending
  twelve_weeks: last 12 weeks
  lately: "{n:,} document in the last week, {total:,} in all|{n:,} documents in the last week, {total:,} in all"
  no_trend: No accepted word is rising just now.
  newly_accepted: Newly accepted
  none_accepted: None yet. A word is accepted once several documents agree on it.
column:
  word: Word
  score: Score
  trend: Trend
  coinage: Coinage
  documents: Documents
  occurrences: Occurrences
  first_seen: First seen
  last_seen: Last seen
  accepted_at: Accepted
  emerged: In use since
  documents_before: Documents before
  documents_since: Documents since
words:
  contains: Contains
  prefix: Begins with
  status: Status
  kind: Kind
  sort: Order
  since: First seen since
  until: First seen until
  accepted_since: Accepted since
  accepted_until: Accepted until
  source: Source
  as_of: As of
  apply: Apply
  export: Export
  none: No word matches.
  add: "Add “{word}” to the lexicon"
  range: "{first:,}–{last:,} of {total:,}"
  previous: Previous
  next: Next
target:
  jieba: jieba
  ik: IK
  hanlp: HanLP
  pkuseg: pkuseg
  rime: Rime
  fcitx5: Fcitx5
  sogou: Sogou
  csv: CSV for Excel
  jsonl: JSON Lines
word:
  sources: Main sources
  in_use_by: "in use by {year}"
  also: Also written
  curve: Over time
  reading: "{when}: {documents}"
  examples: Examples
  unseen: No document has had it yet.
  why: Why this status
  passed: passed
  failed: failed
  unknown: It has no entry. Either the dictionary knows it already, or no document had it as a new word.
  impossible: It cannot be a word. A word has 1 to {most} printable characters, with spaces only beside Latin letters.
decide:
  accept: Accept
  confirm: Confirm
  reject: Reject
  undo: Undo the decision
  add: Add as accepted
reason:
  person_accepted: A person accepted it.
  person_rejected: A person rejected it.
  evidence_accepted: The evidence passed every check.
  evidence_kept: It once passed every check, and has not fallen far since.
  opinion_accepted: The encoder's opinion makes up for what the evidence lacks.
  opinion_candidate: "Not accepted: the encoder's doubt outweighs the evidence."
  failed: "Not accepted: {failure}."
opinion:
  plain: "The encoder's opinion: {probability:.0%} likely a word. Kind: {kind}."
  surprised: "The encoder's opinion: {probability:.0%} likely a word. Kind: {kind}. Surprise: {surprise:.1f}."
review:
  skip: Skip
  back: Back
  undo: Undo
  undone: Undone
  since: "since {day}"
  done: Nothing more to review.
extract:
  title: Find the new words in a text
  placeholder: Paste a Chinese article here
  go: Find new words
  busy: Reading… the first time takes longer
  note: Nothing is stored.
  too_long: "The text has {n} characters, and the box takes {most:,}. The command newwords extract takes more."
  found: "{n} new word|{n} new words"
  none: The dictionary knows every word of this text.
  how: How the words were formed
  legend: >-
    The dictionary cuts each clause first. Underlined characters are unlikely to be words by
    themselves, and rules merge them with their neighbours. The final cut may overrule a merge.
  detected: Detected
  merged: Merged
  result: Result
merge:
  personal name: a surname and a given name
  transliteration: characters that spell foreign names
  suffix: a word and a suffix
  prefix: a prefix and a word
  grammar: "rule {number}: {left} + {right}"
  ms(?): suspect character
  ms(): ordinary character
  ps(): known word
  UW: merged word
  priority: "{rule} · priority {value:g}"
  log_odds: "{rule} · log odds {value:z.1f}"
api:
  note: >-
    Bodies are JSON, and * marks what is required. With a token, send it as the header
    Authorization: Bearer.
  default: "Default:"
login:
  enter: Sign in
  leave: Sign out
  how: Enter the server's token, the value of NEWWORDS_WEB_TOKEN.
  wrong: That is not the token.
error:
  missing: There is no such page
  away: The lexicon does not answer
  other: That did not work
  offline: The server does not answer.
  advice:
    away: Try again in a moment. If it lasts, check Redis, or the lexicon's folder.
    other: The server could not do what was asked.
  detail: Technical details
  parameter: "The address has a wrong value for: {names}"
  other_name: >-
    without a token, only localhost and loopback addresses are served; set NEWWORDS_WEB_TOKEN to
    use another name
  other_site: requests from other sites are refused
  no_length: send a Content-Length
  too_large: "the request is larger than {most:,} bytes"
