import math

import pytest

import adaptive_cond as ac
from adaptive_cond.designs.catalogue import CATALOGUE

THREE = ac.ThompsonSampling(n_arms=3, power="thall-wathen", prior=[(1, 2), (0.5, 0.5), (1, 1)])
DESIGNS = [
    *(design for entry in CATALOGUE.values() for design in entry.examples.values()),
    ac.UnknownDesign(3),
    ac.UpAndDown(4, 0.25, start=1),
    ac.CompleteRandomization((2, 1, 1)).at_looks([8, 16], "block"),
    ac.DropTheLoser(2, 3).with_delay(2),
    ac.RandomizedPlayTheWinner(2, 0.1)
    .with_burn_in((2, 4))
    .in_batches(3)
    .with_stopping(ac.Superiority(0.9)),
    ac.FixedSizes([(9, 10), (20, 21)]).with_stopping(ac.ZBoundary((math.inf, 1.97), lower=-1)),
    THREE.at_looks([9, 18])
    .with_delay([2, 0])
    .with_shares(fixed=(1 / 3, None, None), most=0.5)
    .with_stopping(
        ac.Inferiority((0.01, 0.05), control=1, prior=(2, 3)),
        ac.Futility(0.9, 0.1),
        ac.Equivalence(0.8, 0.1),
    ),
]


def test_every_built_in_design_is_tried():
    assert {type(design).__name__ for design in DESIGNS} == set(CATALOGUE) - {"CustomDesign"}


@pytest.mark.parametrize("design", DESIGNS, ids=lambda design: design.rule_name())
@pytest.mark.parametrize("named", [False, True])
def test_a_design_survives_a_round_trip(design, named, tmp_path):
    arms = ['"\n[x]\nrule = 1', "\\é\x1b", "2", "1"][: design.n_arms] if named else None
    protocol = ac.Protocol(
        design, ac.AnalysisPlan(), arms=arms, data={"where": {"a b": [1, "x"]}}, title="<b>"
    )
    protocol.save(tmp_path / "p.toml")
    found = ac.read_protocol(tmp_path / "p.toml")
    assert found == protocol and str(found.design) == str(design)
    assert "<b>" not in found._repr_html_()


START = 'format = 1\n[design]\nrule = "rpw"\n'


@pytest.mark.parametrize(
    "text, message",
    [
        (START + "burnin = 6", "no key 'burnin'. Did you mean 'burn_in'"),
        (START + "[analysis]\nalternatve = 'less'", "Did you mean 'alternative'"),
        (START + "[data]\nsucess = 1", "Did you mean 'success'"),
        (START + "[anaylsis]", "Did you mean 'analysis'"),
        (START + "[[design.stopping]]\nrule = 'superior'", "Did you mean 'superiority'"),
        (START + "[[design.stopping]]\nrule = 'futility'", "needs the key 'threshold'"),
        (START + "[design.stopping]\nrule = 'futility'", "double brackets"),
        (START + "allocation = 'block'", "needs the key 'looks'"),
        (START + "alpha = '__import__(1)'", "alpha must be"),
        (START + "[analysis]\ntest = 'score'\nmargin = 0.1", "needs measure"),
        (START + "[analysis]\nmeasure = 'difference'\nmargin = 0.1", "margin apply to"),
        (START.replace("rpw", "os.system"), "no rule 'os.system'"),
        (START.replace("1", "2") + "new = 1", "format 2.*Upgrade"),
        (START.replace("format = 1", ""), "needs the key 'format'"),
        (START + "= 3", "line 4"),
    ],
)
def test_a_mistake_is_named(text, message, tmp_path):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(ValueError, match=f"In the protocol 'p.toml'.*{message}"):
        ac.read_protocol(tmp_path / "p.toml")


def test_code_is_never_saved(tmp_path):
    with pytest.raises(ValueError, match="holds no code"):
        ac.Protocol(ac.TargetAllocation(math.sqrt)).save(tmp_path / "p.toml")
    assert not list(tmp_path.iterdir())


def test_the_arms_must_be_the_protocols():
    protocol = ac.Protocol(ac.SuccessDriven(), arms=["a", "b"])
    with pytest.raises(ValueError, match="has the arms"):
        protocol.analyze(ac.Trial((1, 2), (3, 4), ["b", "a"]))


def protocol_with(tmp_path, design, top='arms = ["control", "drug"]'):
    path = tmp_path / "named.toml"
    path.write_text(f'format = 1\n{top}\n[design]\nrule = "thompson"\n{design}')
    return ac.read_protocol(path)


def test_a_table_that_is_keyed_by_arm_goes_by_name(tmp_path):
    named = """burn_in = { drug = 2, control = 4 }
    prior = { drug = [2, 1], control = [1, 3] }
    shares = { least = { drug = 0.1, control = 0.4 }, most = { drug = 0.5 } }"""
    design = ac.ThompsonSampling([(1, 3), (2, 1)]).with_burn_in((4, 2))
    expected = design.with_shares(least=(0.4, 0.1), most=(None, 0.5))
    assert protocol_with(tmp_path, named).design == expected
    with pytest.raises(ValueError, match="no key 'drgu'. Did you mean 'drug'"):
        protocol_with(tmp_path, "burn_in = { drgu = 2, control = 4 }")
    with pytest.warns(ac.InferenceWarning, match="no arms"):
        assert protocol_with(tmp_path, "burn_in = { b = 2, a = 4 }", top="").design.burn_in == 6
    with pytest.warns(ac.InferenceWarning, match="only by their order"):
        design.with_shares(least={"drug": 0.1, "control": 0.4})


@pytest.mark.parametrize(
    "line",
    [
        f"burn_in = {'9' * 400}",
        f"power = -{'9' * 400}",
        f"{'a.' * 10_000}a = 1",
        f"{'a' * 100_000} = 1",
        f"power = '{'a b ' * 100_000}'",
        f"looks = {[5] * 100_000}",
    ],
    ids=lambda line: line[:12],
)
def test_an_absurd_protocol_gets_a_short_refusal(tmp_path, line):
    with pytest.raises(ValueError) as error:
        protocol_with(tmp_path, line)
    assert len(str(error.value)) < 2000
