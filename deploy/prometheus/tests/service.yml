# Cases for the service rules.
# promtool test rules deploy/prometheus/tests/*.yml
rule_files: [../rules/assets.yml, ../rules/service.yml]
group_eval_order: [resurs-assets, resurs-service]
tests:
  - name: Resurs stops answering
    interval: 1m
    input_series:
      - {series: 'up{job="resurs",instance="a"}', values: '1 0x5'}
      - {series: 'resurs_alert{asset="A",alert="AssetFailed",severity="critical"}', values: '1 stale'}
      - {series: 'resurs_oldest_assessment_timestamp_seconds{instance="a"}', values: '0 stale'}
    alert_rule_test:
      - {eval_time: 1m, alertname: ResursDown, exp_alerts: []}
      - eval_time: 2m
        alertname: ResursDown
        exp_alerts:
          - exp_labels: {job: resurs, instance: a, severity: critical}
            exp_annotations:
              summary: 'Resurs at a has not answered for over a minute. Asset alerts held at their last state: 1.'
              runbook_url: /user/runbook.md#resursdown
      - {eval_time: 5m, alertname: NoSchedulerLeads, exp_alerts: []}

  - name: there is no target at all
    interval: 1m
    input_series: []
    alert_rule_test:
      - eval_time: 1m
        alertname: ResursDown
        exp_alerts:
          - exp_labels: {job: resurs, severity: critical}
            exp_annotations:
              summary: 'Prometheus has no target in the job resurs.'
              runbook_url: /user/runbook.md#resursdown
      - eval_time: 0m
        alertname: Watchdog
        exp_alerts:
          - exp_labels: {severity: none}
            exp_annotations:
              summary: 'This always fires. If it stops arriving, Prometheus or Alertmanager is down.'
              runbook_url: /user/runbook.md#watchdog

  - name: no process has the web role, until one starts
    interval: 1m
    input_series:
      - {series: 'up{job="resurs",instance="a"}', values: '1x10'}
      - {series: 'resurs_oldest_assessment_timestamp_seconds{instance="a"}', values: '_x6 0'}
    alert_rule_test:
      - eval_time: 5m
        alertname: AssetsNotExported
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: 'No process exports any assessment, so no asset can raise an alert. Processes that answer: 1.'
              runbook_url: /user/runbook.md#assetsnotexported
      - {eval_time: 6m, alertname: AssetsNotExported, exp_alerts: []}

  - name: a standby is slow to take over
    interval: 1m
    input_series:
      - {series: 'up{job="resurs",instance="a"}', values: '1x10'}
      - {series: 'resurs_scheduler_leader{instance="a"}', values: '0x2 1'}
    alert_rule_test:
      - eval_time: 2m
        alertname: NoSchedulerLeads
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: 'No scheduler leads, so nothing is assessed or exported. Schedulers that stand by: 1.'
              runbook_url: /user/runbook.md#noschedulerleads
      - {eval_time: 3m, alertname: NoSchedulerLeads, exp_alerts: []}

  - name: no process has the schedule role
    interval: 1m
    input_series:
      - {series: 'up{job="resurs",instance="a"}', values: '1x10'}
    alert_rule_test:
      - eval_time: 2m
        alertname: NoSchedulerLeads
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: 'No scheduler leads, so nothing is assessed or exported. Schedulers that stand by: 0.'
              runbook_url: /user/runbook.md#noschedulerleads

  - name: full runs and snapshots stop
    interval: 1m
    input_series:
      - {series: 'resurs_job_interval_seconds{instance="a",task="assess_all"}', values: '600x40'}
      - {series: 'resurs_job_last_success_timestamp_seconds{instance="a",task="assess_all"}', values: '0x40'}
      - {series: 'resurs_oldest_assessment_timestamp_seconds{instance="a"}', values: '0x40'}
      - {series: 'resurs_job_interval_seconds{instance="a",task="export"}', values: '600x40'}
      - {series: 'resurs_job_last_success_timestamp_seconds{instance="a",task="export"}', values: '0x40'}
    alert_rule_test:
      - {eval_time: 30m, alertname: AssessmentStale, exp_alerts: []}
      - eval_time: 31m
        alertname: AssessmentStale
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: 'Assessments are not current. The oldest is 31m 0s old. The last full run ended 31m 0s ago.'
              runbook_url: /user/runbook.md#assessmentstale
      - {eval_time: 25m, alertname: ExportStale, exp_alerts: []}
      - eval_time: 26m
        alertname: ExportStale
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: 'A snapshot is due every 10m 0s. The last was written 26m 0s ago.'
              runbook_url: /user/runbook.md#exportstale

  - name: they never run
    interval: 1m
    input_series:
      - {series: 'resurs_job_interval_seconds{instance="a",task="assess_all"}', values: '3600x20'}
      - {series: 'resurs_job_interval_seconds{instance="a",task="export"}', values: '86400x20'}
    alert_rule_test:
      - eval_time: 10m
        alertname: AssessmentStale
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: 'Assessments are not current. No full run has ended since this scheduler began to lead.'
              runbook_url: /user/runbook.md#assessmentstale
      - eval_time: 15m
        alertname: ExportStale
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: 'A snapshot is due every 1d 0h 0m 0s. None has been written yet.'
              runbook_url: /user/runbook.md#exportstale

  - name: the scheduler hangs between full runs
    interval: 1m
    input_series:
      - {series: 'resurs_job_interval_seconds{instance="a",task="assess_all"}', values: '3600x20'}
      - {series: 'resurs_job_last_success_timestamp_seconds{instance="a",task="assess_all"}', values: '0x20'}
      - {series: 'resurs_job_last_success_timestamp_seconds{instance="a",task="assess_changes"}', values: '0x20'}
    alert_rule_test:
      - {eval_time: 15m, alertname: AssessmentStale, exp_alerts: []}
      - eval_time: 16m
        alertname: AssessmentStale
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: >-
                Assessments are not current. The last full run ended 16m 0s ago. New readings were last looked at 16m
                0s ago.
              runbook_url: /user/runbook.md#assessmentstale

  - name: the scheduler works, but its queue is far behind
    interval: 1m
    input_series:
      - {series: 'resurs_job_last_success_timestamp_seconds{instance="a",task="assess_all"}', values: '0x20'}
      - {series: 'resurs_job_last_success_timestamp_seconds{instance="a",task="assess_changes"}', values: '0+60x20'}
      - {series: 'resurs_queue_overdue_seconds{instance="a"}', values: '0+60x20'}
    alert_rule_test:
      - {eval_time: 15m, alertname: AssessmentStale, exp_alerts: []}
      - eval_time: 16m
        alertname: AssessmentStale
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: >-
                Assessments are not current. The last full run ended 16m 0s ago. New readings were last looked at 0s
                ago. The queue of changes is 16m 0s behind.
              runbook_url: /user/runbook.md#assessmentstale

  - name: the scheduler hangs with its last success a day ahead
    interval: 1m
    input_series:
      - {series: 'resurs_job_last_success_timestamp_seconds{instance="a",task="assess_changes"}', values: '87000x20'}
    alert_rule_test:
      - eval_time: 10m
        alertname: AssessmentStale
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: >-
                Assessments are not current. No full run has ended since this scheduler began to lead. New readings
                were last looked at -1d 0h 0m 0s ago.
              runbook_url: /user/runbook.md#assessmentstale

  - name: one host's clock is an hour slow, and another's is ten seconds fast
    interval: 1m
    input_series:
      - {series: 'resurs_clock_timestamp_seconds{instance="a"}', values: '-3600+60x5'}
      - {series: 'resurs_clock_timestamp_seconds{instance="b"}', values: '10+60x5'}
    alert_rule_test:
      - {eval_time: 1m, alertname: ClockWrong, exp_alerts: []}
      - eval_time: 2m
        alertname: ClockWrong
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: 'The clocks of Resurs at a and of Prometheus differ by 1h 0m 0s.'
              runbook_url: /user/runbook.md#clockwrong

  - name: a later release raises an alert that has no rule here
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="AssetFailed",severity="critical"}', values: '1x9'}
      - {series: 'resurs_alert{asset="A",alert="Unheard",severity="warning"}', values: '1x9'}
      - {series: 'resurs_alert{asset="B",alert="Unheard",severity="warning"}', values: '1x9'}
    alert_rule_test:
      - eval_time: 6m
        alertname: RulesOutdated
        exp_alerts:
          - exp_labels: {alert: Unheard, severity: critical}
            exp_annotations:
              summary: >-
                Resurs raises Unheard, but Prometheus has no rule for it, so nobody is told. Among its assets: A B
              runbook_url: /user/runbook.md#rulesoutdated

  - name: the store goes, and explains the jobs that fail, until it is back
    interval: 1m
    input_series:
      - {series: 'resurs_store_up{instance="a"}', values: '0x9 1x9'}
      - {series: 'resurs_mqtt_buffer_messages{instance="a"}', values: '1200000x9'}
      - {series: 'resurs_job_up{instance="a",task="inbox"}', values: '0x20'}
      - {series: 'resurs_job_failures_total{instance="a",task="inbox"}', values: '0+60x20'}
    alert_rule_test:
      - eval_time: 1m
        alertname: StoreUnavailable
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: >-
                Resurs at a finds its store locked, full or out of reach. Messages waiting in its memory: 1200000.
              runbook_url: /user/runbook.md#storeunavailable
      - {eval_time: 9m, alertname: JobFailing, exp_alerts: []}
      - eval_time: 15m
        alertname: JobFailing
        exp_alerts:
          - exp_labels: {instance: a, task: inbox, severity: warning}
            exp_annotations:
              summary: 'The job inbox at a keeps failing. Failed runs since the start: 900.'
              runbook_url: /user/runbook.md#jobfailing
      - {eval_time: 15m, alertname: StoreUnavailable, exp_alerts: []}

  - name: the broker goes
    interval: 1m
    input_series:
      - {series: 'resurs_mqtt_subscribed{instance="a"}', values: '1 0x5'}
      - {series: 'resurs_mqtt_last_message_timestamp_seconds{instance="a"}', values: '30x6'}
    alert_rule_test:
      - {eval_time: 2m, alertname: BrokerLost, exp_alerts: []}
      - eval_time: 3m
        alertname: BrokerLost
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: 'Resurs at a has no steady subscription at its broker. The last message came 2m 30s ago.'
              runbook_url: /user/runbook.md#brokerlost

  - name: two clients with one id evict each other
    interval: 1m
    input_series:
      - {series: 'resurs_mqtt_subscribed{instance="a"}', values: '1x9'}
      - {series: 'resurs_mqtt_disconnects_total{instance="a"}', values: '0+20x9'}
    alert_rule_test:
      - eval_time: 5m
        alertname: BrokerLost
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: 'Resurs at a has no steady subscription at its broker.'
              runbook_url: /user/runbook.md#brokerlost

  - name: the broker drops messages while Resurs is away
    interval: 1m
    input_series:
      - {series: 'resurs_mqtt_broker_dropped_messages{instance="a"}', values: '0x9 stale _x120 700x70'}
    alert_rule_test:
      - {eval_time: 9m, alertname: BrokerDroppingMessages, exp_alerts: []}
      - eval_time: 135m
        alertname: BrokerDroppingMessages
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: 'The broker of a has dropped more messages: 700 since it started.'
              runbook_url: /user/runbook.md#brokerdroppingmessages
      - {eval_time: 195m, alertname: BrokerDroppingMessages, exp_alerts: []}

  - name: counters that rose before the first scrape
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{instance="a"}', values: '0x70'}
      - {series: 'resurs_mqtt_sessions_lost_total{instance="a"}', values: '1x70'}
      - {series: 'resurs_readings_rejected_total{instance="a",source="mqtt"}', values: '40x70'}
      - {series: 'resurs_readings_rejected_total{instance="a",source="inbox"}', values: '0x70'}
      - {series: 'resurs_rejects_unkept_total{instance="a"}', values: '7x70'}
    alert_rule_test:
      - eval_time: 1m
        alertname: BrokerForgotQueue
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: >-
                The broker of a had forgotten its queue for Resurs, so readings may be lost. Times in the last hour:
                1.
              runbook_url: /user/runbook.md#brokerforgotqueue
      - eval_time: 1m
        alertname: RejectsRising
        exp_alerts:
          - exp_labels: {instance: a, source: mqtt, severity: warning}
            exp_annotations:
              summary: 'Resurs at a is refusing input from mqtt. Rejects in the last hour: about 40.'
              runbook_url: /user/runbook.md#rejectsrising
      - eval_time: 1m
        alertname: RejectsUnkept
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: 'Resurs at a has no room left for rejects. Lost in the last hour: about 7.'
              runbook_url: /user/runbook.md#rejectsunkept
      - {eval_time: 61m, alertname: BrokerForgotQueue, exp_alerts: []}
      - {eval_time: 61m, alertname: RejectsRising, exp_alerts: []}
      - {eval_time: 61m, alertname: RejectsUnkept, exp_alerts: []}

  - name: the broker restarted while Resurs was away, and one of two mappings finds nothing
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{instance="a"}', values: '0x70'}
      - {series: 'resurs_mqtt_broker_restarts_total{instance="a"}', values: '1x70'}
      - {series: 'resurs_mqtt_mapping_hits_total{instance="a",mapping="wall"}', values: '5x70'}
      - {series: 'resurs_mqtt_mapping_misses_total{instance="a",mapping="wall"}', values: '1x70'}
      - {series: 'resurs_mqtt_mapping_hits_total{instance="a",mapping="crack"}', values: '0x70'}
      - {series: 'resurs_mqtt_mapping_misses_total{instance="a",mapping="crack"}', values: '6x70'}
    alert_rule_test:
      - eval_time: 1m
        alertname: BrokerRestarted
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: >-
                The broker of a has restarted. If it was killed, it lost what it had queued since it last saved.
              runbook_url: /user/runbook.md#brokerrestarted
      - {eval_time: 61m, alertname: BrokerRestarted, exp_alerts: []}
      - eval_time: 61m
        alertname: MappingFindsNothing
        exp_alerts:
          - exp_labels: {instance: a, mapping: crack, severity: warning}
            exp_annotations:
              summary: 'The mapping crack at a finds no value in its messages. Missed in the last day: about 6.'
              runbook_url: /user/runbook.md#mappingfindsnothing

  - name: counters that rise later
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{instance="a"}', values: '0x90'}
      - {series: 'resurs_mqtt_sessions_lost_total{instance="a"}', values: '0x79 1x10'}
      - {series: 'resurs_readings_rejected_total{instance="a",source="inbox"}', values: '5x79 15x10'}
      - {series: 'resurs_rejects_unkept_total{instance="a"}', values: '0x79 3x10'}
    alert_rule_test:
      - {eval_time: 79m, alertname: RejectsRising, exp_alerts: []}
      - eval_time: 85m
        alertname: BrokerForgotQueue
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: >-
                The broker of a had forgotten its queue for Resurs, so readings may be lost. Times in the last hour:
                1.
              runbook_url: /user/runbook.md#brokerforgotqueue
      - eval_time: 85m
        alertname: RejectsRising
        exp_alerts:
          - exp_labels: {instance: a, source: inbox, severity: warning}
            exp_annotations:
              summary: 'Resurs at a is refusing input from inbox. Rejects in the last hour: about 10.'
              runbook_url: /user/runbook.md#rejectsrising
      - eval_time: 85m
        alertname: RejectsUnkept
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: 'Resurs at a has no room left for rejects. Lost in the last hour: about 3.'
              runbook_url: /user/runbook.md#rejectsunkept

  - name: the register is invalid, and the cluster away
    interval: 1m
    input_series:
      - {series: 'resurs_register_valid{instance="a"}', values: '0x20'}
      - {series: 'resurs_cluster_up{instance="a"}', values: '0x20'}
      - {series: 'resurs_job_duration_seconds{instance="a",task="assess_all"}', values: '95x20'}
    alert_rule_test:
      - {eval_time: 1m, alertname: RegisterInvalid, exp_alerts: []}
      - eval_time: 2m
        alertname: RegisterInvalid
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: >-
                The settings or register of a are invalid. The old ones stay in force, and a restart would fail.
              runbook_url: /user/runbook.md#registerinvalid
      - eval_time: 15m
        alertname: ClusterLost
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: >-
                Resurs at a cannot use its Dask cluster, and assesses by itself. The last full run took 1m 35s.
              runbook_url: /user/runbook.md#clusterlost

  - name: notifications fail
    interval: 1m
    input_series:
      - {series: 'alertmanager_notifications_failed_total{instance="m",integration="webhook"}', values: '0x15 4x9'}
      - {series: 'up{job="alertmanager",instance="n"}', values: '1x15 0x9'}
    alert_rule_test:
      - {eval_time: 15m, alertname: NotificationsFailing, exp_alerts: []}
      - eval_time: 20m
        alertname: NotificationsFailing
        exp_alerts:
          - exp_labels: {instance: m, severity: critical}
            exp_annotations:
              summary: 'Alertmanager at m failed to deliver about 4 notifications in 15 minutes.'
              runbook_url: /user/runbook.md#notificationsfailing
          - exp_labels: {instance: n, severity: critical}
            exp_annotations:
              summary: 'Alertmanager at n does not answer.'
              runbook_url: /user/runbook.md#notificationsfailing
