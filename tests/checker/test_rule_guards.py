"""The guards of natural deduction: scope, steps, modes, values and witnesses."""

# ruff: noqa: E501  (a table, with one case or one step on each line)

import pytest
from checker.guards import MATRICES, RUN, SCALARS, SWITCHED, Guards
from checker.test_time_and_set_guards import GUARDS as IN_TIME

from ivverify.checker.proofs.rules import RULES

GUARDS = Guards()
guard = GUARDS.add

# fmt: off
# Steps, and the end of a proof.
guard("the last step is the conclusion", SCALARS, "^needs", """
    assume a > 0, b > 0 // show «a > 0|b > 0»
    by collect b > 0; from 1 // by collect a > 0; from 0""")
guard("every part of the conclusion", SCALARS, "^needs", """
    assume a > 0, b > 0 // show a > 0 and «b|c» > 0
    by collect a > 0 and b > 0; from 0 1""")
guard("a proof has a step", SCALARS, "at least one step", """
    assume a > 0 // show a > 0 // «by collect _; from 0|»""")
guard("only the premises named", SCALARS, "step 2: needs", """
    assume a > 0, b > 0 // show a > 0 and b > 0 // by collect _; from 0 «1|0»""")
guard("no step rests on itself", SCALARS, "no step 1", """
    assume a > 0 // show a > 0 // by collect _; from «0|1»""")
guard("no step is counted from the end", SCALARS, "no step -1", """
    assume a > 0 // show a > 0 // by collect _; from «0|-1»""")
guard("no method but a rule", SCALARS, "is not a rule", """
    assume a > 0 // show a > 0 // by «collect|follows» _; from 0""")
guard("no key but the rule's", SCALARS, "expected rule", """
    assume a > 0 // show a > 0 // by collect _; from 0«|; values a»""")
guard("a stated formula is in scope", SCALARS, "'z' is not in scope", """
    show True // by absurd «a|z» == 1; from 0 // by collect _ // assume False""")
guard("a stated formula has shapes that fit", MATRICES, "same shape", """
    assume False // show True // by absurd A == «B|M»; from 0 // by collect _""")

# The normal form of formulas.
for name, given, good, bad in [
    ("strict order", "a < b", "b > a", "b >= a"),
    ("weak order", "a <= b", "b - a >= 0", "a < b"),
    ("the direction of order", "a <= b", "-b <= -a", "b <= a"),
    ("the direction of strict order", "a > b", "0 < a - b", "a < b"),
    ("equality", "a == b", "b == a", "a == -b"),
    ("order is not equality", "a <= b", "a <= b", "a == b"),
    ("denial", "not a < b", "implies(a < b, False)", "a < b"),
    ("false is not true", "True", "True and True", "False"),
    ("a denied falsehood", "not False", "implies(False, False)", "False"),
    ("implication", "implies(a > 0, b > 0)", "implies(0 < a, 0 < b)", "implies(b > 0, a > 0)"),
    ("a premise", "implies(a > 0, b > 0)", "implies(a > 0 and True, b > 0)", "b > 0"),
    ("the last premise", "implies(a > 0, implies(b > 0, c > 0))",
     "implies(b > 0 and a > 0, c > 0)", "implies(a > 0, c > 0)"),
    ("the first premise", "implies(a > 0, implies(b > 0, c > 0))",
     "implies(b > 0, implies(a > 0, c > 0))", "implies(b > 0, c > 0)"),
    ("disjunction", "a > 0 or b > 0", "implies(not a > 0, b > 0)", "b > 0"),
    ("the last option", "a > 0 or b > 0 or c > 0", "a > 0 or (b > 0 or c > 0)", "a > 0 or b > 0"),
    ("both directions", "implies(a > 0, b > 0) and implies(b > 0, a > 0) and implies(a > 0, c > 0)",
     "iff(a > 0, b > 0)", "iff(a > 0, c > 0)"),
    ("the other direction", "iff(a > 0, b > 0) and implies(a > 0, c > 0)",
     "iff(b > 0, a > 0)", "iff(c > 0, a > 0)"),
    ("some is not all", "exists(x=scalar)(x > a)", "exists(y=scalar)(y > a)",
     "forall(y=scalar)(y > a)"),
    ("bound is not free", "exists(x=scalar)(x > 0)", "exists(y=scalar)(y > 0)",
     "exists(y=scalar)(a > 0)"),
    ("the order of binders", "forall(x=scalar)(exists(y=scalar)(y > x))",
     "forall(y=scalar)(exists(x=scalar)(x > y))", "forall(y=scalar)(exists(x=scalar)(y > x))"),
    ("the last variable", "exists(x=scalar, y=step)(x > count(y))",
     "exists(x=scalar)(exists(y=step)(x > count(y)))", "exists(x=scalar, y=dim)(x > count(y))"),
    ("the sort of a binder", "forall(n=dim, X=symmetric(n))(X == X.T)",
     "forall(m=dim, Y=symmetric(m))(Y == Y.T)", "forall(n=dim, X=(n, n))(X == X.T)"),
    ("the modes of a binder", "forall(s=family(mode(2), step))(differs(s[0], s[1]) == a)",
     "forall(t=family(mode(2), step))(differs(t[0], t[1]) == a)",
     "forall(s=family(mode(3), step))(differs(s[0], s[1]) == a)"),
    ("every fixed mode", "a > 0 and b > 0", "forall(i=mode(2))(table(i, a, b) > 0)",
     "forall(i=mode(3))(table(i, a, b, c) > 0)"),
    ("the first fixed mode", "b > 0 and c > 0", "forall(i=mode(2))(table(i, c, b) > 0)",
     "forall(i=mode(2))(table(i, a, b) > 0)"),
    ("fixed modes differ", "0 <= a and 1 <= a", "forall(i=mode(2))(differs(i, 1) <= a)",
     "forall(i=mode(2))(differs(i, 1) < a)"),
    ("some mode is not each", "exists(i=mode(2))(table(i, a, b) > 0)",
     "exists(j=mode(2))(table(j, a, b) > 0)", "a > 0"),
]:
    guard(name, SCALARS, "needs", f"assume {given} // show «{good}|{bad}» // by collect _; from 0")
for name, given, good, bad in [
    ("semidefinite is not definite", "psd(S)", "nsd(-S)", "posdef(S)"),
    ("the sign of definiteness", "posdef(S)", "negdef(-S)", "negdef(S)"),
    ("the sign of semidefiniteness", "nsd(S)", "psd(-S)", "psd(S)"),
    ("entries are not eigenvalues", "S >= 0", "S >= zeros(n, n)", "psd(S)"),
    ("a number fills every entry", "A >= 1", "A >= ones(n, n)", "A >= eye(n)"),
    ("a number on the left", "2 > M", "2 * ones(n, m) > M", "M > 2"),
    ("a transpose", "A >= B", "A.T.T >= B", "A.T >= B"),
    ("a unit's sign", "unit(diagonal(A))", "unit(diagonal(A.T))", "unit(-diagonal(A))"),
    ("invertible is not a unit", "invertible(trace(A))", "invertible(trace(A))", "unit(trace(A))"),
    ("the size of a constant", "unit(ones(n, 1))", "unit(ones(1, n).T)", "unit(ones(m, 1))"),
    ("the size of an identity", "eye(n) > 0", "0 < eye(n)", "eye(m) > 0"),
]:
    guard(name, MATRICES, "needs", f"assume {given} // show «{good}|{bad}» // by collect _; from 0")
