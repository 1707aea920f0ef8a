# Prometheus alerts for a stream that runs unattended. Name this file under `rule_files`, and scrape
# the workers and the dashboard in jobs whose names begin with "newwords".
groups:
  - name: newwords
    rules:
      - alert: NewwordsProcessDown
        expr: up{job=~"newwords.*"} == 0
        for: 5m
        annotations:
          summary: A worker or the dashboard has ended, or cannot start. Its last log line says why.

      - alert: NewwordsNoWorkers
        # Leave this out if the lexicon is filled only now and then, as by cron.
        expr: newwords_workers == 0
        for: 10m
        annotations:
          summary: No worker writes to the dashboard's lexicon. Check their --lexicon and namespace.

      - alert: NewwordsRedisDown
        expr: newwords_up == 0
        for: 2m
        annotations:
          summary: The dashboard cannot reach the lexicon.

      - alert: NewwordsWorkerWaiting
        expr: newwords_worker_waiting == 1
        for: 5m
        annotations:
          summary: A worker waits for {{ $labels.service }}. Its log gives the cause each minute.

      - alert: NewwordsJudgeBehind
        expr: >
          (newwords_unjudged_batches > 0 and changes(newwords_judged_batches_total[5m]) == 0)
          or newwords_unjudged_batches > 32
        for: 5m
        annotations:
          summary: Documents are counted, but do not reach the words. See the workers' logs.

      - alert: NewwordsLagGrowing
        expr: newwords_worker_lag > 0 and deriv(newwords_worker_lag[15m]) > 0
        for: 30m
        annotations:
          summary: Messages arrive faster than a worker reads them.

      - alert: NewwordsNoDocuments
        # Shorten this for a busy stream.
        expr: >
          time() - newwords_last_document_timestamp_seconds > 6 * 3600
          or (newwords_documents_total == 0 and newwords_documents_total offset 1h == 0)
        annotations:
          summary: No document has been counted for six hours, or none at all. Check the topic's name.

      - alert: NewwordsFeedsStuck
        expr: newwords_worker_failing_feeds > 0 or newwords_worker_waiting_items > 0
        for: 3h
        annotations:
          summary: Feeds, or the pages of their items, cannot be fetched. The log names them.

      - alert: NewwordsGap
        expr: increase(newwords_gaps_total[1h]) > 0
        annotations:
          summary: Input was lost before it could be read. The dashboard's first page says where.

      - alert: NewwordsLexiconLost
        expr: newwords_ik_list_held == 1
        annotations:
          summary: Redis has lost the lexicon. Restore a backup.

      - alert: NewwordsRedisNearlyFull
        expr: newwords_redis_memory_ratio > 0.9
        for: 10m
        annotations:
          summary: Redis is near its maxmemory, at which the workers will wait.
