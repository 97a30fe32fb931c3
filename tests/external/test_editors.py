"""The JSON Schema in a validator, and the completions in a shell."""

import json
import subprocess
import tomllib

import jsonschema


def test_the_schema_passes_the_bundled_problems_and_catches_slips(ionarc):
    schema = json.loads(ionarc("schema"))
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for line in ionarc("example").splitlines():
        validator.validate(json.loads(json.dumps(tomllib.loads(ionarc("example", line.split()[0])), default=str)))
    assert validator.is_valid({"$schema": "ionarc.json", "objective": "Min-Time", "spacecraft": {"thrust_N": 1}})
    for slip in ({"trust_n": 1}, {"thrust_n": -1}, {"thrust_n": "1"}, {"duty_cycle": 2}):
        assert not validator.is_valid({"spacecraft": slip})
    assert not validator.is_valid({"departure": {"keplerian": {"i_deg": 181}}})


def test_bash_completes_a_command_and_an_option(ionarc):
    script = ionarc("completions", "bash")
    for words, expected in [("ionarc sw", "sweep"), ("ionarc solve --thr", "--threads")]:
        *_, before, last = words.split()
        ask = f"COMP_WORDS=({words}); COMP_CWORD={words.count(' ')}; _ionarc ionarc {last} {before}; echo $COMPREPLY"
        done = subprocess.run(["bash"], input=f"{script}\n{ask}\n", capture_output=True, text=True, check=True)
        assert done.stdout == f"{expected}\n"
