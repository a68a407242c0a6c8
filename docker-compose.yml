# The lab set-up: a server, two workers, PostgreSQL and Redis. See docs/deployment.md.
name: eegret

x-eegret: &eegret
  build: .
  init: true
  restart: unless-stopped
  env_file:
    - path: .env
      required: false
  environment:
    EEGRET_DATA: /data
    EEGRET_DATABASE_URL: postgresql://eegret@postgres/eegret
    EEGRET_BROKER_URL: redis://redis:6379/0
    EEGRET_LOG_FORMAT: json
    # Kept out of the URL, where some characters would need escaping.
    PGPASSWORD: &password ${POSTGRES_PASSWORD:?Put a POSTGRES_PASSWORD of your own in .env}
  volumes:
    - data:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

services:
  server:
    <<: *eegret
    command: [eegret, serve]
    ports:
      - ${PUBLISH:-127.0.0.1:8000}:8000
    healthcheck:
      test:
        - CMD-SHELL
        - >-
          python -c "import sys, urllib.request as r; r.urlopen(sys.argv[1])"
          "http://127.0.0.1:$${EEGRET_PORT:-8000}/api/v1/ready"
      interval: 15s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *eegret
    command: [eegret-worker, --jobs, "1"]
    deploy:
      replicas: 2
    healthcheck:
      test:
        - CMD-SHELL
        - >-
          celery --broker "$$EEGRET_BROKER_URL" inspect ping --timeout 3
          --destination "eegret@$$(hostname)"
      interval: 60s
      timeout: 20s
      start_period: 60s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: eegret
      POSTGRES_PASSWORD: *password
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which the temporary server of the first start does not answer.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, eegret]
      interval: 5s
      retries: 20

  redis:
    image: redis:7.2
    restart: unless-stopped
    # Nothing is saved: the jobs are in PostgreSQL, and the server resends what Redis loses.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 20

volumes:
  data:
  database:
