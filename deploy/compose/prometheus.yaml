global:
  scrape_interval: 5s

scrape_configs:
  - job_name: collector
    # Keeps the exchange's own job and instance, rather than the collector's.
    honor_labels: true
    static_configs:
      - targets: ["collector:8889"]
