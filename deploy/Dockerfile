# Written by gras deploy, format 1, checksum 50bc531ac17c.
ARG NODE_IMAGE=node:lts-slim

FROM ${NODE_IMAGE} AS source
WORKDIR /app
COPY . .
# The last stage copies from this one, so these stay out of the image whatever .dockerignore says.
RUN find . \( -name 'node_modules' -o -name '.git' -o -name '.gras-data' -o -name '.env' -o -name '.env.*' -o -name '.npmrc' -o -name '*.grasrec' \) -prune -exec rm -rf {} + \
 && chmod -R a+rX .

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY --from=source /app/package*.json /app/tsconfig*.json ./
COPY --from=source /app/packages packages
RUN npm ci --ignore-scripts --no-audit --no-fund \
 && npm run build \
 && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${NODE_IMAGE}
ENV NODE_ENV=production
# A container that is given no --data-dir refuses to write to node.disk, as what it wrote would vanish.
ENV GRAS_DATA_DIR=none
# A new volume takes its owner from the folder that it is mounted on.
RUN mkdir -p /run/gras /var/lib/gras && chown 1000:1000 /run/gras /var/lib/gras
WORKDIR /app
COPY --from=build /app ./
COPY --from=source /app ./
USER 1000:1000
ENTRYPOINT ["node", "/app/packages/cli/bin/gras.js"]