for name, good, bad in [
    ("the last step of a run", "always(j=step)(w[j] > 0, 1, K)", "always(j=step)(w[j] > 0, 0, K)"),
    ("another run", "always(j=step)(w[j] > 0, 2, K + 1)", "always(j=step)(w[j] > 0, 1, q)"),
    ("a run is not for ever", "forall(j=step)(implies(count(j + 1) <= count(K), w[j] > 0))",
     "forall(j=step)(w[j] > 0)"),
]:
    guard(name, RUN, "needs", f"""
    assume always(k=step)(w[k] > 0, 1, K) // show «{good}|{bad}» // by collect _; from 0""")

# Steps and modes.
guard("a hypothesis about one step is not used at the next", RUN, "needs", """
    assume w[q] > 0 // show w[«q|q + 1»] > 0 // by collect _; from 0""")
guard("an instance is at its own step", RUN, "needs", """
    assume forall(k=step)(w[k] > 0) // show w[q + 1] > 0
    by instance _; from 0; values whole(«q + 1|q»)""")
guard("an instance is within the run", RUN, "needs", """
    assume always(k=step)(w[k] > 0, 0, K), count(«q + 1|q») <= count(K) // show w[q + 1] > 0
    by instance _; from 0 1; values whole(q + 1)""")
guard("an instance needs its premise", RUN, "needs", """
    assume always(k=step)(w[k] > 0, 0, K), count(q) <= count(K) // show w[q] > 0
    by instance _; from 0 «1|»; values q""")
guard("no step is negative", RUN, "not a count", """
    assume forall(k=step)(count(k) >= 0) // show True
    by instance True; from 0; values whole(«0|-1»)""")
guard("one mode's matrix is not the next mode's", SWITCHED, "needs", """
    assume forall(l=mode(N)«, h=mode(N)|»)(F[l].T @ P[«h|l»] @ F[l] <= P[l])
    show F[sigma[k]].T @ P[sigma[k + 1]] @ F[sigma[k]] <= P[sigma[k]]
    by instance _; from 0; values sigma[k]«, sigma[k + 1]|»""")
guard("a mode of another signal", SWITCHED, "another signal", """
    assume forall(l=mode(N))(F[l] > 0) // show True
    by instance True; from 0; values «sigma|tau»[k]""")
guard("a mode that may not exist", SWITCHED, "no mode 2", """
    assume forall(l=mode(N))(F[l] > 0) // show True
    by instance True; from 0; values whole(«1|2»)""")
guard("no mode is 0", SWITCHED, "no mode 0", """
    assume forall(l=mode(N))(F[l] > 0) // show True
    by instance True; from 0; values whole(«1|0»)""")
guard("the last member of a family", "given F=family(scalar, mode(2))", "needs", """
    assume F[1] > 0, F[«2|1»] > 0 // show forall(i=mode(2))(F[i] > 0) // by collect _; from 0 1""")
guard("a signal with one mode", "", "needs", """
    given i=mode(«1|2»), F=family(scalar, mode(«1|2»))
    assume F[1] > 0 // show F[i] > 0 // by collect _; from 0""")

# instance, and the values that it takes.
guard("no instance of what only exists", SCALARS, "not about all values", """
    assume «forall|exists»(x=scalar)(x > a) // show b > a // by instance _; from 0; values b""")
guard("a value for each variable", SCALARS, "2 values are needed", """
    assume forall(x=scalar, y=scalar)(x > a) // show b > a
    by instance _; from 0; values b«, c|»""")
guard("no spare value", SCALARS, "1 values are needed", """
    assume forall(x=scalar)(x > a) // show b > a // by instance _; from 0; values b«|, c»""")
guard("every premise of an instance", SCALARS, "needs", """
    assume implies(a > 0 and b > 0, c > 0), a > 0, b > 0 // show c > 0
    by instance _; from 0 1 «2|1»""")
guard("an implication may stay whole", SCALARS, "needs", """
    assume forall(x=scalar)(implies(x > 0, a > 0)) // show «implies(b > 0, a > 0)|a > 0»
    by instance _; from 0; values b""")
