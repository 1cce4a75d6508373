# Cases for the asset rules.
# promtool test rules deploy/prometheus/tests/*.yml
rule_files: [../rules/assets.yml]
tests:
  - name: ReliabilityBelowGamma gives its numbers, and fires without them
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="ReliabilityBelowGamma",severity="critical"}', values: '1'}
      - {series: 'resurs_alert{asset="B",alert="ReliabilityBelowGamma",severity="critical"}', values: '1'}
      - {series: 'resurs_gamma_ratio{asset="A"}', values: '0.98'}
      - {series: 'resurs_survival_probability_ratio{asset="A"}', values: '0.9911'}
      - {series: 'resurs_survival_probability_now_ratio{asset="A"}', values: '0.97996'}
    alert_rule_test:
      - eval_time: 0m
        alertname: ReliabilityBelowGamma
        exp_alerts:
          - exp_labels: {asset: A, alert: ReliabilityBelowGamma, severity: critical}
            exp_annotations:
              summary: >-
                A: the survival probability is below γ. γ is 0.98. P was 0.9911 at the last survey. Projected to now
                it is 0.97996.
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#reliabilitybelowgamma
          - exp_labels: {asset: B, alert: ReliabilityBelowGamma, severity: critical}
            exp_annotations:
              summary: 'B: the survival probability is below γ.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#reliabilitybelowgamma

  - name: MetalLossCritical fires
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="MetalLossCritical",severity="critical"}', values: '1'}
    alert_rule_test:
      - eval_time: 0m
        alertname: MetalLossCritical
        exp_alerts:
          - exp_labels: {asset: A, alert: MetalLossCritical, severity: critical}
            exp_annotations:
              summary: 'A: a thinned area is unsafe at the working pressure.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#metallosscritical

  - name: FleetRiskHigh fires
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="FleetRiskHigh",severity="warning"}', values: '1'}
    alert_rule_test:
      - eval_time: 0m
        alertname: FleetRiskHigh
        exp_alerts:
          - exp_labels: {asset: A, alert: FleetRiskHigh, severity: warning}
            exp_annotations:
              summary: 'A: others of its kind have failed, and their record leaves it little life.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#fleetriskhigh

  - name: OverPressure fires
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="OverPressure",severity="warning"}', values: '1'}
    alert_rule_test:
      - eval_time: 0m
        alertname: OverPressure
        exp_alerts:
          - exp_labels: {asset: A, alert: OverPressure, severity: warning}
            exp_annotations:
              summary: 'A: a pressure reading is more than a tenth over the registered pressure.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#overpressure

  - name: ReadingSuspect fires
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="ReadingSuspect",severity="warning"}', values: '1'}
    alert_rule_test:
      - eval_time: 0m
        alertname: ReadingSuspect
        exp_alerts:
          - exp_labels: {asset: A, alert: ReadingSuspect, severity: warning}
            exp_annotations:
              summary: 'A: a reading or a sensor is in doubt, or its messages are being refused.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#readingsuspect

  - name: NoDesignMargin fires
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="NoDesignMargin",severity="warning"}', values: '1'}
    alert_rule_test:
      - eval_time: 0m
        alertname: NoDesignMargin
        exp_alerts:
          - exp_labels: {asset: A, alert: NoDesignMargin, severity: warning}
            exp_annotations:
              summary: 'A: the hoop stress is over two thirds of yield, and no code or minimum thickness is stated.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#nodesignmargin

  - name: CrackCritical gives its numbers, and fires without them
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="CrackCritical",severity="critical"}', values: '1'}
      - {series: 'resurs_alert{asset="B",alert="CrackCritical",severity="critical"}', values: '1'}
      - {series: 'resurs_crack_length_meters{asset="A"}', values: '0.0152'}
      - {series: 'resurs_crack_critical_length_meters{asset="A"}', values: '0.015'}
    alert_rule_test:
      - eval_time: 0m
        alertname: CrackCritical
        exp_alerts:
          - exp_labels: {asset: A, alert: CrackCritical, severity: critical}
            exp_annotations:
              summary: >-
                A: a crack is at its critical size, as read or as projected to now. The crack: read 15.2 mm,
                critical 15 mm.
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#crackcritical
          - exp_labels: {asset: B, alert: CrackCritical, severity: critical}
            exp_annotations:
              summary: 'B: a crack is at its critical size, as read or as projected to now.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#crackcritical

  - name: WallBelowMinimum gives its numbers, and fires without them
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="WallBelowMinimum",severity="critical"}', values: '1'}
      - {series: 'resurs_alert{asset="B",alert="WallBelowMinimum",severity="critical"}', values: '1'}
      - {series: 'resurs_wall_thickness_meters{asset="A"}', values: '0.0051'}
      - {series: 'resurs_wall_min_thickness_meters{asset="A"}', values: '0.00725'}
    alert_rule_test:
      - eval_time: 0m
        alertname: WallBelowMinimum
        exp_alerts:
          - exp_labels: {asset: A, alert: WallBelowMinimum, severity: critical}
            exp_annotations:
              summary: >-
                A: the wall is at its minimum thickness, as read or as projected to now. The governing point read 5.1
                mm. The minimum is 7.25 mm.
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#wallbelowminimum
          - exp_labels: {asset: B, alert: WallBelowMinimum, severity: critical}
            exp_annotations:
              summary: 'B: the wall is at its minimum thickness, as read or as projected to now.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#wallbelowminimum

  - name: AssetFailed fires
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="AssetFailed",severity="critical"}', values: '1'}
    alert_rule_test:
      - eval_time: 0m
        alertname: AssetFailed
        exp_alerts:
          - exp_labels: {asset: A, alert: AssetFailed, severity: critical}
            exp_annotations:
              summary: 'A: a failure is on record, with no replacement, removal or return to service since.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#assetfailed
      - {eval_time: 0m, alertname: NotAssessed, exp_alerts: []}

  - name: NotAssessed gives its numbers, and fires without them
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="NotAssessed",severity="warning"}', values: '1'}
      - {series: 'resurs_alert{asset="B",alert="NotAssessed",severity="warning"}', values: '1'}
      - {series: 'resurs_last_reading_timestamp_seconds{asset="A"}', values: '1715731200'}
    alert_rule_test:
      - eval_time: 0m
        alertname: NotAssessed
        exp_alerts:
          - exp_labels: {asset: A, alert: NotAssessed, severity: warning}
            exp_annotations:
              summary: 'A: the asset, or one of its cracks, cannot be assessed. Its last reading is of 2024-05-15.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#notassessed
          - exp_labels: {asset: B, alert: NotAssessed, severity: warning}
            exp_annotations:
              summary: 'B: the asset, or one of its cracks, cannot be assessed.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#notassessed

  - name: CrackNearCritical gives its numbers, and fires without them
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="CrackNearCritical",severity="warning"}', values: '1'}
      - {series: 'resurs_alert{asset="B",alert="CrackNearCritical",severity="warning"}', values: '1'}
      - {series: 'resurs_crack_length_meters{asset="A",point="weld-1"}', values: '0.009'}
      - {series: 'resurs_crack_forecast_length_meters{asset="A",point="weld-1"}', values: '0.0091'}
      - {series: 'resurs_crack_critical_length_meters{asset="A",point="weld-1"}', values: '0.015'}
      - {series: 'resurs_crack_length_meters{asset="A",point="weld-2"}', values: '0.004'}
      - {series: 'resurs_crack_forecast_length_meters{asset="A",point="weld-2"}', values: '0.014'}
      - {series: 'resurs_crack_critical_length_meters{asset="A",point="weld-2"}', values: '0.015'}
      - {series: 'resurs_crack_length_meters{asset="A",point="weld-3"}', values: '0.002'}
      - {series: 'resurs_crack_length_meters{asset="A",point="weld-4"}', values: '0.03'}
      - {series: 'resurs_crack_depth_meters{asset="A",point="weld-4"}', values: '0.002'}
      - {series: 'resurs_crack_critical_depth_meters{asset="A",point="weld-4"}', values: '0.008'}
    alert_rule_test:
      - eval_time: 0m
        alertname: CrackNearCritical
        exp_alerts:
          - exp_labels: {asset: A, alert: CrackNearCritical, severity: warning}
            exp_annotations:
              summary: >-
                A: a crack is near its critical size, as read or as forecast. weld-2: read 4 mm, forecast 14 mm,
                critical 15 mm. weld-1: read 9 mm, forecast 9.1 mm, critical 15 mm.
                weld-4: read 2 mm deep, critical 8 mm.
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#cracknearcritical
          - exp_labels: {asset: B, alert: CrackNearCritical, severity: warning}
            exp_annotations:
              summary: 'B: a crack is near its critical size, as read or as forecast.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#cracknearcritical

  - name: ResidualLifeLow gives its numbers, and fires without them
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="ResidualLifeLow",severity="warning"}', values: '1'}
      - {series: 'resurs_alert{asset="B",alert="ResidualLifeLow",severity="warning"}', values: '1'}
      - {series: 'resurs_residual_life_seconds{asset="A"}', values: '10100000'}
    alert_rule_test:
      - eval_time: 0m
        alertname: ResidualLifeLow
        exp_alerts:
          - exp_labels: {asset: A, alert: ResidualLifeLow, severity: warning}
            exp_annotations:
              summary: 'A: the residual life is low. Days left: 116.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#residuallifelow
          - exp_labels: {asset: B, alert: ResidualLifeLow, severity: warning}
            exp_annotations:
              summary: 'B: the residual life is low.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#residuallifelow

  - name: InspectionOverdue gives its numbers, and fires without them
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="InspectionOverdue",severity="warning"}', values: '1'}
      - {series: 'resurs_alert{asset="B",alert="InspectionOverdue",severity="warning"}', values: '1'}
      - {series: 'resurs_next_inspection_timestamp_seconds{asset="A"}', values: '1715731200'}
    alert_rule_test:
      - eval_time: 0m
        alertname: InspectionOverdue
        exp_alerts:
          - exp_labels: {asset: A, alert: InspectionOverdue, severity: warning}
            exp_annotations:
              summary: 'A: an inspection is overdue. It was due on 2024-05-15.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#inspectionoverdue
          - exp_labels: {asset: B, alert: InspectionOverdue, severity: warning}
            exp_annotations:
              summary: 'B: an inspection is overdue.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#inspectionoverdue

  - name: AssignedLifeEnding gives its numbers, and fires without them
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="AssignedLifeEnding",severity="warning"}', values: '1'}
      - {series: 'resurs_alert{asset="B",alert="AssignedLifeEnding",severity="warning"}', values: '1'}
      - {series: 'resurs_assigned_life_end_timestamp_seconds{asset="A"}', values: '1715731200'}
    alert_rule_test:
      - eval_time: 0m
        alertname: AssignedLifeEnding
        exp_alerts:
          - exp_labels: {asset: A, alert: AssignedLifeEnding, severity: warning}
            exp_annotations:
              summary: 'A: the assigned life is ending or has ended. Its end date is 2024-05-15.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#assignedlifeending
          - exp_labels: {asset: B, alert: AssignedLifeEnding, severity: warning}
            exp_annotations:
              summary: 'B: the assigned life is ending or has ended.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#assignedlifeending

  - name: ReadingsStale gives its numbers, and fires without them
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="ReadingsStale",severity="warning"}', values: '1'}
      - {series: 'resurs_alert{asset="B",alert="ReadingsStale",severity="warning"}', values: '1'}
      - {series: 'resurs_last_reading_timestamp_seconds{asset="A"}', values: '1715769000'}
    alert_rule_test:
      - eval_time: 0m
        alertname: ReadingsStale
        exp_alerts:
          - exp_labels: {asset: A, alert: ReadingsStale, severity: warning}
            exp_annotations:
              summary: >-
                A: a sensor has gone silent. The asset's newest reading, from any source, is of 2024-05-15 10:30 UTC.
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#readingsstale
          - exp_labels: {asset: B, alert: ReadingsStale, severity: warning}
            exp_annotations:
              summary: 'B: a sensor has gone silent.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#readingsstale

  - name: two processes that export one asset raise one alert
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="CrackNearCritical",severity="warning",instance="a"}', values: '1'}
      - {series: 'resurs_alert{asset="A",alert="CrackNearCritical",severity="warning",instance="b"}', values: '1'}
      - {series: 'resurs_crack_length_meters{asset="A",point="w",instance="a"}', values: '0.012'}
      - {series: 'resurs_crack_critical_length_meters{asset="A",point="w",instance="a"}', values: '0.015'}
      - {series: 'resurs_crack_length_meters{asset="A",point="w",instance="b"}', values: '0.013'}
      - {series: 'resurs_crack_critical_length_meters{asset="A",point="w",instance="b"}', values: '0.015'}
    alert_rule_test:
      - eval_time: 0m
        alertname: CrackNearCritical
        exp_alerts:
          - exp_labels: {asset: A, alert: CrackNearCritical, severity: warning}
            exp_annotations:
              summary: >-
                A: a crack is near its critical size, as read or as forecast. w: read 13 mm, critical 15 mm.
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#cracknearcritical

  - name: names stay text
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="O\"dd\\ {{ 1 }} $x",alert="CrackNearCritical",severity="warning"}', values: '1'}
      - {series: 'resurs_crack_length_meters{asset="O\"dd\\ {{ 1 }} $x",point="\"}\\"}', values: '0.013'}
      - {series: 'resurs_crack_critical_length_meters{asset="O\"dd\\ {{ 1 }} $x",point="\"}\\"}', values: '0.015'}
    alert_rule_test:
      - eval_time: 0m
        alertname: CrackNearCritical
        exp_alerts:
          - exp_labels: {asset: 'O"dd\ {{ 1 }} $x', alert: CrackNearCritical, severity: warning}
            exp_annotations:
              summary: >-
                O"dd\ {{ 1 }} $x: a crack is near its critical size, as read or as forecast. "}\: read 13 mm,
                critical 15 mm.
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#cracknearcritical

  - name: an alert is held for as long as Resurs is away, and ends when Resurs says so
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="AssetFailed",severity="critical"}', values: '1 1 stale'}
      - {series: 'resurs_oldest_assessment_timestamp_seconds', values: '1 1 stale _x600 1 1'}
    alert_rule_test:
      - eval_time: 1m
        alertname: AssetFailed
        exp_alerts:
          - exp_labels: {asset: A, alert: AssetFailed, severity: critical}
            exp_annotations:
              summary: 'A: a failure is on record, with no replacement, removal or return to service since.'
              description: The asset's page in Resurs gives the reason and the workings.
              runbook_url: /user/runbook.md#assetfailed
      - eval_time: 2m
        alertname: AssetFailed
        exp_alerts:
          - exp_labels: {asset: A, alert: AssetFailed, severity: critical}
            exp_annotations:
              summary: 'A: a failure is on record, with no replacement, removal or return to service since.'
              description: Resurs is not reporting, so this is the last state known.
              runbook_url: /user/runbook.md#assetfailed
      - eval_time: 10h
        alertname: AssetFailed
        exp_alerts:
          - exp_labels: {asset: A, alert: AssetFailed, severity: critical}
            exp_annotations:
              summary: 'A: a failure is on record, with no replacement, removal or return to service since.'
              description: Resurs is not reporting, so this is the last state known.
              runbook_url: /user/runbook.md#assetfailed
      - {eval_time: 10h4m, alertname: AssetFailed, exp_alerts: []}

  - name: an alert that had ended does not come back when Resurs goes away
    interval: 1m
    input_series:
      - {series: 'resurs_alert{asset="A",alert="AssetFailed",severity="critical"}', values: '1 stale'}
      - {series: 'resurs_oldest_assessment_timestamp_seconds', values: '1 1 stale'}
    alert_rule_test:
      - {eval_time: 1m, alertname: AssetFailed, exp_alerts: []}
      - {eval_time: 3m, alertname: AssetFailed, exp_alerts: []}
