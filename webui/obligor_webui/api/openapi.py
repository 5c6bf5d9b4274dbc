"""The OpenAPI document, from the routes' signatures and the studies' declarations."""

import re
from collections.abc import Iterator
from functools import cache
from http import HTTPStatus
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from obligor_scheduler.intake.limits import Limits
from obligor_webui.api.answers import ErrorAnswer
from obligor_webui.api.requests import NewJob, NewSchedule
from obligor_webui.api.routing import Operation, operations
from obligor_workers.base.version import RELEASE
from obligor_workers.studies import load_study, study_names

Json = dict[str, Any]
References = dict[type, Json]
PATH_PART = re.compile(r"<(?:(\w+):)?(\w+)>")


@cache
def document() -> Json:
    models: list[Any] = [ErrorAnswer, *(load_study(name).options for name in study_names())]
    for operation in operations:
        models += filter(_is_model, map(operation.hints.get, ("body", "return")))
    keyed, definitions = models_json_schema(
        [(model, "validation") for model in dict.fromkeys(models)],
        ref_template="#/components/schemas/{model}",
    )
    references: References = {model: reference for (model, _), reference in keyed.items()}
    schemas = definitions["$defs"]
    for model in (NewJob, NewSchedule):
        schemas[model.__name__]["properties"]["study"]["enum"] = study_names()
        schemas[model.__name__]["allOf"] = [
            _study_rule(name, model, references) for name in study_names()
        ]
    paths: dict[str, Json] = {}
    for operation in operations:
        methods = paths.setdefault(PATH_PART.sub(r"{\2}", operation.rule), {})
        methods[operation.method.lower()] = _describe(operation, references)
    return {
        "openapi": "3.1.0",
        "info": {"title": "Obligor", "version": RELEASE},
        "paths": paths,
        "security": [{"token": []}, {}],
        "components": {
            "schemas": schemas,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _is_model(hint: Any) -> bool:
    return isinstance(hint, type) and issubclass(hint, BaseModel)


def _study_rule(name: str, model: type[NewJob], references: References) -> Json:
    study = load_study(name)
    inputs = {
        "propertyNames": {"enum": [each.name for each in study.inputs]},
        "required": [each.name for each in study.inputs if each.required],
    }
    sweep = {
        "propertyNames": {"enum": list(study.options.model_fields)},
        "additionalProperties": {"minItems": 1},
    }
    rules = {"inputs": inputs, "options": references[study.options], "sweep": sweep}
    if model is NewSchedule:
        headlines = {"propertyNames": {"enum": [each.name for each in study.headlines]}}
        rules |= dict.fromkeys(Limits.model_fields, headlines)
    return {"if": {"properties": {"study": {"const": name}}}, "then": {"properties": rules}}


def _describe(operation: Operation, references: References) -> Json:
    def as_json(model: type[BaseModel]) -> Json:
        return {"application/json": {"schema": references[model]}}

    hints = operation.hints
    success: Json = {"description": HTTPStatus(operation.status).phrase}
    if _is_model(hints["return"]):
        success["content"] = as_json(hints["return"])
    elif operation.media:
        success["content"] = {media: {} for media in operation.media}
    described = {
        **operation.extras,
        "operationId": operation.view.__name__,
        "summary": operation.view.__doc__,
        "x-allow": operation.allow,
        "tags": [operation.view.__module__.rpartition(".")[2]],
        "parameters": [*_parameters(operation), *operation.extras.get("parameters", ())],
        "responses": {
            str(operation.status): success,
            "default": {"description": "A refusal or a failure.", "content": as_json(ErrorAnswer)},
        },
    }
    if operation.allow == "anyone":
        described["security"] = []
    if "body" in hints:
        described["requestBody"] = {"required": True, "content": as_json(hints["body"])}
    return described


def _parameters(operation: Operation) -> Iterator[Json]:
    for converter, name in PATH_PART.findall(operation.rule):
        schema = {"type": "integer" if converter == "int" else "string"}
        yield {"name": name, "in": "path", "required": True, "schema": schema}
    if model := operation.hints.get("query"):
        query = model.model_json_schema()
        for name, schema in query["properties"].items():
            required = name in query.get("required", ())
            yield {"name": name, "in": "query", "required": required, "schema": schema}
