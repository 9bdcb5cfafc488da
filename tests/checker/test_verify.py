"""`corehit verify --certificate`: what an answer may claim, and which clauses a proof is of."""

import pytest

from corehit.checker.proof import FIRST_LINE
from corehit_app.cli import main

TRIANGLE = "h 1 2 0\nh 2 3 0\nh 1 3 0\n1 -1 0\n1 -2 0\n1 -3 0\n"
OPTIMAL = "c LB 2\ns OPTIMUM FOUND\no 2\nv 110\n"


def proof(steps, conclusion):
    last = f"output NONE;\nconclusion BOUNDS {conclusion};\nend pseudo-Boolean proof;\n"
    return f"{FIRST_LINE}\n{steps}\n{last}"


OF_TWO = proof("pol 1 2 + 3 + 2 d;", "2 INF")
OF_ONE = proof("", "1 : 1 INF")


@pytest.fixture
def verify(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(file, answer, proof, beside=None, flags=()):
        files = {"file": file, "answer": answer, "proof": proof, "proof.wcnf": beside}
        for name, text in files.items():
            if text is not None:
                (tmp_path / name).write_text(text)
        words = ["file", *["answer"] * (answer is not None), "--certificate", "proof", *flags]
        code, output = main(["verify", *words]), capsys.readouterr().out
        assert (code == 0) == output.startswith("valid: ")
        return output

    return run


@pytest.mark.parametrize(
    ("answer", "certificate", "verdict"),
    [
        (OPTIMAL, OF_TWO, "costs 2. The certificate proves that the optimum is 2.\n"),
        ("c LB 1\ns SATISFIABLE\no 2\nv 110", OF_ONE, "proves that no model costs less than 1.\n"),
        ("c LB 1\ns UNKNOWN", OF_ONE, "valid: the certificate proves that no model costs less"),
        (None, proof("pol 1 2 + 3 + 2 d;", "2 2 : x1 x2 ~x3"), "valid: the certificate proves"),
        (OPTIMAL, OF_ONE, "wrong: the s line says that 2 is the optimum, but"),
        ("s OPTIMUM FOUND\no 3\nv 111", OF_TWO, "wrong: the s line says that 3 is the optimum"),
        ("s OPTIMUM FOUND\no 2\nv 111", OF_TWO, "wrong: the last o line"),
        ("s OPTIMUM FOUND\nv 100", OF_ONE, "wrong: the model breaks"),
        ("c LB 1\nc LB 2\ns UNKNOWN", OF_ONE, "wrong: the last c LB line says 2"),
        ("s UNSATISFIABLE", OF_TWO, "wrong: the s line says UNSATISFIABLE"),
        ("s OPTIMUM FOUND\no 2", OF_TWO, "not verified"),
        ("", OF_TWO, "not verified"),
        (OPTIMAL, OF_TWO.replace("2 d", "3 d"), "wrong: in the certificate, line 4: "),
        (OPTIMAL, "", "wrong: in the certificate, line 1: "),
    ],
)
def test_the_model_and_the_claim_must_both_be_right(verify, answer, certificate, verdict):
    assert verdict in verify(TRIANGLE, answer, certificate)


@pytest.mark.parametrize("paths", [("answer", ""), ("", "proof")])
def test_an_empty_path_does_not_skip_its_check(verify, paths, capsys):
    verify(TRIANGLE, OPTIMAL, OF_TWO)
    with pytest.raises(SystemExit, match="2"):
        main(["verify", "file", paths[0], "--certificate", paths[1]])
    assert "cannot be empty" in capsys.readouterr().err


def test_infeasibility(verify):
    output = verify("h 1 0\nh -1 0\n", "s UNSATISFIABLE", proof("rup >= 1;", "INF INF"))
    assert output == "valid: the certificate proves that the hard clauses have no model.\n"


@pytest.mark.parametrize("beside", [None, TRIANGLE])
def test_a_proof_of_the_clause_form_says_what_it_trusts(verify, beside):
    tenths, answer = TRIANGLE.replace("1 -", "0.1 -"), OPTIMAL.replace("2", "0.2")
    output = verify(tenths, answer, OF_TWO, beside)
    assert "the optimum is 0.2. The proof is of the file's clause form" in output


def test_the_clause_form_beside_the_proof_must_be_that_of_the_file(verify):
    other = TRIANGLE.replace("1 -", "0.1 -").replace("h 1 3 0\n", "")
    output = verify(other, OPTIMAL.replace("2", "0.2"), OF_TWO, TRIANGLE)
    assert output.startswith("wrong: proof.wcnf is not the clause form of file.")


def test_a_plain_file_may_have_a_proof_of_itself_or_of_its_clause_form(verify):
    file, beside = "2 1 2 0\nh -1 0\nh -2 0\n", "h -1 0\nh -2 0\n2 1 2 0\n"
    of_file, of_form = (proof(f"rup 1 ~_b{number} >= 1; pol -1 2 *;", "2 INF") for number in (1, 3))
    assert verify(file, None, of_file, beside).endswith("costs less than 2.\n")
    assert "clause form" in verify(file, None, of_form, beside)
