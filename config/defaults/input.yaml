# How files and Kafka messages are read.

# text, markdown, html, json, csv, tsv, feed or xml; null goes by the file's name and content.
format: null
# The encoding of files that are not UTF-8 and have no byte-order mark; null detects it.
encoding: null
# What makes one document in plain text: the file, each paragraph or each line.
split: file
# The field or column with the text, such as `story` or `story.body`, or a list of them; null finds it.
text_field: null
# The same for the date of publication.
date_field: null
# The order in a date such as 03/05/24: ymd, dmy or mdy. auto refuses it; ignore reads no dates.
dates: auto
# auto treats a document with a known id as a duplicate; ignore compares only the text.
ids: auto
# drop counts a text once. count also counts it under other ids or in other rows, as comments need.
repeats: drop
# The zone of dates that name none.
timezone: Asia/Shanghai
# auto reduces bodies with HTML tags or entities to text; html always does.
# none analyses all text exactly as it is: also Markdown, wrapped lines, handles and emoticon codes.
markup: auto
# The source of documents that name none; null is the host of the document's URL.
source: null
# Whether a record with no text is a document rather than a refusal.
keep_empty: false

# Characters in one document's title and text, without markup.
max_document_length: 2000000
# Characters in one line, JSON record, table row, XML record, feed or HTML page.
max_record_length: 16000000
# Levels of nesting in JSON and HTML.
max_nesting: 500
# How many times its own size a compressed file may grow to, once past 32 MB.
max_expansion: 250
