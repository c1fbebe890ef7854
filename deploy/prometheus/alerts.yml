groups:
  - name: trimline
    rules:
      # A stopped container leaves DNS, so it has no `up` series to alert on.
      - alert: TrimlineServiceMissing
        expr: >
          absent(trimline_ready{service="gateway"})
          or absent(trimline_ready{service="instance-generator"})
          or absent(trimline_ready{service="pattern-enumerator"})
          or absent(trimline_ready{service="heuristic-solver"})
          or absent(trimline_ready{service="milp-solver"})
          or absent(trimline_ready{service="inventory"})
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "No {{ $labels.service }} is running."

      # The second term bridges the gaps between the scrapes of a service that keeps crashing.
      - alert: TrimlineServiceNotReady
        expr: >
          min by (service) (trimline_ready) == 0
          or max by (service) (max_over_time(trimline_ready[5m])) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} is not making progress; its /healthz says why."

      - alert: TrimlineServiceRestarting
        expr: >
          max by (service) (changes(process_start_time_seconds[30m])) >= 3
          and on (service) count_over_time(trimline_ready[30m])
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} keeps starting again; its log says why."

      # A fault is often found as a service starts, so its counter may never be scraped at zero.
      - alert: TrimlineBrokerFault
        expr: >
          sum by (topic, fault) (
            increase(trimline_broker_faults_total[1h]) > 0
            or trimline_broker_faults_total > 0
            and on (instance, service) time() - process_start_time_seconds < 3600
          )
        labels: {severity: critical}
        annotations:
          summary: "Messages on {{ $labels.topic }} were {{ $labels.fault }}; the dead letters say which."

      # The window outlasts the longest time limit of an instance, which is an hour.
      - alert: TrimlineRunStalled
        expr: >
          max(trimline_oldest_run_age_seconds) > 4200
          unless sum(increase(trimline_plans_proposed_total[70m])) > 0
        labels: {severity: critical}
        annotations:
          summary: A run is open, and no plan has been proposed for 70 minutes.

      - alert: TrimlineOutboxStuck
        expr: max(min_over_time(trimline_outbox_messages[5m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Messages wait in the database; check the broker.

      - alert: TrimlineOrderBacklog
        expr: sum(trimline_backlog_messages{topic=~"trimline.(orders|stock|confirmations)"}) > 10000
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Orders arrive faster than they are taken in.

      - alert: TrimlineOrdersWaiting
        expr: max(trimline_orders{state="waiting"}) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Orders name a material that is not defined, so no run plans them.

      - alert: TrimlineDeadLetters
        expr: max(trimline_dead_letters) > 0 and max(delta(trimline_dead_letters[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: A message was set aside in the last hour; the board lists it with its cause.

      - alert: TrimlineSolverFailures
        expr: sum by (stage) (increase(trimline_solver_failures_total[30m])) > 3
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.stage }} step keeps failing, so plans may be poorer than they could be."

      - alert: TrimlineWideGaps
        expr: >
          sum by (kind) (increase(trimline_plan_gap_ratio_sum[1d]))
          / (sum by (kind) (increase(trimline_plan_gap_ratio_count[1d])) >= 10) > 0.1
        labels: {severity: info}
        annotations:
          summary: "The day's {{ $labels.kind }} plans average over 10% from their bounds; try a longer time limit."