guard("only an implication has a result", SCALARS, "needs", """
    assume «implies(a > 0, b > 0)|exists(x=scalar)(b > 0 or x > 0)», a > 0 // show b > 0
    by instance _; from 0 1""")
guard("an empty premise is met", SCALARS, "needs", """
    assume implies(«True|b > 0», forall(x=scalar)(x * x >= a)) // show 1 >= a
    by instance forall(x=scalar)(x * x >= a); from 0 // by instance _; from 1; values 1""")
guard("a value is in scope", SCALARS, "not in scope", """
    assume forall(x=scalar)(x > a) // show True // by instance _; from 0; values «b|x»""")
guard("the last value has its shape", MATRICES, "is m x n, not n x m", """
    assume forall(X=(n, n), Y=(n, m))(X @ Y >= 0) // show True
    by instance _; from 0; values A, «M|M.T»""")
guard("the first value has its shape", MATRICES, "is n x m, not n x n", """
    assume forall(X=(n, n), Y=(n, m))(X @ Y >= 0) // show True
    by instance _; from 0; values «A|M», M""")
guard("a shape follows the sizes given", MATRICES, "is n x m, not m x n", """
    show abs(M) >= M // by theorem _; name abs-bounds; values «m, n|n, m», M""")
guard("no size is 0", MATRICES, "a size must be", """
    assume forall(p=dim)(count(p) > 0) // show True // by instance _; from 0; values whole(«1|0»)""")
guard("no size is a step", RUN, "a step cannot be a size", """
    given n=dim // assume forall(p=dim)(count(p) > 0) // show True
    by instance _; from 0; values «n|q»""")
guard("a symmetric value", MATRICES, "not symmetric by its form", """
    assume forall(X=symmetric(n))(X >= 0) // show True
    by instance _; from 0; values D @ «A @ S @ A.T|S @ A» @ D""")
guard("a diagonal value", MATRICES, "not diagonal by its form", """
    assume forall(X=diagonal(n))(X >= 0) // show True // by instance _; from 0; values D + «D|S»""")
guard("a diagonal value is symmetric", MATRICES, "not symmetric by its form", """
    assume forall(X=symmetric(n))(X >= 0) // show True // by instance _; from 0; values «D|A»""")
guard("the members of a family have their structure", MATRICES, "not symmetric by its form", """
    assume forall(X=family(symmetric(n), step))(X[0] >= 0) // show True
    by instance _; from 0; values function(k=step)(count(k) * «S|A»)""")
guard("the members of a family have their shape", MATRICES, "is n x m, not n x n", """
    assume forall(X=family((n, n), step))(X[0] >= 0) // show True
    by instance _; from 0; values function(k=step)(«A|M»)""")
for name, reason, bad in [
    ("a family is a lambda", "needs a lambda", "forall(l=mode(N), t=step)(F[l])"),
    ("a lambda has each index", "needs a lambda", "function(l=mode(N))(F[l])"),
    ("a lambda has one body", "needs a lambda", "function(l=mode(N), t=step)(F[l], F[l])"),
    ("a lambda ranges over all steps", "wrong sort", "function(l=mode(N), t=dim)(F[l])"),
    ("a lambda ranges over all modes", "another signal", "function(l=mode(L), t=step)(F[i])"),
    ("a lambda hides no name", "already in scope", "function(l=mode(N), k=step)(F[l])"),
]:
    guard(name, SWITCHED, reason, f"""
    assume forall(X=family((n, n), mode(N), step))(X[j, k] > 0) // show F[j] > 0
    by instance _; from 0; values «function(l=mode(N), t=step)(F[l])|{bad}»""")

# Capture.
guard("a value is not captured", "", "needs", """
    assume forall(x=scalar)(exists(y=scalar)(y > x))
    show forall(y=scalar)(exists(z=scalar)(z > «y|z»))
    by assume _; variables y=scalar
        by instance exists(z=scalar)(z > «y|z»); from 0; values y""")
