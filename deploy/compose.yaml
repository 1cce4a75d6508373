# Resurs with its broker, database and monitoring. Run ./setup.sh first; docs/deployment.md has the steps.
name: resurs

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local  # it rotates

x-resurs: &resurs
  <<: *service
  image: resurs:local
  pull_policy: never
  user: ${RESURS_USER:?run ./setup.sh first}
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

x-often: &often
  interval: 15s
  timeout: 10s
  retries: 4
  start_period: 60s

services:
  resurs:
    <<: *resurs
    build: ..
    command: [serve]
    ports: ["${RESURS_BIND:-127.0.0.1}:8714:8714"]
    volumes: ["./site:/site"]
    secrets: [http, postgres_resurs, mqtt_resurs]
    stop_grace_period: 60s
    depends_on:
      postgres: {condition: service_healthy}
      mosquitto: {condition: service_healthy}

  demo:
    <<: *resurs
    profiles: [demo]
    command: [demo, --feed, --config, /etc/resurs/demo.toml]
    restart: "no"
    volumes: ["./site:/site", "./resurs:/etc/resurs:ro"]
    secrets: [postgres_resurs, mqtt_gateway]
    healthcheck: {disable: true}  # it serves nothing
    depends_on:
      resurs: {condition: service_healthy}

  mosquitto:
    <<: *service
    image: eclipse-mosquitto:2.0.22
    user: mosquitto
    cap_drop: [ALL]
    command: [sh, /mosquitto/config/start.sh]
    ports: ["${MQTT_BIND:-127.0.0.1}:1883:1883"]
    volumes:
      - ./mosquitto:/mosquitto/config:ro
      - ./secrets/mqtt:/run/secrets/mqtt:ro
      - mosquitto:/mosquitto/data
    stop_grace_period: 60s  # it saves its queue
    healthcheck:
      <<: *often
      test:
        - CMD-SHELL
        - >-
          mosquitto_sub -h 127.0.0.1 -p 1883 -u resurs -P "$$(cat /run/secrets/mqtt/resurs)" -t resurs/health -E

  postgres:
    <<: *service
    image: postgres:17.7-bookworm
    environment:
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres_admin
      POSTGRES_INITDB_ARGS: --data-checksums
    volumes:
      - ./postgres:/docker-entrypoint-initdb.d:ro
      - postgres:/var/lib/postgresql/data
    secrets: [postgres_admin, postgres_resurs, postgres_reader]
    shm_size: 256m
    stop_grace_period: 60s
    healthcheck:
      <<: *often
      # Over TCP, which is closed until init.sql has run.
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, postgres]

  prometheus:
    <<: *service
    image: prom/prometheus:v3.5.0
    cap_drop: [ALL]
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --enable-feature=auto-reload-config  # so that an upgrade's rules come into force
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=90d
      - --web.listen-address=0.0.0.0:9090
      - --web.external-url=http://${PUBLIC_HOST:-localhost}:9090
      - --web.user-assets=/usr/share/resurs  # the runbook that alerts link to
    ports: ["${MONITORING_BIND:-127.0.0.1}:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - ../docs:/usr/share/resurs:ro
      - prometheus:/prometheus
    secrets: [http]
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]

  alertmanager:
    <<: *service
    image: prom/alertmanager:v0.28.1
    cap_drop: [ALL]
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --web.listen-address=0.0.0.0:9093
      - --web.external-url=http://${PUBLIC_HOST:-localhost}:9093
      - --cluster.listen-address=
    ports: ["${MONITORING_BIND:-127.0.0.1}:9093:9093"]
    volumes:
      - ./alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9093/-/ready"]

  grafana:
    <<: *service
    image: grafana/grafana:12.3.1
    cap_drop: [ALL]
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana_admin
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/fleet.json
      # It would otherwise call home.
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED: "true"
      GF_SECURITY_DISABLE_GRAVATAR: "true"
    ports: ["${GRAFANA_BIND:-127.0.0.1}:3000:3000"]
    volumes:
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    secrets: [grafana_admin, postgres_reader]
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

volumes:
  alertmanager:
  grafana:
  mosquitto:
  postgres:
  prometheus:

secrets:
  grafana_admin: {file: ./secrets/grafana_admin}
  http: {file: ./secrets/http}
  mqtt_gateway: {file: ./secrets/mqtt/gateway}
  mqtt_resurs: {file: ./secrets/mqtt/resurs}
  postgres_admin: {file: ./secrets/postgres_admin}
  postgres_reader: {file: ./secrets/postgres_reader}
  postgres_resurs: {file: ./secrets/postgres_resurs}
