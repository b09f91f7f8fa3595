global:
  scrape_interval: 5s
rule_files: [rules.yaml]
scrape_configs:
  - job_name: tailcut
    static_configs:
      - targets: ["tailcut:9901"]
