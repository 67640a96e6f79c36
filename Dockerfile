ARG PYTHON=3.11

FROM python:${PYTHON}-slim AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY core core
COPY service service
COPY migrations migrations
RUN python -m venv /opt/turnpoint \
    && /opt/turnpoint/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:${PYTHON}-slim
RUN useradd --uid 10001 --home-dir /data --no-create-home --shell /usr/sbin/nologin turnpoint \
    && install -d -o turnpoint -g turnpoint /data
COPY --from=build /opt/turnpoint /opt/turnpoint
# The install is read-only to its user, so compiled code is cached in the volume.
ENV PATH=/opt/turnpoint/bin:$PATH \
    NUMBA_CACHE_DIR=/data/numba \
    TURNPOINT_DATABASE_URL=sqlite:////data/turnpoint.db
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
# http.client, since urllib would send this through any proxy that is set for the source.
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000, timeout=5); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["turnpoint"]
CMD ["serve", "--host", "0.0.0.0"]
