"""The guards of combinations, of terms that may have no value, and of lemmas."""

# ruff: noqa: E501  (a table, with one case or one step on each line)

import pytest
from checker.guards import MATRICES, RUN, SCALARS, Guards
from checker.writing import prove

GUARDS = Guards()
guard = GUARDS.add

# fmt: off
# combine.
for name, reason, text in [
    ("a weak sum is not strict", "that is positive", "A «>|>=» 0, B >= 0; A + B > 0; known(0) + known(1)"),
    ("the last summand counts", "that is nonnegative", "A >= 0, B >= 0; A «+|-» B >= 0; known(0) + «|term(-1) * »known(1)"),
    ("a weak product is not strict", "that is positive", "A > 0, B «>|>=» 0; A @ B > 0; known(0) @ known(1)"),
    ("factors keep their order", "does not expand", "A >= 0, B >= 0; «A @ B|B @ A» >= 0; known(0) @ known(1)"),
    ("a factor is not transposed", "does not expand", "A >= 0, B >= 0; A.T @ B >= 0; known(0)«.T|» @ known(1)"),
    ("the last cell counts", "does not expand", "A >= 0, B >= 0; [[A, «B|A»]] >= 0; [[known(0), known(1)]]"),
    ("factors fit", "line up", "A >= 0, M >= 0; A @ M >= 0; «known(0) @ known(1)|known(1) @ known(0)»"),
    ("summands fit", "line up", "A >= 0, M >= 0; 2 * A >= 0; known(0) + known(«0|1»)"),
    ("a matrix does not scale", "only a scalar", "A >= 0, M >= 0; trace(abs(A)) * M >= 0; term(«trace|»(abs(A))) * known(1)"),
    ("a row does not scale", "only a scalar", "M >= 0; 2 * M >= 0; term(«2|[[2, 1]]») * known(0)"),
    ("a term is well formed", "not in scope", "A >= 0; A >= 0; known(0) + term(0 * «B|Z»)"),
    ("semidefinite factors", "that is semidefinite", "psd(S), psd(D); psd(«S + D|S @ D + D @ S»); «known(0) + known(1)|known(0) @ known(1) + known(1) @ known(0)»"),
    ("a congruence is not strict", "that is definite", "posdef(S); «psd|posdef»(M.T @ S @ M); congruence(M, known(0))"),
    ("a congruence keeps no entries", "that is nonnegative", "«S == 0|S >= 0»; M.T @ S @ M >= 0; congruence(M, known(0))"),
    ("entries do not give definiteness", "that is semidefinite", "«D|S» >= 0; psd(«D|S»); known(0)"),
    ("definiteness does not give entries", "that is nonnegative", "psd(«D|S»); «D|S» >= 0; known(0)"),
    ("a definite diagonal has zeros", "that is positive", "posdef(D); D «>=|>» 0; known(0)"),
    ("a positive scalar is definite", "that is definite", "trace(A) «>|>=» 0; posdef(trace(A)); known(0)"),
    ("a weak multiple is not strict", "that is definite", "trace(A) «>|>=» 0, posdef(S); posdef(trace(A) * S); known(0) * known(1)"),
    ("a multiple of unknown sign", "that is semidefinite", "«S == 0|psd(S)»; psd(trace(A) * S); term(trace(A)) * known(0)"),
    ("an inequality is not an equation", "that is zero", "A «==|>=» 0; B @ A == 0; term(B) @ known(0)"),
    ("zero is not positive", "that is positive", "A == 0; A «>=|>» 0; known(0)"),
    ("the identity has zeros", "that is positive", "True; «ones(n, n)|eye(n)» > 0; term(«ones(n, n)|eye(n)»)"),
    ("ones are not definite", "that is definite", "True; posdef(«eye(n)|ones(n, n)»); term(«eye(n)|ones(n, n)»)"),
    ("an absolute value may vanish", "that is positive", "True; abs(A)« + ones(n, n)|» > 0; term(abs(A)« + ones(n, n)|»)"),
    ("a size is positive, and a rank may not be", "that is positive", "True; «count(n)|rank(A)» > 0; term(«count(n)|rank(A)»)"),
    ("the last entry is positive too", "that is positive", "True; [[1, «1|0»]] > 0; term([[1, «1|0»]])"),
    ("a cell off the diagonal", "that is semidefinite", "psd([[S, D], [D, S]]); psd(«S|D»); cell(known(0), 1, «1|0»)"),
    ("a cell of a matrix that is cut differently", "that is semidefinite", "psd(«[[M @ M.T, M], [M.T, eye(m)]]|[[ones(1, n), 1], [S, ones(n, 1)]].T»); psd(M @ M.T); cell(known(0), 0, 0)"),
    ("a cell is counted from the start", "not a combination", "[[A, B]] >= 0; B >= 0; cell(known(0), 0, «1|-1»)"),
    ("a block matrix has its weakest sign", "that is positive", "A > 0, B «>|>=» 0; [[A], [B]] > 0; [[known(0)], [known(1)]]"),
    ("definite blocks need zeros between", "that is semidefinite", "psd(S), D «==|>=» 0; psd([[S, D], [D, S]]); [[known(0), known(1)], [known(1), known(0)]]"),
    ("the last diagonal block is definite too", "that is definite", "posdef(S), «posdef|psd»(D); posdef([[S, 0 * A], [0 * A, D]]); [[known(0), term(0 * A)], [term(0 * A), known(1)]]"),
    ("a row of blocks is not block diagonal", "that is semidefinite", "psd(S); psd(S); «known(0)|[[known(0), term(0 * A)]]»"),
    ("a block lies on the diagonal", "that is semidefinite", "True; psd(abs(trace(A)) * const([[1, 0, 0, 0], [0, «1, 0|0, 1», 0], [0, 0, 0, 0], [0, 0, 0, 0]]) + [[zeros(2, 4)], [zeros(2, 2), ones(2, 2)]]); [[term(abs(trace(A))), term(0), term(zeros(1, 2))], [term(«0|zeros(1, 2)»), term(abs(trace(A))), term(«zeros(1, 2)|0»)], [term(zeros(2, 1)), term(zeros(2, 1)), congruence(ones(1, 2), term(1))]]"),
    ("a term may have zeros and fractions", "that is nonnegative", "True; [[0, «0.5|-0.5»]] >= 0; term([[0, «0.5|-0.5»]])"),
    ("every cell of a term is nonnegative", "that is nonnegative", "True; [[abs(A), «abs(B)|B»]] >= 0; term([[abs(A), «abs(B)|B»]])"),
    ("a term has its shapes", "same shape", "A >= 0; A >= 0; known(0) + term(0 * table(1, A, A + «B|M»))"),
    ("each row of a block is one", "not a combination", "A >= 0; [[A], [A]] >= 0; block(row(known(0)), «row|add»(known(0)))"),
    ("a known step has a sign", "no comparison", "«A >= 0|invertible(A)»; A >= 0; known(0)"),
    ("a combination shows a sign", "only a comparison", "posdef(S); «psd|invertible»(S); known(0)"),
    ("a combination names known steps", "no step 1", "A >= 0; A >= 0; known(«0|1»)"),
    ("there is no difference", "not a combination", "A >= 0, B >= 0; A + B >= 0; known(0) «+|-» known(1)"),
    ("there is no empty sum", "not a combination", "A >= 0; A >= 0; add(«known(0)|»)"),
    ("there is no empty product", "not a combination", "A >= 0; A >= 0; mul(«known(0)|»)"),
    ("a block is made of rows", "not a combination", "A >= 0; A >= 0; block(«row|add»(known(0)))"),
]:
    given, shown, combination = text.split("; ")
    guard(name, MATRICES, reason, f"""
    assume {given} // show {shown} // by combine _; combination {combination}""")

