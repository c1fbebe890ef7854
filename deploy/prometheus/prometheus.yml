# For docker-compose.yml. Each name resolves to every replica of its service.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: trimline
    dns_sd_configs:
      - type: A
        port: 9464
        refresh_interval: 15s
        names: [gateway, instance-generator, pattern-enumerator, heuristic-solver, milp-solver, inventory]
