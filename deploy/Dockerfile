# One image for the server and the workers. Build it from the repository's root:
#   docker build --file deploy/Dockerfile --tag obligor .
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/obligor \
 && /opt/obligor/bin/pip install --no-cache-dir \
    --constraint /source/requirements.lock "/source[mysql,postgres,s3]"

FROM python:3.11-slim-bookworm
# A PDF report embeds the fonts that it finds here, and Chinese names need this one.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends fonts-noto-cjk \
 && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --create-home obligor \
 && install --directory --owner obligor --group obligor /var/lib/obligor
COPY --from=build /opt/obligor /opt/obligor
ENV PATH=/opt/obligor/bin:$PATH \
    OBLIGOR_HOME=/var/lib/obligor
USER 10001
WORKDIR /var/lib/obligor
VOLUME /var/lib/obligor
EXPOSE 8000
ENTRYPOINT ["obligor"]
CMD ["serve", "--host", "0.0.0.0"]
