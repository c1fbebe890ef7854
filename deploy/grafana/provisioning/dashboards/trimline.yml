apiVersion: 1
providers:
  - name: Trimline
    type: file
    options: {path: /etc/grafana/dashboards}