# Terms that may have no value.
guard("an inverse is not known to exist", MATRICES, "needs", """
    assume «invertible(A)|A > 0» // show A @ inv(A) == eye(n)
    by theorem A @ inv(A) == eye(n); from 0; name inverse; values n, A
    by collect invertible(A) and A @ inv(A) == eye(n); from 0 1""")
for name, term, condition, weaker in [
    ("a conclusion's inverse must exist", "inv(a)", "invertible(a)", "invertible(b)"),
    ("a conclusion's divisor is not zero", "b / a", "invertible(a)", "invertible(b)"),
    ("a root is of a nonnegative number", "sqrt(a)", "a >= 0", "a <= 0"),
    ("a logarithm is of a positive number", "log(a)", "a > 0", "a >= 0"),
    ("a term under a label has a value", "named(G, 1 / a)", "invertible(a)", "True"),
    ("a radius has a value", "rho(1 / a)", "invertible(a)", "True"),
    ("each mode has a value", "jsr(i=mode(2))(1 / table(i, a, b))",
     "invertible(a) and invertible(b)", "invertible(a)"),
    ("the start of a fold has a value", "fold(j=step, Z=scalar)(Z, 1 / a, 2)", "invertible(a)", "True"),
    ("each step of a fold has a value", "fold(j=step, Z=scalar)(1 / Z, a, 2)",
     "always(l=step)(invertible(fold(j=step, Z=scalar)(1 / Z, a, l)), 1, 2)", "invertible(a)"),
]:
    guard(name, SCALARS, "^needs", f"""
    assume «{condition}|{weaker}» // show 0 * ({term}) == 0
    by combine 0 == 0; combination term(0) // by collect «{condition}|{weaker}» and 0 == 0; from 0 1""")
