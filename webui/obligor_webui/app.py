"""The Flask application: pages and the API over one scheduler service."""

from flask import Flask
from jinja2 import StrictUndefined

from obligor_scheduler.server.service import Service
from obligor_webui import access, api, errors, guards, pages
from obligor_webui.display import wording
from obligor_webui.settings import Settings
from obligor_webui.site import Site


def create_app(service: Service, settings: Settings) -> Flask:
    app = Flask(__package__)
    app.extensions["obligor"] = Site(service, settings)
    # A job's form lists each of its files, and an input can be a folder of thousands.
    app.config.update(MAX_FORM_PARTS=50_000, MAX_FORM_MEMORY_SIZE=guards.MAX_MESSAGE_BYTES)
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(wording.FILTERS)
    app.jinja_env.globals.update(wording.GLOBALS, settings=settings, may=access.may)
    app.before_request(guards.admit)
    app.after_request(guards.add_headers)
    app.register_error_handler(Exception, errors.explain)
    access.allow("anyone")(app.view_functions["static"])
    for blueprint in (api.blueprint, *pages.BLUEPRINTS):
        app.register_blueprint(blueprint)
    return app
