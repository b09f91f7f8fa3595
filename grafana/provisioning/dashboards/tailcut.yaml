apiVersion: 1
providers:
  - name: tailcut
    type: file
    options:
      path: /etc/tailcut/dashboards
