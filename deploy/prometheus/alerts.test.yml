# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - {series: 'trimline_ready{service="gateway"}', values: 1x30}
      - {series: 'trimline_ready{service="instance-generator"}', values: 1x30}
      - {series: 'trimline_ready{service="pattern-enumerator"}', values: 1 0 0 1x27}
      - {series: 'trimline_ready{service="heuristic-solver"}', values: 1x30}
      - {series: 'trimline_ready{service="milp-solver"}', values: 1x9 stale}
      - {series: 'trimline_ready{service="inventory"}', values: 1x9 0x20}
    alert_rule_test:
      - {alertname: TrimlineServiceMissing, eval_time: 11m}
      - alertname: TrimlineServiceMissing
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical, service: milp-solver}
            exp_annotations: {summary: No milp-solver is running.}
      - {alertname: TrimlineServiceNotReady, eval_time: 2m}
      - alertname: TrimlineServiceNotReady
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical, service: inventory}
            exp_annotations: {summary: inventory is not making progress; its /healthz says why.}

  - interval: 1m
    input_series:
      - {series: trimline_oldest_run_age_seconds, values: 0+60x200}
      - {series: 'trimline_plans_proposed_total{kind="coil"}', values: 0+1x100 100x100}
    alert_rule_test:
      - {alertname: TrimlineRunStalled, eval_time: 150m}
      - alertname: TrimlineRunStalled
        eval_time: 175m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A run is open, and no plan has been proposed for 70 minutes."}

  - interval: 1m
    input_series:
      - {series: trimline_outbox_messages, values: 0 9 9 0 9 9 0 9x30}
      - {series: 'trimline_backlog_messages{topic="trimline.orders"}', values: 90000 30000 0 20000x30}
      - {series: trimline_dead_letters, values: 0x9 1x100}
    alert_rule_test:
      - {alertname: TrimlineOutboxStuck, eval_time: 10m}
      - alertname: TrimlineOutboxStuck
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Messages wait in the database; check the broker.}
      - {alertname: TrimlineOrderBacklog, eval_time: 11m}
      - alertname: TrimlineOrderBacklog
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Orders arrive faster than they are taken in.}
      - {alertname: TrimlineDeadLetters, eval_time: 9m}
      - alertname: TrimlineDeadLetters
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: A message was set aside in the last hour; the board lists it with its cause.}
      - {alertname: TrimlineDeadLetters, eval_time: 80m}

  - interval: 1m
    input_series:
      - {series: 'trimline_solver_failures_total{stage="milp",cause="crash"}', values: 0+1x20}
      - {series: 'trimline_solver_failures_total{stage="patterns",cause="overrun"}', values: 0 1x19}
      - {series: 'trimline_plan_gap_ratio_sum{kind="plates"}', values: 0+0.2x20}
      - {series: 'trimline_plan_gap_ratio_count{kind="plates"}', values: 0+1x20}
      - {series: 'trimline_plan_gap_ratio_sum{kind="rolls"}', values: 0+0.01x20}
      - {series: 'trimline_plan_gap_ratio_count{kind="rolls"}', values: 0+1x20}
    alert_rule_test:
      - alertname: TrimlineSolverFailures
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, stage: milp}
            exp_annotations: {summary: "The milp step keeps failing, so plans may be poorer than they could be."}
      - {alertname: TrimlineWideGaps, eval_time: 3m}
      - alertname: TrimlineWideGaps
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: info, kind: plates}
            exp_annotations:
              summary: The day's plates plans average over 10% from their bounds; try a longer time limit.

  # A crash loop: the generator is scraped every other minute, and is never ready. The inventory always is.
  - interval: 1m
    input_series:
      - series: 'trimline_ready{service="instance-generator"}'
        values: 0 stale 0 stale 0 stale 0 stale 0 stale 0 stale
      - {series: 'trimline_ready{service="inventory"}', values: 1x12}
      - {series: 'process_start_time_seconds{service="inventory"}', values: 0 0 90 90 200 200 320x6}
      - {series: 'process_start_time_seconds{service="not-ours"}', values: 0+60x12}
    alert_rule_test:
      - alertname: TrimlineServiceNotReady
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, service: instance-generator}
            exp_annotations: {summary: instance-generator is not making progress; its /healthz says why.}
      - {alertname: TrimlineServiceRestarting, eval_time: 5m}
      - alertname: TrimlineServiceRestarting
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, service: inventory}
            exp_annotations: {summary: inventory keeps starting again; its log says why.}

  - interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{service="a"}', values: 0x200}
      - {series: 'trimline_broker_faults_total{service="a",topic="trimline.orders",fault="expired"}', values: 1x200}
      - {series: 'trimline_broker_faults_total{service="a",topic="trimline.plans",fault="refused"}', values: 0x99 1x100}
      - {series: 'trimline_orders{state="waiting"}', values: 2x20 0 2x100}
    alert_rule_test:
      - alertname: TrimlineBrokerFault
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, topic: trimline.orders, fault: expired}
            exp_annotations: {summary: Messages on trimline.orders were expired; the dead letters say which.}
      - {alertname: TrimlineBrokerFault, eval_time: 90m}
      - alertname: TrimlineBrokerFault
        eval_time: 110m
        exp_alerts:
          - exp_labels: {severity: critical, topic: trimline.plans, fault: refused}
            exp_annotations: {summary: Messages on trimline.plans were refused; the dead letters say which.}
      - {alertname: TrimlineOrdersWaiting, eval_time: 40m}
      - alertname: TrimlineOrdersWaiting
        eval_time: 60m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Orders name a material that is not defined, so no run plans them."}
