FROM node:22-slim AS build
WORKDIR /opt/winnow
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-slim
COPY --from=build /opt/winnow/package.json /opt/winnow/
COPY --from=build /opt/winnow/bin /opt/winnow/bin
COPY --from=build /opt/winnow/dist /opt/winnow/dist
COPY --from=build /opt/winnow/node_modules /opt/winnow/node_modules
RUN ln -s /opt/winnow/bin/winnow.js /usr/local/bin/winnow \
 && ln -s /opt/winnow/bin/winnow.js /usr/local/bin/eventwinnower \
 && install -d -o node -g node /data
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["winnow"]
