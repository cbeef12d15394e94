FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY src ./src
RUN npm run build

# Set to bedrock or vertex to keep that provider's SDK in the image.
ARG PROVIDER=anthropic
RUN if [ "$PROVIDER" != anthropic ]; then npm install --ignore-scripts --save-prod "@anthropic-ai/$PROVIDER-sdk"; fi \
  && npm prune --omit=dev --omit=peer --ignore-scripts

FROM node:24-bookworm-slim
# tini reaps the helper processes that git leaves behind.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates git tini \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /data
WORKDIR /app
COPY --from=build /app/node_modules ./node_modules
COPY --from=build /app/dist ./dist
COPY package.json app.yml ./

ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 WIKI_DATA_DIR=/data
USER node
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/readyz`).then((response) => process.exit(response.ok ? 0 : 1))"]
ENTRYPOINT ["tini", "--", "node", "dist/cli.js"]
CMD ["serve"]
