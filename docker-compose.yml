# Replicas behind nginx, at http://127.0.0.1:8000. See docs/production.md.
services:
  loewner:
    build: .
    environment:
      LOEWNER_WORKERS: ${LOEWNER_WORKERS:-2}
      LOEWNER_API_KEY: ${LOEWNER_API_KEY:-}
    deploy:
      replicas: 2
    init: true
    restart: unless-stopped
    stop_grace_period: 250s # the longest wait plus the deadline
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    logging: &rotated
      driver: local

  nginx:
    image: nginx:1.28-alpine
    entrypoint: [nginx, -p, /tmp, -e, stderr, -c, /etc/loewner/nginx.conf]
    user: nginx
    volumes:
      - ./deploy:/etc/loewner:ro
    ports:
      - ${LOEWNER_HOST:-127.0.0.1}:${LOEWNER_PORT:-8000}:8080
    depends_on:
      loewner:
        condition: service_healthy
    restart: unless-stopped
    stop_grace_period: 250s
    read_only: true
    tmpfs: ["/tmp:size=2g,mode=1777"] # bodies on their way through
    cap_drop: [ALL]
    logging: *rotated
