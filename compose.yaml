# Three workers on one PostgreSQL, behind a proxy that gets its own TLS certificate.
# Put the App's settings in .env, with WIKI_DOMAIN and a POSTGRES_PASSWORD of letters and digits.
services:
  wikiwright:
    build: .
    env_file: .env
    environment:
      DATABASE_URL: postgres://wikiwright:${POSTGRES_PASSWORD:?set it in .env}@postgres/wikiwright
      HOST: 0.0.0.0
      PORT: "3000"
      WIKI_DATA_DIR: /data
    deploy:
      replicas: 3
    depends_on:
      postgres:
        condition: service_healthy
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: wikiwright
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host=localhost", "--username=wikiwright"]
      interval: 5s
    restart: unless-stopped

  proxy:
    image: caddy:2
    ports: ["80:80", "443:443"]
    configs:
      - source: caddyfile
        target: /etc/caddy/Caddyfile
    volumes:
      - certificates:/data
    restart: unless-stopped

configs:
  # Only webhooks are let in: /metrics stays on the private network.
  caddyfile:
    content: |
      ${WIKI_DOMAIN:?set it in .env} {
        reverse_proxy /api/github/webhooks {
          dynamic a wikiwright 3000
          lb_try_duration 5s
        }
      }

volumes:
  certificates:
  database:
