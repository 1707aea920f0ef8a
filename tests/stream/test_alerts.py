"""The shipped alerts, under Prometheus's own tool: each jam fires one, and a sound stream none."""

import re
import shutil
import subprocess

import pytest
import yaml

from tests.servers.support import free_port, unavailable
from tests.stream.harness import ROOT, metrics, send
from tests.web.harness import serving

RULES = ROOT / "config" / "alerts.yaml"
# A value a minute, for seven hours.
SOUND = {
    'up{job="newwords-workers"}': "1x420",
    "newwords_up": "1x420",
    "newwords_workers": "1x415 0x5",
    "newwords_documents_total": "0x30 1+9x390",
    'newwords_worker_waiting{service="redis"}': "0x200 1 1 0x220",
    'newwords_worker_waiting{service="judge"}': "0x420",
    "newwords_unjudged_batches": "2x420",
    "newwords_judged_batches_total": "0+60x420",
    "newwords_worker_lag": "5x420",
    "newwords_last_document_timestamp_seconds": "0+60x420",
    'newwords_worker_failing_feeds{job="a"}': "0x420",
    'newwords_worker_waiting_items{job="b"}': "0x400 3x20",
    "newwords_gaps_total": "1x420",
    "newwords_ik_list_held": "0x420",
    "newwords_redis_memory_ratio": "0.5x420",
}
OF_FEEDS = "newwords_worker_failing_feeds", "newwords_worker_waiting_items"
STANDSTILL = {"newwords_judged_batches_total": "7x420"}
JAMS = {
    "none": ({}, []),
    "a dead judge's lease": (
        STANDSTILL | {'newwords_worker_waiting{service="judge"}': "1x420"},
        ["JudgeBehind", "WorkerWaiting"],
    ),
    "a judge that never gets to write": (STANDSTILL, ["JudgeBehind"]),
    "a judge that is too slow": ({"newwords_unjudged_batches": "35x420"}, ["JudgeBehind"]),
    "a damaged journal": (
        STANDSTILL | {'up{job="newwords-workers"}': "0x420"},
        ["JudgeBehind", "ProcessDown"],
    ),
    "a disk that is behind": (
        {'newwords_worker_waiting{service="redis"}': "1x420"},
        ["WorkerWaiting"],
    ),
    "feeds that bring nothing": (
        {"newwords_last_document_timestamp_seconds": "0x420"},
        ["NoDocuments"],
    ),
    "a mistyped topic": (
        {"newwords_documents_total": "0x420", "newwords_last_document_timestamp_seconds": "_x420"},
        ["NoDocuments"],
    ),
    "workers of another lexicon": ({"newwords_workers": "0x420"}, ["NoWorkers"]),
    "pages that hang": ({'newwords_worker_waiting_items{job="b"}': "12x420"}, ["FeedsStuck"]),
    "too few workers": ({"newwords_worker_lag": "0+100x420"}, ["LagGrowing"]),
    "retention": ({"newwords_gaps_total": "1x390 2x30"}, ["Gap"]),
    "no Redis": ({"newwords_up": "0x420"}, ["RedisDown"]),
    "an emptied Redis": ({"newwords_ik_list_held": "1x420"}, ["LexiconLost"]),
    "a full Redis": ({"newwords_redis_memory_ratio": "0.95x420"}, ["RedisNearlyFull"]),
}


def promtool(*arguments):
    command = shutil.which("promtool") or unavailable("promtool is not installed")
    done = subprocess.run([command, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("jam", JAMS)
def test_a_jam_fires_its_alerts_and_no_other(jam, tmp_path):
    changes, alerts = JAMS[jam]
    firing = {
        "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
        "eval_time": "7h",
        "exp_samples": [{"labels": f'{{alertname="Newwords{a}"}}', "value": 1} for a in alerts],
    }
    series = [{"series": name, "values": values} for name, values in (SOUND | changes).items()]
    case = {"interval": "1m", "input_series": series, "promql_expr_test": [firing]}
    (tmp_path / "case.yaml").write_text(yaml.dump({"rule_files": [str(RULES)], "tests": [case]}))
    promtool("test", "rules", tmp_path / "case.yaml")


def test_the_rules_are_valid_and_read_only_metrics_that_are_served(
    consume, brokers, topic, start_redis, feed
):
    promtool("check", "rules", RULES)
    url, port = start_redis(maxmemory="1gb").url, free_port()
    send(brokers, topic, feed[:5])
    worker = consume(url, "--metrics-port", port)
    worker.wait_for_event("assigned")
    wanted = set(re.findall(r"newwords_\w+", RULES.read_text())) - set(OF_FEEDS)
    with serving(url) as dashboard:
        worker.wait_for(
            lambda: wanted <= {*metrics(dashboard), *metrics(f"http://127.0.0.1:{port}")},
            "every metric",
        )


def test_follow_serves_the_metrics_of_its_feeds(start, redis_url):
    port = free_port()
    feed = f"http://127.0.0.1:{port}/metrics"  # It answers, and is no feed.
    worker = start(
        "follow", feed, "--lexicon", redis_url, env={"NEWWORDS_WORKER_METRICS_PORT": port}
    )
    worker.wait_for_event("feed_failed")
    served = metrics(f"http://127.0.0.1:{port}")
    assert [served[name] for name in OF_FEEDS] == [1, 0]