guard("no division by the number 0", SCALARS, "^needs", """
    show 0 * (a / «2|0») == 0 // by combine 0 == 0; combination term(0)""")
guard("a hypothesis that is met has a value", SCALARS, "needs", """
    assume «1 / a > 0|table(1, 1, 1 / a) > 0» // show invertible(a) // by collect _; from 0""")
guard("a fold of no steps reads nothing", SCALARS, "needs", """
    assume «1 / a|fold(j=step, Z=scalar)(1 / a, 1, 0)» > 0 // show invertible(a)
    by collect _; from 0""")
guard("a denied definiteness test is of a symmetric matrix", MATRICES, "^needs", """
    assume not psd(A) // show not psd(«A|A + 0 * S»)«| and not psd(B)»
    by collect not implies(A == A.T, psd(A)); from 0""")
guard("each state has a value at each earlier step", RUN, "^needs", """
    state x 1, x[t] // state y 1, y[t] / w[t]
    assume always(k=step)(invertible(w[k]), «1|2», q) // show 0 * x[q] == 0
    by combine 0 == 0; combination term(0)
    by collect always(k=step)(invertible(w[k]), «1|2», q) and 0 == 0; from 0 1""")
guard("a state in a hypothesis says nothing of the others", RUN, "needs", """
    state x 1, x[t] // state y 1, 1 / w[t]
    assume x[q] > 0 // show «True|always(k=step)(invertible(w[k]), 1, q)» // by collect _; from 0""")
guard("a sequence that is no state needs none to have a value", RUN, "^needs", """
    state y 1 / w[0], y[t] // show 0 * «w|y»[q] == 0 // by combine 0 == 0; combination term(0)""")
for name, state in [("first value", "table(2, 1, 1 / «2|a»), x[t]"), ("update", "1, table(2, 1, 1 / «2|a»)")]:
    guard(f"each branch of a state's {name} has a value", SCALARS, "^needs", f"""
    state x {state} // show 0 * x[3] == 0 // by combine 0 == 0; combination term(0)""")
guard("a state has a first value", SCALARS, "^needs", """
    state x 1 / «2|a», x[t] // show 0 * x[3] == 0 // by combine 0 == 0; combination term(0)""")
guard("a width needs its state to have a value", SCALARS, "^needs", """
    growing H 1 / «2|a», [[H[t], a]] // show 0 * jsr(i=mode(cols(H, 1)))(a) == 0
    by combine 0 == 0; combination term(0)""")
guard("a printed number lies in its box", "given a=scalar", "needs", """
    printed a const([[3]]), const([[1]]) // show «2|3» <= a and a <= 4 // by collect _; from 0 1""")
guard("a printed number may be at the top of its box", "given a=scalar", "needs", """
    printed a const([[3]]), const([[1]]) // show 2 <= a and a <= «4|3» // by collect _; from 0 1""")

