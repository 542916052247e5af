FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY pyproject.toml setup.py constraints.txt README.md ./
COPY core core
COPY formats formats
COPY schemas schemas
COPY service service
COPY client client
# Set to [dask] for an image that can use or join a cluster.
ARG EXTRAS=""
RUN python -m venv /opt/loewner \
    && /opt/loewner/bin/pip install --no-cache-dir -c constraints.txt ".${EXTRAS}" \
    && /opt/loewner/bin/pip uninstall --yes pip setuptools

FROM python:3.11-slim-bookworm
COPY --from=build /opt/loewner /opt/loewner
ENV PATH=/opt/loewner/bin:$PATH LOEWNER_HOST=0.0.0.0 LOEWNER_PORT=8000
USER 10001:10001
EXPOSE 8000
# http.client, since the image has no curl and urllib would go through a proxy.
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['LOEWNER_PORT']), timeout=4); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["loewner", "serve"]
