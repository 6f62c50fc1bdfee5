# For `promtool test rules`. Each alert has a series that must fire it and one that must not.
rule_files:
  - ../share/prometheus/alerts.yml
evaluation_interval: 30s

tests:
  - name: a broker or topic that is down for a minute
    interval: 30s
    input_series:
      - {series: 'up{job="slipring",instance="a"}', values: 1 0x9}
      - {series: 'up{job="slipring",instance="b"}', values: 1 1 1 1 0 1x5}
      - {series: 'up{job="other",instance="c"}', values: 0x10}
      - {series: 'slipring_topic_up{topic="bad"}', values: 0x10}
      - {series: 'slipring_topic_up{topic="good"}', values: 1x10}
    alert_rule_test:
      - eval_time: 2m
        alertname: SlipringBrokerDown
        exp_alerts:
          - exp_labels: {severity: critical, job: slipring, instance: a}
            exp_annotations: {summary: "The broker at a does not answer, so no other alert can fire."}
      - eval_time: 2m
        alertname: SlipringTopicUnusable
        exp_alerts:
          - exp_labels: {severity: critical, topic: bad}
            exp_annotations: {summary: The broker cannot use topic bad. Its log says why.}

  - name: a forgotten subscription warns before publishers wait, and a burst does not
    interval: 30s
    input_series:
      - {series: 'slipring_subscription_fill_ratio{topic="t",name="audit"}', values: 0.5 0.7 0.8 0.85 0.9 1x10}
      - {series: 'slipring_subscription_holds_publishers_back{topic="t",name="audit"}', values: 0x4 1x10}
      - {series: 'slipring_subscription_fill_ratio{topic="t",name="burst"}', values: 0 0 0 1 1 0x10}
      - {series: 'slipring_subscription_holds_publishers_back{topic="t",name="burst"}', values: 0x3 1 0x10}
      - {series: 'slipring_subscription_holds_publishers_back{topic="u",name="slow"}', values: 0x4 1 1 0 1 1 0 1 1 0}
    alert_rule_test:
      - eval_time: 2m
        alertname: SlipringSubscriptionNearlyFull
        exp_alerts:
          - exp_labels: {severity: warning, topic: t, name: audit}
            exp_annotations: {summary: Subscription 'audit' keeps 90% of topic t from being reused.}
      - eval_time: 2m
        alertname: SlipringPublishersHeldBack
      - eval_time: 6m
        alertname: SlipringPublishersHeldBack
        exp_alerts:
          - exp_labels: {severity: critical, topic: t, name: audit}
            exp_annotations: {summary: Publishers of topic t are waiting for subscription 'audit'.}
          - exp_labels: {severity: critical, topic: u, name: slow}
            exp_annotations: {summary: Publishers of topic u are waiting for subscription 'slow'.}

  - name: jobs that keep failing or are given up, and not a brief outage or old losses
    interval: 1m
    input_series:
      - {series: 'slipring_subscription_failing_jobs{topic="t",name="bad"}', values: 3x10}
      - {series: 'slipring_subscription_failing_jobs{topic="t",name="good"}', values: 0x3 9 9 9 0x3}
      - {series: 'slipring_subscription_at_retry_limit{topic="t",name="bad"}', values: 1x10}
      - {series: 'slipring_subscription_at_retry_limit{topic="t",name="good"}', values: 0x5 1 0x3}
      - {series: 'slipring_subscription_drops_total{topic="t",name="bad"}', values: 0x4 1x5}
      - {series: 'slipring_subscription_drops_total{topic="t",name="good"}', values: 7x10}
      - {series: 'slipring_subscription_dead_letters_total{topic="t",name="bad"}', values: 0x4 1x5}
      - {series: 'slipring_subscription_dead_letters_total{topic="t",name="good"}', values: 7x10}
    alert_rule_test:
      - eval_time: 6m
        alertname: SlipringJobsFailing
        exp_alerts:
          - exp_labels: {severity: warning, topic: t, name: bad}
            exp_annotations: {summary: "Jobs keep failing. See: slipring subscription jobs t bad"}
      - eval_time: 6m
        alertname: SlipringGroupStalled
        exp_alerts:
          - exp_labels: {severity: critical, topic: t, name: bad}
            exp_annotations: {summary: Group 'bad' of topic t takes no new jobs until some succeed.}
      - eval_time: 6m
        alertname: SlipringJobsDropped
        exp_alerts:
          - exp_labels: {severity: warning, topic: t, name: bad}
            exp_annotations: {summary: Group 'bad' of topic t has dropped jobs.}
      - eval_time: 6m
        alertname: SlipringDeadLetters
        exp_alerts:
          - exp_labels: {severity: warning, topic: t, name: bad}
            exp_annotations: {summary: Group 'bad' of topic t has given jobs to its dead-letter handler.}

  - name: stale values, recorders and services
    interval: 1m
    input_series:
      - {series: 'slipring_topic_stale_last_values{topic="bad"}', values: 12x10}
      - {series: 'slipring_topic_stale_last_values{topic="good"}', values: 12 12 0x8}
      - {series: 'slipring_recorder_up{topic="bad"}', values: 1 0x9}
      - {series: 'slipring_recorder_up{topic="good"}', values: 1x10}
      - {series: 'slipring_recorder_disk_full{topic="bad"}', values: 0x5 1x4}
      - {series: 'slipring_recorder_disk_full{topic="good"}', values: 0x10}
      - {series: 'slipring_service_servers{service="bad"}', values: 0x10}
      - {series: 'slipring_service_callers{service="bad"}', values: 2x10}
      - {series: 'slipring_service_servers{service="good"}', values: 1x10}
      - {series: 'slipring_service_callers{service="good"}', values: 2x10}
      - {series: 'slipring_service_servers{service="unused"}', values: 0x10}
      - {series: 'slipring_service_callers{service="unused"}', values: 0x10}
    alert_rule_test:
      - eval_time: 6m
        alertname: SlipringLastValuesStale
        exp_alerts:
          - exp_labels: {severity: warning, topic: bad}
            exp_annotations: {summary: Topic bad has 12 stale last values. Publish those tags again.}
      - eval_time: 6m
        alertname: SlipringRecorderDown
        exp_alerts:
          - exp_labels: {severity: critical, topic: bad}
            exp_annotations: {summary: A recorder of topic bad is not running.}
      - eval_time: 6m
        alertname: SlipringRecorderDiskFull
        exp_alerts:
          - exp_labels: {severity: critical, topic: bad}
            exp_annotations: {summary: A recorder of topic bad has no room on its disk.}
      - eval_time: 6m
        alertname: SlipringServiceWithoutServers
        exp_alerts:
          - exp_labels: {severity: critical, service: bad}
            exp_annotations: {summary: Service bad has callers and no server.}