guard("a later variable does not capture an earlier value", "", "needs", """
    assume forall(x=scalar, y=scalar)(x * x + 1 > 0 * y + x)
    show forall(y=scalar)(y * y + 1 > y) and True
    by assume _; variables y=scalar
        by instance «y * y + 1 > y|5 > 2»; from 0; values y, 2""")
guard("a fold does not capture", RUN, "needs", """
    assume forall(k=step)(fold(j=step, Z=scalar)(Z + w[k], 0, K) > 0)
    show forall(j=step)(fold(l=step, Z=scalar)(Z + w[«j|l»], 0, K) > 0)
    by assume _; variables j=step
        by instance fold(l=step, Z=scalar)(Z + w[«j|l»], 0, K) > 0; from 0; values j""")
guard("a run's end is not its step", RUN, "needs", """
    assume forall(last=step)(always(k=step)(w[k] > 0, 0, last))
    show forall(k=step)(«always(j=step)(w[j] > 0, 0, k)|forall(j=step)(w[j] > 0)»)
    by assume _; variables k=step
        by instance «always(j=step)(w[j] > 0, 0, k)|forall(j=step)(w[j] > 0)»; from 0; values k""")
guard("a fact's size does not capture ours", MATRICES, "needs", """
    show ones(m, n) <= abs(ones(m, n))
    by theorem _; name abs-bounds; values «n, m, ones(m, n)|n, n, ones(n, n)»""")
guard("a fact's variable does not capture a growing state", "", "is m x size", """
    given m=dim, p=dim, k=step, G=(m, p) // growing n G, [[n[t], G]]
    show n[k] <= abs(n[k])
    by theorem _; name abs-bounds; values «cols(n, k)|p», m, n[k]""")

# assume.
guard("a new variable is new", SCALARS, "already in scope", """
    assume a > 0 // show «forall(x=scalar)(a > 0)|forall(x=scalar)(x > 0)»
    by assume _; variables «x|a»=scalar
        by collect a > 0; from 0""")
guard("the last new variable is new", SCALARS, "already in scope", """
    show forall(x=scalar, y=scalar)(True)
    by assume _; variables x=scalar, «y|x»=scalar
        by collect True""")
guard("an assumption stays in the result", SCALARS, "needs", """
    show «implies(a > 0, a > 0)|a > 0»
    by assume _; hypotheses a > 0
        by collect a > 0; from 0""")
guard("the last assumption stays in the result", SCALARS, "needs", """
    show implies(a > 0« and b > 0|», b > 0)
    by assume _; hypotheses a > 0, b > 0
        by collect b > 0; from 1""")
guard("an assumption ends with its block", SCALARS, "needs", """
    show «implies(a > 0, a > 0)|a > 0»
    by assume implies(a > 0, a > 0); hypotheses a > 0
        by collect a > 0; from 0
    by collect _; from 0""")
guard("the steps of a block end with it", SCALARS, "no step 1", """
    show True
    by assume implies(a > 0, a > 0); hypotheses a > 0
        by collect a > 0; from 0
    by collect _; from «0|1»""")
guard("a variable ends with its block", SCALARS, "not in scope", """
    show True
    by assume forall(x=scalar)(True); variables x=scalar
        by collect True
    by combine «a == a|x == x»; combination term(0) // by collect _""")
guard("an assumption is well formed", MATRICES, "equal inner sizes", """
    show True
    by assume True; hypotheses A > 0, «A @ M|M @ A» > 0
        by collect True""")
guard("a normal form is not remembered from another block", "given n=dim", "needs", """
    show forall(X=«symmetric(n)|(n, n)»)(implies(X >= 0, X.T >= 0))
    by assume True; variables X=symmetric(n); hypotheses X >= 0
        by collect X.T >= 0; from 0
    by assume _; variables X=«symmetric(n)|(n, n)»; hypotheses X >= 0
        by collect X.T >= 0; from 1""")
