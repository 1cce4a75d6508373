# The service itself. A fault is critical if it can hide an asset's state or lose a reading.
#
# increase() misses what a counter counted before its first scrape, and a process that has just started is working
# through its backlog. So the rules on counters take a young process's count whole.
groups:
  - name: resurs-service
    rules:
      - alert: ResursDown
        expr: up{job="resurs"} == 0 or absent(up{job="resurs"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: >-
            {{ with $labels.instance }}Resurs at {{ . }} has not answered for over a minute.
            {{- else }}Prometheus has no target in the job resurs.{{ end }}
            {{- range query "count(asset:resurs_alert:held == 0)" }}
            Asset alerts held at their last state: {{ .Value }}.{{ end }}
          runbook_url: "{{ $externalURL }}/user/runbook.md#resursdown"

      - alert: AssetsNotExported
        expr: count(up{job="resurs"} == 1) unless on () resurs_oldest_assessment_timestamp_seconds
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: >-
            No process exports any assessment, so no asset can raise an alert. Processes that answer: {{ $value }}.
          runbook_url: "{{ $externalURL }}/user/runbook.md#assetsnotexported"

      - alert: NoSchedulerLeads
        expr: count(up{job="resurs"} == 1) unless on () resurs_scheduler_leader == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: >-
            No scheduler leads, so nothing is assessed or exported. Schedulers that stand by:
            {{ query "count(resurs_scheduler_leader) or vector(0)" | first | value }}.
          runbook_url: "{{ $externalURL }}/user/runbook.md#noschedulerleads"

      # A result has missed two full runs; or no full run has ended; or new readings are not being looked at;
      # or they come faster than their assets are assessed.
      # A time that lies ahead is as bad as an old one: it would keep this alert from firing until it came.
      - alert: AssessmentStale
        expr: |
          time() - min(resurs_oldest_assessment_timestamp_seconds) > 2 * max(resurs_job_interval_seconds{task="assess_all"})
          or (
            max(resurs_job_interval_seconds{task="assess_all"})
            unless max(resurs_job_last_success_timestamp_seconds{task="assess_all"})
          )
          or abs(time() - max(resurs_job_last_success_timestamp_seconds{task="assess_changes"})) > 300
          or max(resurs_queue_overdue_seconds) > 300
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: >-
            Assessments are not current.
            {{- range query "time() - min(resurs_oldest_assessment_timestamp_seconds)" }}
            The oldest is {{ humanizeDuration .Value }} old.{{ end }}
            {{- range query `time() - max(resurs_job_last_success_timestamp_seconds{task="assess_all"})` }}
            The last full run ended {{ humanizeDuration .Value }} ago.{{ else }}
            No full run has ended since this scheduler began to lead.{{ end }}
            {{- range query `time() - max(resurs_job_last_success_timestamp_seconds{task="assess_changes"})` }}
            New readings were last looked at {{ humanizeDuration .Value }} ago.{{ end }}
            {{- range query "max(resurs_queue_overdue_seconds) > 300" }}
            The queue of changes is {{ humanizeDuration .Value }} behind.{{ end }}
          runbook_url: "{{ $externalURL }}/user/runbook.md#assessmentstale"

      - alert: ExportStale
        expr: |
          max(resurs_job_interval_seconds{task="export"})
          unless max(resurs_job_interval_seconds{task="export"})
            >= time() - max(resurs_job_last_success_timestamp_seconds{task="export"})
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: >-
            A snapshot is due every {{ humanizeDuration $value }}.
            {{- range query `time() - max(resurs_job_last_success_timestamp_seconds{task="export"})` }}
            The last was written {{ humanizeDuration .Value }} ago.{{ else }}
            None has been written yet.{{ end }}
          runbook_url: "{{ $externalURL }}/user/runbook.md#exportstale"

      - alert: StoreUnavailable
        expr: resurs_store_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: >-
            Resurs at {{ $labels.instance }} finds its store locked, full or out of reach.
            {{- range printf "resurs_mqtt_buffer_messages{instance=%q}" $labels.instance | query }}
            Messages waiting in its memory: {{ printf "%.0f" .Value }}.{{ end }}
          runbook_url: "{{ $externalURL }}/user/runbook.md#storeunavailable"

      - alert: ClockWrong
        expr: abs(resurs_clock_timestamp_seconds - timestamp(resurs_clock_timestamp_seconds)) > 120
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: >-
            The clocks of Resurs at {{ $labels.instance }} and of Prometheus differ by {{ humanizeDuration $value }}.
          runbook_url: "{{ $externalURL }}/user/runbook.md#clockwrong"

      - alert: JobFailing
        expr: resurs_job_up == 0 unless on (instance) resurs_store_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: >-
            The job {{ $labels.task }} at {{ $labels.instance }} keeps failing.
            {{- range printf "resurs_job_failures_total{instance=%q,task=%q}" $labels.instance $labels.task | query }}
            Failed runs since the start: {{ printf "%.0f" .Value }}.{{ end }}
          runbook_url: "{{ $externalURL }}/user/runbook.md#jobfailing"

      # The second half is for a connection that is cut as soon as it is made, and so looks sound at some scrapes.
      - alert: BrokerLost
        expr: resurs_mqtt_subscribed == 0 or increase(resurs_mqtt_disconnects_total[5m]) > 5
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: >-
            Resurs at {{ $labels.instance }} has no steady subscription at its broker.
            {{- range printf "time() - (resurs_mqtt_last_message_timestamp_seconds{instance=%q} > 0)" $labels.instance | query }}
            The last message came {{ humanizeDuration .Value }} ago.{{ end }}
          runbook_url: "{{ $externalURL }}/user/runbook.md#brokerlost"

      # A broker drops most while Resurs is away, when nobody reports it. So the count is compared across any gap.
      - alert: BrokerDroppingMessages
        expr: |
          resurs_mqtt_broker_dropped_messages > 0
          unless resurs_mqtt_broker_dropped_messages == last_over_time(resurs_mqtt_broker_dropped_messages[7d] offset 1h)
        labels: {severity: critical}
        annotations:
          summary: >-
            The broker of {{ $labels.instance }} has dropped more messages: {{ printf "%.0f" $value }} since it started.
          runbook_url: "{{ $externalURL }}/user/runbook.md#brokerdroppingmessages"

      - alert: BrokerForgotQueue
        expr: |
          (
            resurs_mqtt_sessions_lost_total and on (instance) time() - process_start_time_seconds < 3600
            or increase(resurs_mqtt_sessions_lost_total[1h])
          ) > 0
        labels: {severity: critical}
        annotations:
          summary: >-
            The broker of {{ $labels.instance }} had forgotten its queue for Resurs, so readings may be lost.
            Times in the last hour: {{ printf "%.0f" $value }}.
          runbook_url: "{{ $externalURL }}/user/runbook.md#brokerforgotqueue"

      # A broker that was killed comes back with its sessions, but without what it had queued since it last saved.
      - alert: BrokerRestarted
        expr: |
          (
            resurs_mqtt_broker_restarts_total and on (instance) time() - process_start_time_seconds < 3600
            or increase(resurs_mqtt_broker_restarts_total[1h])
          ) > 0
        labels: {severity: warning}
        annotations:
          summary: >-
            The broker of {{ $labels.instance }} has restarted. If it was killed, it lost what it had queued since it
            last saved.
          runbook_url: "{{ $externalURL }}/user/runbook.md#brokerrestarted"

      - alert: MappingFindsNothing
        expr: |
          (
            resurs_mqtt_mapping_misses_total and on (instance) time() - process_start_time_seconds < 86400
            or increase(resurs_mqtt_mapping_misses_total[1d])
          ) > 0
          unless (
            resurs_mqtt_mapping_hits_total and on (instance) time() - process_start_time_seconds < 86400
            or increase(resurs_mqtt_mapping_hits_total[1d])
          ) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: >-
            The mapping {{ $labels.mapping }} at {{ $labels.instance }} finds no value in its messages.
            Missed in the last day: about {{ printf "%.0f" $value }}.
          runbook_url: "{{ $externalURL }}/user/runbook.md#mappingfindsnothing"

      - alert: RejectsRising
        expr: |
          (
            resurs_readings_rejected_total and on (instance) time() - process_start_time_seconds < 3600
            or increase(resurs_readings_rejected_total[1h])
          ) > 0
        labels: {severity: warning}
        annotations:
          summary: >-
            Resurs at {{ $labels.instance }} is refusing input from {{ $labels.source }}.
            Rejects in the last hour: about {{ printf "%.0f" $value }}.
          runbook_url: "{{ $externalURL }}/user/runbook.md#rejectsrising"

      - alert: RejectsUnkept
        expr: |
          (
            resurs_rejects_unkept_total and on (instance) time() - process_start_time_seconds < 3600
            or increase(resurs_rejects_unkept_total[1h])
          ) > 0
        labels: {severity: critical}
        annotations:
          summary: >-
            Resurs at {{ $labels.instance }} has no room left for rejects.
            Lost in the last hour: about {{ printf "%.0f" $value }}.
          runbook_url: "{{ $externalURL }}/user/runbook.md#rejectsunkept"

      - alert: RegisterInvalid
        expr: resurs_register_valid == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: >-
            The settings or register of {{ $labels.instance }} are invalid. The old ones stay in force, and a restart
            would fail.
          runbook_url: "{{ $externalURL }}/user/runbook.md#registerinvalid"

      - alert: ClusterLost
        expr: resurs_cluster_up == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: >-
            Resurs at {{ $labels.instance }} cannot use its Dask cluster, and assesses by itself.
            {{- range printf `resurs_job_duration_seconds{instance=%q,task="assess_all"}` $labels.instance | query }}
            The last full run took {{ humanizeDuration .Value }}.{{ end }}
          runbook_url: "{{ $externalURL }}/user/runbook.md#clusterlost"

      # An upgrade can bring an alert that the rules in force do not know. This one then speaks for it.
      - alert: RulesOutdated
        expr: count by (alert) (resurs_alert unless on (asset, alert) ALERTS{asset!=""})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: >-
            Resurs raises {{ $labels.alert }}, but Prometheus has no rule for it, so nobody is told. Among its assets:
            {{- range printf "topk(5, max by (asset) (resurs_alert{alert=%q}))" $labels.alert | query | sortByLabel "asset" }}
            {{ .Labels.asset }}{{ end }}
          runbook_url: "{{ $externalURL }}/user/runbook.md#rulesoutdated"

      - alert: NotificationsFailing
        expr: |
          sum by (instance) (increase(alertmanager_notifications_failed_total[15m])) > 0
          or max by (instance) (up{job="alertmanager"}) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: >-
            Alertmanager at {{ $labels.instance }}
            {{ if $value }}failed to deliver about {{ printf "%.0f" $value }} notifications in 15 minutes.
            {{- else }}does not answer.{{ end }}
          runbook_url: "{{ $externalURL }}/user/runbook.md#notificationsfailing"

      - alert: Watchdog
        expr: vector(1)
        labels: {severity: none}
        annotations:
          summary: This always fires. If it stops arriving, Prometheus or Alertmanager is down.
          runbook_url: "{{ $externalURL }}/user/runbook.md#watchdog"
