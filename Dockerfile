FROM node:24-alpine AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc tsconfig.json ./
RUN npm ci --ignore-scripts
COPY src src
# The image runs against DATABASE_URL, so the embedded Postgres stays out of it.
RUN npm run build && npm prune --omit=dev --omit=optional --ignore-scripts

FROM node:24-alpine
ENV NODE_ENV=production DATA_DIR=/home/node/data
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY migrations migrations
COPY assets assets
RUN ln -s /app/dist/cli/main.js /usr/local/bin/domainpost
USER node
HEALTHCHECK --start-period=30s CMD ["wget", "-Y", "off", "-q", "-O", "/dev/null", "http://127.0.0.1:8043/healthz"]
ENTRYPOINT ["domainpost"]
CMD ["run"]
