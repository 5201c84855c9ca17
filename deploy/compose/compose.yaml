# One server with its traces and metrics, for one's own machine. See docs/deploy.md.
name: exchange

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  exchange:
    <<: *confined
    build:
      context: ../..
      dockerfile: deploy/Dockerfile
    # There are no tokens and no TLS, so the ports below must stay on the host's loopback.
    command: [serve, --host, 0.0.0.0, --insecure, --data, /data, --port, "50051", --fix-port, "9878", --console-port, "8080"]
    environment:
      OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4317
      OTEL_BSP_SCHEDULE_DELAY: "1000"
      OTEL_METRIC_EXPORT_INTERVAL: "5000"
    ports:
      - 127.0.0.1:50051:50051
      - 127.0.0.1:9878:9878
      - 127.0.0.1:8080:8080
    read_only: true
    tmpfs: [/tmp]
    volumes: ["journal:/data"]
    healthcheck:
      test: [CMD, python, /opt/exchange/probe.py, ready, --port, "50051"]
      interval: 10s
      timeout: 10s
      start_period: 60s
    stop_grace_period: 60s
    depends_on: [collector]

  collector:
    <<: *confined
    image: otel/opentelemetry-collector-contrib:0.148.0
    command: [--config=/etc/collector.yaml]
    volumes: ["./collector.yaml:/etc/collector.yaml:ro"]
    depends_on: [jaeger]

  jaeger:
    <<: *confined
    image: cr.jaegertracing.io/jaegertracing/jaeger:2.15.0
    ports:
      - 127.0.0.1:16686:16686

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.0
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ./prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - metrics:/prometheus

volumes:
  journal:
  metrics:
