"""Following the reader's advice, as a user would."""

import ast
import io
import re
import warnings

import adaptive_cond as ac


def read(text, **options):
    return ac.read_trial(io.BytesIO(text.replace(" / ", "\n").encode()), **options)


def counts(trial):
    return " ".join(f"{s}/{n}" for s, n in zip(trial.successes, trial.sizes))


def _attempt(call, **options):
    """The result, and all that was said of it."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            return call(**options), [str(each.message) for each in caught]
        except ValueError as error:
            return None, [str(error)]


def follow(call, answer):
    """The doubt that a call raises, and its result once that is answered.

    The doubt must name the answer's first option, and must then go away. An answer of `...` takes
    the value that the doubt itself suggests.
    """
    name = next(iter(answer))
    doubts = [text for text in _attempt(call)[1] if f"{name}=" in text]
    assert doubts, f"nothing advises {name}="
    if answer[name] is ...:
        suggested = re.search(rf"\b{name}=(\{{.*?\}}|'.*?'|\w+)", doubts[0])[1]
        answer = answer | {name: ast.literal_eval(suggested)}
    result, said = _attempt(call, **answer)
    assert result is not None and doubts[0] not in said, said
    return doubts[0], result
