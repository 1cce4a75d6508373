# Resurs decides these alerts, and the rules pass them on. The numbers are looked up by the summary, not joined in
# the expression, so one that is missing or doubled cannot stop an alert. %q quotes a name as PromQL does.
groups:
  - name: resurs-assets
    rules:
      # A series that vanishes would resolve its alert. So while no process exports assessments, the alerts that
      # stood are held, with the value 0.
      - record: asset:resurs_alert:held
        expr: |
          max by (asset, alert, severity) (resurs_alert)
          or (0 * asset:resurs_alert:held unless on () resurs_oldest_assessment_timestamp_seconds)

      # A crack's size is its depth where it has one, and else its length.
      - record: asset_point:resurs_crack_size:meters
        expr: max by (asset, point) (resurs_crack_depth_meters or resurs_crack_length_meters)
      - record: asset_point:resurs_crack_forecast_size:meters
        expr: max by (asset, point) (resurs_crack_forecast_depth_meters or resurs_crack_forecast_length_meters)
      - record: asset_point:resurs_crack_critical_size:meters
        expr: |
          min by (asset, point) (
            resurs_crack_critical_depth_meters or (resurs_crack_critical_length_meters unless resurs_crack_depth_meters)
          )

      # How far each crack reaches towards its critical size, as read or as forecast. Summaries rank cracks by it.
      - record: asset_point:resurs_crack_reach:ratio
        expr: |
          (
            asset_point:resurs_crack_forecast_size:meters > asset_point:resurs_crack_size:meters
            or asset_point:resurs_crack_size:meters
          ) / asset_point:resurs_crack_critical_size:meters

      - alert: ReliabilityBelowGamma
        expr: asset:resurs_alert:held{alert="ReliabilityBelowGamma"}
        annotations:
          <<: &common
            description: >-
              {{ if eq $value 0.0 }}Resurs is not reporting, so this is the last state known.
              {{- else }}The asset's page in Resurs gives the reason and the workings.{{ end }}
            runbook_url: "{{ $externalURL }}/user/runbook.md#{{ $labels.alert | toLower }}"
          summary: >-
            {{ $labels.asset }}: the survival probability is below γ.
            {{- range printf "max(resurs_gamma_ratio{asset=%q})" $labels.asset | query }}
            γ is {{ printf "%.6g" .Value }}.{{ end }}
            {{- range printf "min(resurs_survival_probability_ratio{asset=%q})" $labels.asset | query }}
            P was {{ printf "%.6g" .Value }} at the last survey.{{ end }}
            {{- range printf "min(resurs_survival_probability_now_ratio{asset=%q})" $labels.asset | query }}
            Projected to now it is {{ printf "%.6g" .Value }}.{{ end }}

      - alert: CrackCritical
        expr: asset:resurs_alert:held{alert="CrackCritical"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: a crack is at its critical size, as read or as projected to now.
            {{- range printf "sort_desc(topk(3, asset_point:resurs_crack_reach:ratio{asset=%q}))" $labels.asset | query }}
            {{- $of := printf "{asset=%q,point=%q}" $labels.asset .Labels.point }}
            {{ or .Labels.point "The crack" }}:
            {{- range print "1000 * asset_point:resurs_crack_size:meters" $of | query }}
            read {{ printf "%.4g" .Value }} mm{{ if print "resurs_crack_depth_meters" $of | query }} deep{{ end }},{{ end }}
            {{- range print "1000 * asset_point:resurs_crack_forecast_size:meters" $of | query }}
            forecast {{ printf "%.4g" .Value }} mm,{{ end }}
            {{- range print "1000 * asset_point:resurs_crack_critical_size:meters" $of | query }}
            critical {{ printf "%.4g" .Value }} mm.{{ end }}
            {{- end }}

      - alert: WallBelowMinimum
        expr: asset:resurs_alert:held{alert="WallBelowMinimum"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: the wall is at its minimum thickness, as read or as projected to now.
            {{- range printf "1000 * min(resurs_wall_thickness_meters{asset=%q})" $labels.asset | query }}
            The governing point read {{ printf "%.4g" .Value }} mm.{{ end }}
            {{- range printf "1000 * max(resurs_wall_min_thickness_meters{asset=%q})" $labels.asset | query }}
            The minimum is {{ printf "%.4g" .Value }} mm.{{ end }}

      - alert: AssetFailed
        expr: asset:resurs_alert:held{alert="AssetFailed"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: a failure is on record, with no replacement, removal or return to service since.

      - alert: NotAssessed
        expr: asset:resurs_alert:held{alert="NotAssessed"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: the asset, or one of its cracks, cannot be assessed.
            {{- range printf "max(resurs_last_reading_timestamp_seconds{asset=%q})" $labels.asset | query }}
            Its last reading is of {{ humanizeTimestamp .Value | printf "%.10s" }}.{{ end }}

      - alert: CrackNearCritical
        expr: asset:resurs_alert:held{alert="CrackNearCritical"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: a crack is near its critical size, as read or as forecast.
            {{- range printf "sort_desc(topk(3, asset_point:resurs_crack_reach:ratio{asset=%q}))" $labels.asset | query }}
            {{- $of := printf "{asset=%q,point=%q}" $labels.asset .Labels.point }}
            {{ or .Labels.point "The crack" }}:
            {{- range print "1000 * asset_point:resurs_crack_size:meters" $of | query }}
            read {{ printf "%.4g" .Value }} mm{{ if print "resurs_crack_depth_meters" $of | query }} deep{{ end }},{{ end }}
            {{- range print "1000 * asset_point:resurs_crack_forecast_size:meters" $of | query }}
            forecast {{ printf "%.4g" .Value }} mm,{{ end }}
            {{- range print "1000 * asset_point:resurs_crack_critical_size:meters" $of | query }}
            critical {{ printf "%.4g" .Value }} mm.{{ end }}
            {{- end }}

      - alert: ResidualLifeLow
        expr: asset:resurs_alert:held{alert="ResidualLifeLow"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: the residual life is low.
            {{- range printf "floor(min(resurs_residual_life_seconds{asset=%q}) / 86400)" $labels.asset | query }}
            Days left: {{ printf "%.0f" .Value }}.{{ end }}

      - alert: InspectionOverdue
        expr: asset:resurs_alert:held{alert="InspectionOverdue"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: an inspection is overdue.
            {{- range printf "min(resurs_next_inspection_timestamp_seconds{asset=%q})" $labels.asset | query }}
            It was due on {{ humanizeTimestamp .Value | printf "%.10s" }}.{{ end }}

      - alert: AssignedLifeEnding
        expr: asset:resurs_alert:held{alert="AssignedLifeEnding"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: the assigned life is ending or has ended.
            {{- range printf "min(resurs_assigned_life_end_timestamp_seconds{asset=%q})" $labels.asset | query }}
            Its end date is {{ humanizeTimestamp .Value | printf "%.10s" }}.{{ end }}

      - alert: ReadingsStale
        expr: asset:resurs_alert:held{alert="ReadingsStale"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: a sensor has gone silent.
            {{- range printf "max(resurs_last_reading_timestamp_seconds{asset=%q})" $labels.asset | query }}
            The asset's newest reading, from any source, is of {{ humanizeTimestamp .Value | printf "%.16s" }} UTC.{{ end }}

      - alert: MetalLossCritical
        expr: asset:resurs_alert:held{alert="MetalLossCritical"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: a thinned area is unsafe at the working pressure.

      - alert: FleetRiskHigh
        expr: asset:resurs_alert:held{alert="FleetRiskHigh"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: others of its kind have failed, and their record leaves it little life.

      - alert: OverPressure
        expr: asset:resurs_alert:held{alert="OverPressure"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: a pressure reading is more than a tenth over the registered pressure.

      - alert: ReadingSuspect
        expr: asset:resurs_alert:held{alert="ReadingSuspect"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: a reading or a sensor is in doubt, or its messages are being refused.

      - alert: NoDesignMargin
        expr: asset:resurs_alert:held{alert="NoDesignMargin"}
        annotations:
          <<: *common
          summary: >-
            {{ $labels.asset }}: the hoop stress is over two thirds of yield, and no code or minimum thickness is stated.