guard("a block is checked", SCALARS, "step 1: step 1: needs", """
    assume a > 0 // show forall(x=scalar)(«a|x» > 0)
    by assume _; variables x=scalar
        by collect «a|x» > 0; from 0""")

# witness and obtain.
guard("a witness shows no more than existence", SCALARS, "only that something exists", """
    assume a > 0 // show «exists|forall»(x=scalar)(x > 0) // by witness _; from 0; values a""")
guard("a witness meets every condition", SCALARS, "needs", """
    assume a > 0, a > b // show exists(x=scalar)(x > 0 and x > «b|c»)
    by witness _; from 0 1; values a""")
guard("a witness has its structure", MATRICES, "not symmetric", """
    assume A > 0, S > 0 // show exists(X=symmetric(n))(X > 0)
    by witness _; from 0 1; values «S|A»""")
guard("an obtained name is new", "", "already in scope", """
    assume exists(x=scalar)(x > 0), exists(«y|x»=scalar)(«y|x» < 0) // show True
    by obtain x > 0; from 0 // by obtain «y|x» < 0; from 1 // by collect _""")
guard("only what exists is obtained", SCALARS, "nothing is known to exist", """
    assume «exists|forall»(x=scalar)(x > 0) // show True
    by obtain x > 0; from 0 // by collect _""")
guard("what is obtained is what exists", SCALARS, "needs", """
    assume exists(x=scalar)(x > a) // show True // by obtain x > «a|b»; from 0 // by collect _""")
guard("an obtained name does not leave its block", "", "'y' is not in scope", """
    assume forall(x=scalar)(exists(y=scalar)(y > x)) // show True
    by assume True; variables x=scalar
        by instance exists(y=scalar)(y > x); from 0; values x
        by obtain y > x; from 1
        «by witness exists(z=scalar)(z > x); from 2; values y|»""")
guard("nor where the normal form does not look", "", "'y' is not in scope", """
    assume exists(y=scalar)(y > 0) // show True
    by assume True
        by obtain y > 0; from 0
        by combine table(1, 1, «2|y») > 0; combination term(1)""")
guard("an obtained name is gone after its block", "", "not in scope", """
    assume exists(y=scalar)(y > 0) // show True
    by assume True
        by obtain y > 0; from 0
        by collect True
    by combine «1 == 1|y == y»; combination term(0) // by collect _""")
guard("an obtained name is not the conclusion's variable", "", "needs", """
    assume exists(y=scalar)(y > 0) // show «exists|forall»(y=scalar)(y > 0)
    by obtain y > 0; from 0 // «by witness exists(z=scalar)(z > 0); from 1; values y|»""")

# induction.
for name, start, step in [
    ("induction starts at 0", "w[1] > 0", "implies(w[k] > 0, w[k + 1] > 0)"),
    ("induction has a start", "True", "implies(w[k] > 0, w[k + 1] > 0)"),
    ("induction goes one step", "w[0] > 0", "implies(w[k] > 0, w[k + 2] > 0)"),
    ("induction does not stand still", "w[0] > 0", "implies(w[k] > 0, w[k] > 0)"),
    ("induction goes forwards", "w[0] > 0", "implies(w[k + 1] > 0, w[k] > 0)"),
]:
    guard(name, RUN, "needs", f"""
    assume «w[0] > 0|{start}», forall(k=step)(«implies(w[k] > 0, w[k + 1] > 0)|{step}»)
    show forall(k=step)(w[k] > 0) // by induction _; from 0 1""")
guard("induction is over steps", RUN, "only that something holds at all steps", """
    assume w[0] > 0, forall(k=«step|dim»)(implies(w[k] > 0, w[k + 1] > 0))
    show forall(k=«step|dim»)(w[k] > 0) // by induction _; from 0 1""")
