"""How Spanish is asked for, and the textbooks' words in what it prints."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from places import KLEIN

import simeq_cli
from simeq_cli import languages


@pytest.fixture(autouse=True)
def fresh_process(monkeypatch):
    monkeypatch.setattr(languages, "_for_the_process", None)


def test_the_printout_has_the_textbooks_words(simeq):
    printed = simeq("estimate", KLEIN, "--lang", "es").out
    for words in ("Variable dependiente: C", "Desv. típica", "MC2E", "valor p", "Sistema de ecuaciones"):
        assert words in printed
    assert "Condición de rango" in simeq("--lang=es", "identify", KLEIN).out
    assert '<html lang="es">' in simeq("identify", KLEIN, "--lang", "ES", "--format", "html").out


@pytest.mark.parametrize(
    ("environment", "options", "start"),
    [
        ({"SIMEQ_LANG": "es"}, [], "Uso:"),
        ({"SIMEQ_LANG": "es_AR.UTF-8"}, [], "Uso:"),
        ({"SIMEQ_LANG": "es"}, ["--lang", "en"], "Usage:"),
        ({"LANG": "es_ES.UTF-8", "LANGUAGE": "es", "LC_ALL": "es_ES.UTF-8"}, [], "Usage:"),
    ],
)
def test_the_flag_beats_the_variable_and_the_locale_counts_for_nothing(
    simeq, monkeypatch, environment, options, start
):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert simeq("estimate", "--help", *options).out.startswith(start)


def test_a_language_that_simeq_does_not_speak_is_named(simeq, monkeypatch):
    assert simeq("estimate", KLEIN, "--lang", "fr").status == 2
    with pytest.raises(simeq_cli.SimeqError, match="unknown language 'fr'"):
        simeq_cli.set_language("fr")
    monkeypatch.setenv("SIMEQ_LANG", "fr")
    assert "SIMEQ_LANG is 'fr'" in simeq("--version").err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("estimat", "No existe la orden 'estimat'. ¿Quiso decir 'estimate'?"),
        ("estimate", "Falta el argumento 'GUION'."),
        ("estimate a b", "Sobra un argumento (b)"),
        ("estimate a --digits x", "debe ser un número entero entre 1 y 17."),
        ("estimate a --strict=1", "no admite un valor"),
        ("estimate a --metod ols", "No existe la opción '--metod'."),
        ("estimate a -m", "necesita un valor"),
    ],
)
def test_faults_of_usage_are_in_spanish(simeq, line, words):
    outcome = simeq("--lang", "es", *line.split())
    assert (outcome.status, outcome.err.startswith("Uso: simeq"), words in outcome.err) == (2, True, True)


def test_python_sets_the_language_for_one_call_or_for_every_thread():
    result = simeq_cli.load(KLEIN).estimate("ols")
    assert simeq_cli.render(result, lang="es").startswith("Sistema de ecuaciones")
    assert str(result).startswith("Equation system")
    simeq_cli.set_language("es")
    with ThreadPoolExecutor() as pool:
        assert pool.submit(str, result).result().startswith("Sistema de ecuaciones")


def test_expected_figures_in_english_pass_in_spanish(simeq):
    assert simeq("examples", "check", "rank_fails", "recursive", "--lang", "es").status == 0
