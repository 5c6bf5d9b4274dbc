# One image for the server and the workers. Build it from the repository's root:
#   docker build --file deploy/Dockerfile --tag obligor .
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/obligor \
 && /opt/obligor/bin/pip install --no-cache-dir \
    --constraint /source/requirements.lock "/source[postgres,s3]"

FROM python:3.11-slim-bookworm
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