guard("induction is for all", RUN, "only that something holds at all steps", """
    assume w[0] > 0, forall(k=step)(implies(w[k] > 0, w[k + 1] > 0))
    show «forall|exists»(k=step)(w[k] > 0) // by induction _; from 0 1""")
guard("a state follows its own recursion", SCALARS, "does not expand", """
    state x 1, «abs(a)|a» * x[t] // show forall(k=step)(x[k] >= 0)
    by combine x[0] >= 0; combination term(1)
    by assume forall(k=step)(implies(x[k] >= 0, x[k + 1] >= 0)); variables k=step; hypotheses x[k] >= 0
        by combine x[k + 1] >= 0; combination term(abs(a)) * known(1)
    by induction _; from 0 1""")

# cases, absurd and rewrite.
for name, first, second in [
    ("the first case", "a >= 0", "not a > 0"),
    ("the last case", "a > 0", "a < 0"),
]:
    guard(name, SCALARS, "needs", f"""
    assume implies(«a > 0|{first}», b > 0), implies(«not a > 0|{second}», b > 0) // show b > 0
    by cases _; from 0 1; on a > 0""")
guard("a case is well formed", MATRICES, "same shape", """
    assume implies(A > 0, False), implies(not A > 0, False) // show False
    by cases _; from 0 1; on A > «0|zeros(n, m)»""")
for name, good, bad in [
    ("equal sides are absurd only if strict", "a < a", "a <= a"),
    ("a strict order is absurd only between equals", "a + b > b + a", "a > b"),
    ("true is not absurd", "False", "True"),
    ("one zero entry is not enough", "[[0, 0]] < 0", "[[0, a]] < 0"),
]:
    guard(name, SCALARS, "not absurd", f"assume «{good}|{bad}» // show c > 0 // by absurd _; from 0")
guard("only an equation rewrites", MATRICES, "is no equation", """
    assume A «==|<=» B, abs(A) > S // show abs(B) > S
    by rewrite _; from 0 1; variable X=(n, n); pattern abs(X) > S""")
guard("a rewritten formula is known", MATRICES, "needs", """
    assume A == B, abs(A) > «S|D» // show abs(B) > S
    by rewrite _; from 0 1; variable X=(n, n); pattern abs(X) > S""")
guard("a rewrite gives its own pattern", MATRICES, "needs", """
    assume A == B, abs(A) > S // show abs(«B|D») > S
    by rewrite _; from 0 1; variable X=(n, n); pattern abs(X) > S""")
guard("a number does not rewrite a matrix", MATRICES, "is 1 x 1, not n x n", """
    assume A == «ones(n, n)|1», trace(A) > 0 // show True
    by rewrite _; from 0 1; variable X=(n, n); pattern trace(X) > 0""")
guard("a pattern is well formed", MATRICES, "already in scope", """
    assume A == B, abs(A) > S // show abs(B) > S
    by rewrite _; from 0 1; variable «X|A»=(n, n); pattern abs(«X|A») > S""")
guard("equal steps", RUN, "is no equation", """
    assume count(q) «==|<=» count(K), w[q] > 0 // show w[K] > 0
    by rewrite _; from 0 1; variable k=step; pattern w[k] > 0""")
for name, bad in [("equal modes", "differs(i, j) == 1"), ("modes are equal", "differs(i, j) >= 0")]:
    guard(name, SWITCHED, "is no equation", f"""
    assume «differs(i, j) == 0|{bad}», F[i] > 0 // show F[j] > 0
    by rewrite _; from 0 1; variable l=mode(N); pattern F[l] > 0""")
# fmt: on


@pytest.mark.parametrize("name", GUARDS)
def test_a_proof_is_accepted_and_its_faulty_twin_rejected(name):
    GUARDS.verify(name)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_has_a_guard(rule):
    assert any(f"by {rule} " in text for text, _ in (*GUARDS.values(), *IN_TIME.values()))