# Facts and lemmas.
SQUARE = """
    lemma square
        given x=scalar // assume x > 0 // show x * x > 0
        by combine _; combination known(0) * known(0)"""
guard("a lemma's hypothesis is needed", SCALARS, "needs", SQUARE + """
    assume a «>|>=» 0 // show a * a > 0 // by theorem _; from 0; name square; values a""")
guard("a fact's premise is needed", SCALARS, "needs", """
    assume a «>=|<=» 0 // show abs(a) == a
    by theorem _; from 0; name abs-nonnegative; values whole(1), whole(1), a""")
guard("a theorem has a known name", SCALARS, "no fact and no earlier lemma", SQUARE + """
    assume a > 0 // show a * a > 0 // by theorem _; from 0; name «square|cube»; values a""")
guard("the last lemma is checked, used or not", SCALARS, "lemma other, step 0: needs", SQUARE + """
    lemma other
        show «1|0» > 0 // by combine _; combination term(«1|0»)
    show True // by collect _""")
guard("a lemma proves its own statement", SCALARS, "^needs", """
    lemma other
        show «1|0» > 0 // by combine 1 > 0; combination term(1)
    show True // by collect _""")
guard("a lemma does not use itself", "", "no fact and no earlier lemma", """
    lemma one
        show 1 > 0 // by «combine _; combination term(1)|theorem _; name one»
    show 1 > 0 // by theorem _; name one""")
guard("two lemmas do not use each other", "", "lemma one, step 0: 'two' is no fact", """
    lemma one
        show 1 > 0 // by «combine _; combination term(1)|theorem _; name two»
    lemma two
        show 1 > 0 // by theorem _; name one
    show 1 > 0 // by theorem _; name two""")
guard("a lemma does not replace a lemma", SCALARS, "is taken", SQUARE + """
    lemma «other|square»
        show True // by collect _
    show True // by collect _""")
guard("a lemma does not see our hypotheses", SCALARS, "lemma other, step 0: no step 0", """
    lemma other
        given a=scalar // «assume a > 0|» // show a > 0 // by collect _; from 0
    assume a > 0 // show True // by collect _""")
CONSTANT = """
    lemma second
        given u=scalar // state x u, x[t] + 1 // show x[1] == u + 1
        by combine _; combination term(0)
    show y[1] == a + 1
    by assume forall(k=step)(y[k + 1] == y[k + 1]); variables k=step
        by combine y[k + 1] == y[k + 1]; combination term(0)
    by combine a == a; combination term(0)
    by theorem True; from 0 1; name second; values a, function(k=step)(y[k])
    by combine _; combination term(0)"""
guard("a lemma's state starts alike", SCALARS, "step 2: needs",
      "state y «a|b», y[t] + 1" + CONSTANT)
guard("a lemma's state goes on alike", SCALARS, "step 2: needs",
      "state y a, y[t] + «1|2»" + CONSTANT)
guard("a lemma's state is not ours by its name", SCALARS, "needs", """
    lemma start
        state x 1, x[t] // show x[0] == 1 // by combine _; combination term(0)
    state x «1|2», x[t] // show x[0] == 1
    by assume forall(k=step)(x[k] == x[k]); variables k=step
        by combine x[k] == x[k]; combination term(0)
    by combine a == a; combination term(0)
    by theorem _; from 0 1; name start; values function(k=step)(x[k])""")
guard("a lemma's state does not grow", "", "cannot grow", """
    lemma other
        «state|growing» x 1, x[t] // show True // by collect _
    show True // by collect _""")
# fmt: on


@pytest.mark.parametrize("name", GUARDS)
def test_a_proof_is_accepted_and_its_faulty_twin_rejected(name):
    GUARDS.verify(name)


def test_cited_results_pass_from_a_lemma_to_the_theorem_and_other_facts_are_not_listed():
    cites = prove("""
        lemma series
            given n=dim, A=(n, n) // assume A >= 0, rho(A) < 1 // show invertible(eye(n) - A)
            by theorem _; from 0 1; name neumann; values n, A
        given a=scalar // show a <= abs(a)
        by theorem _; name abs-bounds; values whole(1), whole(1), a""")
    assert cites == ["neumann"]
