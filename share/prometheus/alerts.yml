# Alerts on the metrics of `slipring broker --metrics`. Name this file under rule_files in prometheus.yml.
groups:
  - name: slipring
    rules:
      # The scrape job must be named slipring, or be renamed here.
      - alert: SlipringBrokerDown
        expr: up{job="slipring"} == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "The broker at {{ $labels.instance }} does not answer, so no other alert can fire."

      - alert: SlipringTopicUnusable
        expr: slipring_topic_up == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "The broker cannot use topic {{ $labels.topic }}. Its log says why."

      - alert: SlipringSubscriptionNearlyFull
        expr: slipring_subscription_fill_ratio >= 0.8
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: >-
            Subscription '{{ $labels.name }}' keeps {{ $value | humanizePercentage }} of topic {{ $labels.topic }}
            from being reused.

      # A slow reader lets publishers go on now and then, which would keep resetting a plain comparison.
      - alert: SlipringPublishersHeldBack
        expr: avg_over_time(slipring_subscription_holds_publishers_back[2m]) >= 0.5
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "Publishers of topic {{ $labels.topic }} are waiting for subscription '{{ $labels.name }}'."

      - alert: SlipringJobsFailing
        expr: slipring_subscription_failing_jobs > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Jobs keep failing. See: slipring subscription jobs {{ $labels.topic }} {{ $labels.name }}"

      - alert: SlipringGroupStalled
        expr: slipring_subscription_at_retry_limit == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "Group '{{ $labels.name }}' of topic {{ $labels.topic }} takes no new jobs until some succeed."

      - alert: SlipringJobsDropped
        expr: increase(slipring_subscription_drops_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "Group '{{ $labels.name }}' of topic {{ $labels.topic }} has dropped jobs."

      - alert: SlipringDeadLetters
        expr: increase(slipring_subscription_dead_letters_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "Group '{{ $labels.name }}' of topic {{ $labels.topic }} has given jobs to its dead-letter handler."

      - alert: SlipringLastValuesStale
        expr: slipring_topic_stale_last_values > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Topic {{ $labels.topic }} has {{ $value }} stale last values. Publish those tags again."

      - alert: SlipringRecorderDown
        expr: slipring_recorder_up == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "A recorder of topic {{ $labels.topic }} is not running."

      - alert: SlipringRecorderDiskFull
        expr: slipring_recorder_disk_full == 1
        labels:
          severity: critical
        annotations:
          summary: "A recorder of topic {{ $labels.topic }} has no room on its disk."

      - alert: SlipringServiceWithoutServers
        expr: slipring_service_servers == 0 and slipring_service_callers > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "Service {{ $labels.service }} has callers and no server."
