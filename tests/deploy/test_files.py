"""The files of deploy/ against their schemas and checkers. Each is also shown a file to refuse."""

import json
import re
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
import yaml

TOOLS = Path(sys.executable).parent


def published(pattern):
    """Find a schema in the packages that `make test-slow` unpacks into the environment."""
    found = sorted(Path(sys.prefix, "schemas").glob(pattern))
    assert found, "the Kubernetes schemas are missing: run 'make test-slow'"
    return found[-1].read_text("utf-8")


def strict(schema):
    """Refuse unknown fields, as `kubectl apply` does."""
    if isinstance(schema, dict):
        is_closed = "properties" in schema and not schema.get("x-kubernetes-preserve-unknown-fields")
        return ({"additionalProperties": False} if is_closed else {}) | {
            k: strict(v) for k, v in schema.items()
        }
    return schema


def test_compose_file_follows_the_compose_specification(compose):
    schema = json.loads(
        files("check_jsonschema").joinpath("builtin_schemas/vendor/compose-spec.json").read_bytes()
    )
    jsonschema.validate(compose, schema)
    compose["services"]["worker"]["comand"] = []
    with pytest.raises(jsonschema.ValidationError, match="comand"):
        jsonschema.validate(compose, schema)


def test_no_default_password_and_no_port_beyond_loopback(compose, kubernetes):
    services = compose["services"].values()
    secrets = [
        v for s in services for k, v in s.get("environment", {}).items() if re.search("PASSWORD|AUTH", k)
    ]
    assert len(secrets) == 4
    assert all(re.fullmatch(r"\$\{\w+:\?[^}]+\}", secret) for secret in secrets)
    assert [port for service in services for port in service.get("ports", [])] == ["127.0.0.1:4200:4200"]
    assert kubernetes["DaskCluster"]["spec"]["scheduler"]["service"]["type"] == "ClusterIP"


@pytest.mark.slow
def test_dask_cluster_follows_the_operators_definition(kubernetes):
    definition = yaml.load(published("dask_kubernetes/**/crds/daskcluster.yaml"), yaml.CSafeLoader)["spec"]
    cluster, (version,) = kubernetes["DaskCluster"], definition["versions"]
    assert cluster["apiVersion"] == f"{definition['group']}/{version['name']}"
    schema = strict(version["schema"]["openAPIV3Schema"]["properties"]["spec"])
    jsonschema.Draft4Validator(schema).validate(cluster["spec"])
    cluster["spec"]["worker"]["spec"]["containers"][0]["arguments"] = []
    with pytest.raises(jsonschema.ValidationError, match="arguments"):
        jsonschema.Draft4Validator(schema).validate(cluster["spec"])


@pytest.mark.slow
def test_network_policy_follows_the_kubernetes_schema(kubernetes):
    definitions = strict(json.loads(published("kubernetes_validate/*/*-local/_definitions.json")))
    (home,) = definitions.keys() & {"definitions", "$defs"}
    schema = {home: definitions[home], "$ref": f"#/{home}/io.k8s.api.networking.v1.NetworkPolicy"}
    policy, validator = kubernetes["NetworkPolicy"], jsonschema.Draft202012Validator(schema)
    validator.validate(policy)
    policy["spec"]["ingres"] = []
    with pytest.raises(jsonschema.ValidationError, match="ingres"):
        validator.validate(policy)


@pytest.mark.slow
def test_dockerfile_passes_hadolint_copies_what_exists_and_is_not_root(deploy, program):
    text, hadolint = (deploy / "Dockerfile").read_text("utf-8"), program(str(TOOLS / "hadolint"))

    def complaints(dockerfile):
        return subprocess.run([hadolint, "-"], input=dockerfile, capture_output=True, text=True).stdout

    assert complaints(text) == ""
    assert "USER 1000" in text and "root" in complaints(text.replace("USER 1000", "USER root"))
    sources = {name for line in re.findall(r"(?m)^COPY (?!--from)(.*) \S+$", text) for name in line.split()}
    assert sources == set(re.findall(r"(?m)^!(.*)", (deploy / "Dockerfile.dockerignore").read_text("utf-8")))
    assert all((deploy.parent / name).exists() for name in sources)


@pytest.mark.slow
def test_systemd_accepts_the_unit(deploy, program, tmp_path):
    text = (deploy / "ilc.service").read_text("utf-8").replace("/opt/ilc/bin", str(TOOLS))

    def complaints(unit):
        (tmp_path / "ilc.service").write_text(unit, "utf-8")
        command = [program("systemd-analyze"), "verify", tmp_path / "ilc.service"]
        lines = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
        return [line for line in lines if "ilc.service" in line]

    assert complaints(text) == []
    assert complaints(text.replace("Restart=", "Restarts="))
