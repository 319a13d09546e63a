import subprocess

import pytest
from openapi_spec_validator import validate

from huegate.specs.actor import Role
from huegate.webui.api.openapi import OPERATIONS, document
from processes import HUEGATE
from records import certify, release, send, standard, token
from warm_processes import serving

# A body can fit the schema and still name no standard, or give a color that cannot exist.
UNCHECKED = "positive_data_acceptance"


def test_the_document_is_valid_openapi():
    validate(document())


@pytest.mark.slow
def test_schemathesis_finds_nothing(lab, tmp_path):
    standard(lab)
    release(lab, send(lab).lot_id)
    certify(lab, 1)
    send(lab, lot="L2")
    # An administrator names folders to watch and hosts to send to. Made-up ones must never be used.
    roles = [role for role in Role if role is not Role.ADMINISTRATOR]
    header = f"Authorization: Bearer {token(lab, 'line', *roles)}"
    with serving("serve") as address:
        command = [HUEGATE.with_name("schemathesis"), "run", f"{address}api/v1/openapi.json", "--header", header]
        options = f"--checks all --exclude-checks {UNCHECKED} --seed 1 --max-examples 6 --phases examples,fuzzing"
        done = subprocess.run([*command, *options.split()], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert f"Tested: {len(OPERATIONS)}" in done.stdout
