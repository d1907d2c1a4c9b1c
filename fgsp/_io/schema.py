"""The JSON Schema of a scenario, made from the model. `fgsp/scenario.schema.json` is a copy."""

import json

from fgsp._io.descriptions import meaning
from fgsp._model.scenario import Scenario


def schema_text() -> str:
    schema = Scenario.model_json_schema()
    for name, record in (schema["$defs"] | {"Scenario": schema}).items():
        for key, field in record["properties"].items():
            field.pop("title", None)
            field["description"] = meaning(name, key)
    schema["properties"]["$schema"] = {"type": "string"}
    for option in schema["properties"]["start"]["anyOf"]:
        option.pop("format", None)  # a date alone, or a time with no zone, will do too
    about = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "fgsp scenario, formats 1 and 2",
        "description": "A scenario in m³, hours and nautical miles, as 'fgsp convert' writes it.",
    }
    return json.dumps(about | schema | about, indent=1) + "\n"
