FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/myaha
COPY . /source
RUN /opt/myaha/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim-bookworm
# For PDFs: Pango, and a font for the signs that Roboto lacks.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/myaha /opt/myaha
ENV PATH=/opt/myaha/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    MYAHA_HOME=/var/lib/myaha/home \
    MYAHA_KEYS_DIR=/var/lib/myaha/keys
# A new volume takes its owner and mode from the folder that it is mounted on.
RUN useradd --uid 10001 --create-home myaha \
    && install --directory --owner myaha --group myaha --mode 700 \
        "$MYAHA_HOME" "$MYAHA_KEYS_DIR" /var/lib/myaha/backups
USER myaha
WORKDIR /home/myaha
EXPOSE 8000
CMD ["myaha", "serve", "--host", "0.0.0.0", "--port", "8000"]
