# Trimline on Apache Kafka and PostgreSQL. See docs/deployment.md for the .env file that it needs.

x-solver-environment: &solver-environment
  TRIMLINE_KAFKA_BROKERS: ${TRIMLINE_KAFKA_BROKERS:-kafka:19092}
  TRIMLINE_KAFKA_SECURITY_PROTOCOL: ${TRIMLINE_KAFKA_SECURITY_PROTOCOL:-}
  TRIMLINE_KAFKA_SASL_MECHANISM: ${TRIMLINE_KAFKA_SASL_MECHANISM:-}
  TRIMLINE_KAFKA_USERNAME: ${TRIMLINE_KAFKA_USERNAME:-}
  TRIMLINE_KAFKA_PASSWORD: ${TRIMLINE_KAFKA_PASSWORD:-}
  TRIMLINE_KAFKA_CA_FILE: ${TRIMLINE_KAFKA_CA_FILE:-}
  TRIMLINE_KAFKA_CERTIFICATE_FILE: ${TRIMLINE_KAFKA_CERTIFICATE_FILE:-}
  TRIMLINE_KAFKA_KEY_FILE: ${TRIMLINE_KAFKA_KEY_FILE:-}
  TRIMLINE_KAFKA_PARTITIONS: ${TRIMLINE_KAFKA_PARTITIONS:-}
  TRIMLINE_KAFKA_REPLICAS: ${TRIMLINE_KAFKA_REPLICAS:-}
  TRIMLINE_KAFKA_PREFIX: ${TRIMLINE_KAFKA_PREFIX:-}
  TRIMLINE_WORKERS: ${TRIMLINE_WORKERS:-}
  TRIMLINE_PRELOAD: ${TRIMLINE_PRELOAD:-}
  TRIMLINE_STALL_S: ${TRIMLINE_STALL_S:-}
  TRIMLINE_LOG_LEVEL: ${TRIMLINE_LOG_LEVEL:-}
  TRIMLINE_MONITOR_HOST: 0.0.0.0
  TRIMLINE_MONITOR_PORT: "9464"

x-stateful-environment: &stateful-environment
  <<: *solver-environment
  TRIMLINE_DATABASE_URL: postgresql://trimline:${POSTGRES_PASSWORD:?set it in .env}@postgres/trimline
  TRIMLINE_TIME_ZONE: ${TRIMLINE_TIME_ZONE:-UTC}

x-solver: &solver
  build: {context: ., dockerfile: deploy/Dockerfile}
  user: "10001"
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment: *solver-environment
  depends_on:
    kafka: {condition: service_healthy}
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:9464/healthz')"]
    interval: 15s
    timeout: 5s
    retries: 4
    start_period: 120s

x-stateful: &stateful
  <<: *solver
  environment: *stateful-environment
  depends_on:
    kafka: {condition: service_healthy}
    postgres: {condition: service_healthy}

services:
  gateway:
    <<: *stateful
    command: [service, gateway]
    ports: ["127.0.0.1:8000:8000"]
    environment:
      <<: *stateful-environment
      TRIMLINE_HOST: 0.0.0.0
      TRIMLINE_PLANNER_TOKEN: ${TRIMLINE_PLANNER_TOKEN:?set it in .env}
      TRIMLINE_READER_TOKEN: ${TRIMLINE_READER_TOKEN:-}
      TRIMLINE_ALLOWED_HOSTS: ${TRIMLINE_ALLOWED_HOSTS:-}

  instance-generator:
    <<: *stateful
    command: [service, instance-generator]
    environment:
      <<: *stateful-environment
      TRIMLINE_DAILY_AT: ${TRIMLINE_DAILY_AT:-}
      TRIMLINE_DAILY_TIME_LIMIT_S: ${TRIMLINE_DAILY_TIME_LIMIT_S:-}
      TRIMLINE_DAILY_HORIZON_DAYS: ${TRIMLINE_DAILY_HORIZON_DAYS:-}

  pattern-enumerator:
    <<: *solver
    command: [service, pattern-enumerator]
    deploy:
      replicas: ${PATTERN_ENUMERATORS:-1}

  heuristic-solver:
    <<: *solver
    command: [service, heuristic-solver]
    deploy:
      replicas: ${HEURISTIC_SOLVERS:-1}

  milp-solver:
    <<: *solver
    command: [service, milp-solver]
    deploy:
      replicas: ${MILP_SOLVERS:-1}

  inventory:
    <<: *stateful
    command: [service, inventory]

  kafka:
    image: apache/kafka:3.9.1
    user: appuser
    restart: unless-stopped
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: SERVICES://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: SERVICES://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: SERVICES:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: SERVICES
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 20s
      timeout: 20s
      retries: 6

  postgres:
    image: postgres:15-bookworm
    user: postgres
    restart: unless-stopped
    volumes: ["postgres:/var/lib/postgresql/data"]
    environment:
      POSTGRES_USER: trimline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, trimline]
      interval: 5s
      timeout: 5s
      retries: 12

  prometheus:
    image: prom/prometheus:v2.53.4
    user: nobody
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./deploy/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 15s
      timeout: 5s
      retries: 4

  grafana:
    image: grafana/grafana:11.6.0
    user: "472"
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/trimline.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 15s
      timeout: 5s
      retries: 8

volumes:
  kafka:
  postgres:
  prometheus:
  grafana:
