# From the repository's root: docker build -f deploy/Dockerfile -t options-exchange:0.1.0 .

# The full image has a C compiler.
FROM python:3.11-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/exchange \
    && EXCHANGE_COMPILE=1 /opt/exchange/bin/pip install --no-cache-dir '.[nats,otlp]' \
    && install -m 644 deploy/probe.py /opt/exchange/probe.py \
    && chmod -R a+rX /opt/exchange

FROM python:3.11-slim-bookworm
# The installation stays root's, so the server cannot change it. A new volume takes /data's owner.
COPY --from=build /opt/exchange /opt/exchange
RUN install -d -o 10001 -g 10001 /data
ENV PATH=/opt/exchange/bin:$PATH
USER 10001:10001
WORKDIR /data
VOLUME /data
# gRPC, and by convention FIX and the console.
EXPOSE 50051 9878 8080
ENTRYPOINT ["exchange"]
# This refuses to start until it is given tokens and TLS, or --insecure.
CMD ["serve", "--host", "0.0.0.0", "--data", "/data"]
