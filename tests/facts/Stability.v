(* The facts about the joint spectral radius: Gelfand, Lyapunov and Neumann. *)
Require Export Statements Forms.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma productS n (F : nat -> 'M[R]_n) k : product F k.+1 = F k *m product F k.
Proof. by []. Qed.

Lemma some_rate N n (F : 'I_N -> 'M[R]_n) : (grows_at F !=set0)%classic.
Proof.
have r0 : 0 <= \sum_i mass (F i) by apply: sumr_ge0 => i _; apply: mass_ge0.
exists (\sum_i mass (F i)); split=> //; exists 1 => sigma k; rewrite mul1r.
elim: k => [|k earlier] i j; first by rewrite mxE normr_nat lern1 leq_b1.
apply: le_trans (bound_left _ (exprn_ge0 k r0) earlier i j) _.
rewrite exprS ler_wpmul2r ?exprn_ge0 //.
by apply: (@term_le_sum _ (fun i => mass (F i))) => ?; apply: mass_ge0.
Qed.

Lemma jsr_ge0 N n (F : 'I_N -> 'M[R]_n) : 0 <= jsr F.
Proof. by apply: lb_le_inf (some_rate F) _ => r []. Qed.

Lemma jsr_le N n (F : 'I_N -> 'M[R]_n) r : grows_at F r -> jsr F <= r.
Proof. by apply: inf_lb; exists 0 => t []. Qed.

Lemma decay N n (F : 'I_N -> 'M[R]_n) r : jsr F < r ->
  exists2 c : R, 0 < c & forall sigma k i j, `|product (F \o sigma) k i j| <= c * r ^+ k.
Proof.
case/(inf_lt (some_rate F))=> s [s0 [c h]] /ltW sr.
have [c0 c1] : 0 < `|c| + 1 /\ c <= `|c| + 1 by case: (abs_bounds c); split; linear.
exists (`|c| + 1) => // sigma k i j; apply: le_trans (h sigma k i j) _.
apply: le_trans (ler_wpmul2r (exprn_ge0 k s0) c1) _.
by rewrite ler_pmul2l // ler_expn2r // nnegrE (le_trans s0).
Qed.

Theorem fact_gelfand_decay : fact_gelfand_decay_stated.
Proof.
move=> N n F r _ _ /decay[c c0 h]; exists c; split=> // sigma k i j.
by rewrite !mxE powerE mulr1; apply: h.
Qed.

Theorem fact_gelfand_growth : fact_gelfand_growth_stated.
Proof.
move=> N n F r c _ _ [r0 h]; apply: jsr_le; split=> //; exists c => sigma k i j.
by move: (h sigma k i j); rewrite !mxE powerE mulr1.
Qed.

(* One number serves finitely many conditions, if each holds for all smaller numbers. *)
Lemma uniformly (I : finType) (P : I -> R -> Prop) :
  (forall i (e f : R), f <= e -> P i e -> P i f) -> (forall i, exists2 e : R, 0 < e & P i e) ->
  exists e : R, [/\ 0 < e, e <= 1 & forall i, P i e].
Proof.
move=> smaller each; suff [e [? ? h]] : exists e : R, [/\ 0 < e, e <= 1 & forall i, i \in enum I ->
  P i e].
  by exists e; split=> // i; apply: h; rewrite mem_enum.
elim: (enum I) => [|i s [e [e0 e1 h]]]; first by exists 1; split; rewrite ?ltr01.
have [f f0 own] := each i; exists (Num.min e f); rewrite lt_minr e0 le_minl e1; split=> // j.
by case/predU1P=> [->|/h]; [move: own|]; apply: smaller; rewrite le_minl lexx ?orbT.
Qed.

Theorem fact_lyapunov : fact_lyapunov_stated.
Proof.
move=> N n F P N0 _ h; have d i := (h i i).1; have nonneg i := (posdef_psd (d i)).2.
have [||e [e0 e1 falls]] := @uniformly _
  (fun ij e => forall x, form (P ij.2) (F ij.1 *m x) <= (1 - e) * form (P ij.1) x).
- by move=> [i j] e f le own x; move: (own x) (nonneg i x) => /=; nonlinear.
- move=> [i j]; have [e e0 room] := dominates (P i) (h i j).2; exists e => // x.
  by move: (room x); rewrite formD formN form_congruence /=; linear.
have [||b [b0 _ low]] := @uniformly _ (fun i b => forall x, b * dot x x <= form (P i) x).
- by move=> i a f le own x; move: (own x) (dot_ge0 x); nonlinear.
- by move=> i; apply: coercive.
pose r := Num.sqrt (1 - e); have r0 : 0 <= r := sqrtr_ge0 _.
have rr : r * r = 1 - e by rewrite -expr2 sqr_sqrtr // subr_ge0.
suff /jsr_le : grows_at F r by clearbody r; nonlinear.
pose M := \sum_i mass (P i); have M0 : 0 <= M by apply: sumr_ge0 => i _; apply: mass_ge0.
split=> //; exists (Num.sqrt (M / b)) => sigma k i j.
pose x k := product (F \o sigma) k *m delta_mx j (ord0 : 'I_1).
have energy : form (P (sigma k)) (x k) <= M * (1 - e) ^+ k.
  elim: k => [|k earlier].
    rewrite /x mul1mx form_unit mulr1; apply: le_trans (ler_norm _) (le_trans (le_mass _ _ _) _).
    by apply: (@term_le_sum _ (fun i => mass (P i))) => ?; apply: mass_ge0.
  rewrite /x productS -mulmxA; apply: le_trans (falls (sigma k, sigma k.+1) _) _.
  by rewrite exprS mulrCA ler_wpmul2l // subr_ge0.
have -> : product (F \o sigma) k i j = x k i ord0 by rewrite /x -colE mxE.
rewrite -ler_sqr ?nnegrE ?mulr_ge0 ?sqrtr_ge0 ?exprn_ge0 // exprMn sqr_sqrtr ?divr_ge0 ?(ltW b0) //.
rewrite exprAC [r ^+ 2]expr2 rr mulrAC ler_pdivl_mulr // real_normK ?num_real // mulrC.
rewrite [_ * M]mulrC [_ * b]mulrC.
by apply: le_trans energy; apply: le_trans (low _ _); rewrite ler_pmul2l // square_le_dot.
Qed.

Section Schur.
Variables (n : nat) (A : 'M[R]_n).
Hypothesis schur : rho A < 1.
Let power k := product (fun _ => A) k.

Lemma powers_fade e : 0 < e -> exists k, forall i j, `|power k i j| <= e.
Proof.
move=> e0; have [/decay[c c0 h] r1] := midf_lt schur.
have [||k small] := @powers_vanish _ (e / c) _ r1; rewrite ?divr_gt0 //.
- by rewrite divr_ge0 ?addr_ge0 ?jsr_ge0 ?ler01.
exists k => i j; apply: le_trans (h (fun _ => ord0) k i j) _.
by rewrite mulrC -ler_pdivl_mulr // ltW.
Qed.

(* A number that lies above something linear or quadratic in each power is not negative. *)
Lemma above_fading (a K : R) :
  (forall k (e : R), 0 < e -> e <= 1 -> (forall i j, `|power k i j| <= e) -> - a <= K * e) ->
    0 <= a.
Proof.
move=> h; apply: le_nearly => d d0.
have [|w w0 unit] := @reciprocal (`|K| + 1 + d); first by have := normr_ge0 K; linear.
have e0 : 0 < d * w := mulr_gt0 d0 w0; have [k small] := powers_fade e0.
have [? ?] := abs_bounds K; have Kw : K * w <= 1 by nonlinear.
have e1 : d * w <= 1 by have := normr_ge0 K; nonlinear.
by have := h k _ e0 e1 small; nonlinear.
Qed.

Lemma bound_right p (B : 'M[R]_n) (X : 'M[R]_(n, p)) e :
  0 <= e -> (forall i j, `|B i j| <= e) -> forall i j, `|(B *m X) i j| <= mass X^T * e.
Proof.
move=> e0 h i j; rewrite -[B *m X]trmxK trmx_mul mxE.
by apply: bound_left => // ? ?; rewrite mxE.
Qed.

Lemma superinvariant p (X : 'M[R]_(n, p)) : (forall k, all_le (power k *m X) X) -> all_le 0 X.
Proof.
move=> h i j; rewrite mxE; apply: (@above_fading _ (mass X^T)) => k e /ltW e0 _ small.
by move: (bound_right X e0 small i j) (h k i j) (abs_bounds ((power k *m X) i j)).1; linear.
Qed.

Lemma no_fixed_vector : eye n - A \in unitmx.
Proof.
apply: injective_invertible => x /eqP; rewrite mulmxBl mul1mx subr_eq0 => /eqP fixed.
have all k : power k *m x = x by elim: k => [|k e]; rewrite ?mul1mx // -mulmxA e.
have up : all_le 0 x by apply: superinvariant => k i j; rewrite all.
have down : all_le 0 (- x) by apply: superinvariant => k i j; rewrite mulmxN all.
by apply/matrixP=> i j; move: (up i j) (down i j); rewrite !mxE; linear.
Qed.

Lemma neumann : all_le 0 A -> all_le 0 (invmx (eye n - A)).
Proof.
move=> nonneg; have /eqP := mulmxV no_fixed_vector; move: (invmx _) => X.
rewrite mulmxBl mul1mx subr_eq => /eqP e; apply: superinvariant.
elim=> [|k earlier] i j; first by rewrite mul1mx.
rewrite -mulmxA {2}e [X in _ <= X]mxE; apply: ler_paddl; first by rewrite mxE ler0n.
by rewrite !mxE; apply: ler_sum => l _; rewrite ler_wpmul2l //; have := nonneg i l; rewrite mxE.
Qed.

Lemma sandwich_fades (X : 'M[R]_n) (x y : 'cV_n) : exists K : R, forall k (e : R),
  0 < e -> e <= 1 -> (forall i j, `|power k i j| <= e) ->
  `|dot (power k *m x) (X *m (power k *m y))| <= K * e.
Proof.
exists (n%:R * (mass x^T * (mass X * mass y^T))) => k e /ltW e0 e1 small.
rewrite dotE -mulrA mulr_natl -[in X in _ *+ X](card_ord n) -sumr_const.
apply: le_trans (ler_norm_sum _ _ _) (ler_sum _ _) => i _.
rewrite normrM mulrAC ler_pmul ?bound_right //; apply: bound_left (mass_ge0 _) _ _ _ => a b.
by apply: le_trans (bound_right y e0 small a b) _; rewrite ler_pimulr ?mass_ge0.
Qed.

Lemma decreasing_pairing (X : 'M[R]_n) :
  (forall x y, dot (A *m x) (X *m (A *m y)) = dot x (X *m y)) -> forall x y, 0 <= dot x (X *m y).
Proof.
move=> h x y; have [K bound] := sandwich_fades X x y.
apply: (@above_fading _ K) => k e e0 e1 /(bound k e e0 e1).
suff -> : dot (power k *m x) (X *m (power k *m y)) = dot x (X *m y).
  by case: (abs_bounds (dot x (X *m y))); linear.
by elim: k => [|k <-]; rewrite ?mul1mx // -!(mulmxA A) h.
Qed.

Lemma stein_unique (X : 'M[R]_n) : X - A^T *m X *m A = 0 -> X = 0.
Proof.
move/subr0_eq=> fixed; apply/matrixP=> i j.
have same x y : dot (A *m x) (X *m (A *m y)) = dot x (X *m y) by rewrite dotM !mulmxA -fixed.
have signed t : 0 <= t * X i j.
  have := decreasing_pairing same (delta_mx i ord0) (t *: delta_mx j ord0).
  by rewrite -scalemxAr dotZ /dot trmx_delta -rowE -colE /entry !mxE.
by rewrite mxE; move: (signed 1) (signed (-1)); linear.
Qed.

Lemma stein_solvable (Q : 'M[R]_n) : exists P, P - A^T *m P *m A = Q.
Proof.
pose L := 1%:M - lin_mulmx A^T *m lin_mulmxr A : 'M[R]_(n * n).
have acts (X : 'M_n) : mxvec X *m L = mxvec (X - A^T *m X *m A).
  by rewrite mulmxBr mulmx1 mulmxA !mul_vec_lin linearB.
have u : L \in unitmx.
  rewrite unitmxE unitfE; apply/negP=> /det0P[v /eqP nonzero]; rewrite -[v]vec_mxK acts => /eqP.
  by rewrite mxvec_eq0 => /eqP/stein_unique e; apply: nonzero; rewrite -[v]vec_mxK e linear0.
by exists (vec_mx (mxvec Q *m invmx L)); apply: (can_inj mxvecK); rewrite -acts vec_mxK mulmxKV.
Qed.

Lemma lyapunov_matrix Q : posdef Q -> exists2 P, posdef P & P - A^T *m P *m A = Q.
Proof.
move=> definite; have [s weak] := posdef_psd definite; have [P e] := stein_solvable Q;
  exists P => //.
have falls x : form P x = form Q x + form P (A *m x)
  by rewrite -e formD formN form_congruence subrK.
have nonneg x : 0 <= form P x.
  have [K bound] := sandwich_fades P x x.
  apply: (@above_fading _ K) => k d d0 d1 /(bound k d d0 d1); rewrite -formE.
  suff : form P (power k *m x) <= form P x by case: (abs_bounds (form P (power k *m x))); linear.
  elim: k => [|k]; first by rewrite mul1mx.
  by apply: le_trans; rewrite -mulmxA [X in _ <= X]falls ler_addr.
split=> [|x /definite.2]; last by rewrite falls; have := nonneg (A *m x); linear.
have turned : P^T - A^T *m P^T *m A = Q by rewrite -s -e linearB /= !trmx_mul trmxK mulmxA.
apply/subr0_eq/stein_unique; rewrite mulmxBr mulmxBl opprD addrACA turned -opprD e.
exact: subrr.
Qed.
End Schur.

Theorem fact_lyapunov_converse : fact_lyapunov_converse_stated.
Proof. by move=> n A _ /lyapunov_matrix/(_ _ (eye_posdef n))[P d e]; exists P; split;
  first case: d. Qed.

Theorem fact_neumann : fact_neumann_stated.
Proof.
move=> n A _ [nonneg schur]; rewrite /invertible /inverse no_fixed_vector //.
by split=> //; apply: neumann.
Qed.

Lemma contracted_vector n (A X : 'M[R]_n) : all_le 0 A -> all_le 0 X -> (eye n - A) *m X = eye n ->
  exists x : 'I_n -> R, forall i, 0 < x i /\ \sum_j A i j * x j < x i.
Proof.
move=> a nonneg e; pose v := X *m ones n 1; exists (fun i => v i ord0) => i.
have v0 j : 0 <= v j ord0.
  by rewrite mxE; apply: sumr_ge0 => l _; move: (nonneg j l); rewrite !mxE mulr1.
have : 0 <= \sum_j A i j * v j ord0.
  by apply: sumr_ge0 => j _; apply: mulr_ge0 => //; move: (a i j); rewrite mxE.
have /matrixP/(_ i ord0) : v - A *m v = ones n 1.
  by rewrite -{1}[v]mul1mx -mulmxBl mulmxA e mul1mx.
by clearbody v; rewrite !mxE; move: (\sum_j _) => s; split; linear.
Qed.

(* P has the entries y / x, for positive vectors with A x < x and A' y < y. *)
Theorem fact_diagonal_lyapunov : fact_diagonal_lyapunov_stated.
Proof.
move=> n A _ [nonneg schur]; have u := no_fixed_vector schur; have inv := neumann schur nonneg.
have turn (M : 'M[R]_n) : all_le 0 M -> all_le 0 M^T by move=> h i j; move: (h j i); rewrite !mxE.
have a0 i j : 0 <= A i j by move: (nonneg i j); rewrite mxE.
have [x hx] := contracted_vector nonneg inv (mulmxV u).
have [|y hy] := contracted_vector (turn _ nonneg) (turn _ inv).
  by rewrite -trmx1 -linearB -trmx_mul trmx1 mulVmx // trmx1.
have x0 i := (hx i).1; have y0 i := (hy i).1.
pose d := \row_i (y i / x i); have s : is_symmetric (diag_mx d) := tr_diag_mx d.
pose w (z : 'cV[R]_n) j := z j ord0 * z j ord0 / x j.
have w0 z j : 0 <= w z j by rewrite divr_ge0 ?(ltW (x0 j)) // -expr2 sqr_ge0.
have w1 z : z != 0 -> exists j, 0 < w z j.
  by case/nonzero_entry=> j h; exists j; rewrite divr_gt0 // -expr2 exprn_even_gt0.
have weigh z : form (diag_mx d) z = \sum_j y j * w z j.
  by rewrite form_diag; apply: eq_bigr => j _; rewrite mxE /w; move: (x j)^-1 => ?; expand.
have jensen z i : w (A *m z) i <= \sum_j A i j * w z j.
  pose t := (A *m z) i ord0 / x i; have tx : t * x i = (A *m z) i ord0 by rewrite divfK ?gt_eqF.
  have -> : w (A *m z) i = t * (A *m z) i ord0 by rewrite /w mulrAC.
  have : 2%:R * t * (A *m z) i ord0 <= t * t * (\sum_j A i j * x j) + \sum_j A i j * w z j.
    clearbody t; rewrite mxE !mulr_sumr -big_split; apply: ler_sum => j _ /=.
    rewrite mulrCA [t * t * _]mulrCA -mulrDr ler_wpmul2l // /w -[_ / x j]mulrA.
    rewrite -{1 2}(divfK (lt0r_neq0 (x0 j)) (z j ord0)); move: (z j ord0 / x j) => q.
    by have := mulr_ge0 (sqr_ge0 (t - q)) (ltW (x0 j)); rewrite expr2; linear.
  have := ler_wpmul2l (sqr_ge0 t) (ltW (hx i).2); rewrite -tx expr2; clear tx; clearbody t.
  by move: (\sum_j _) (\sum_j _) => ? ?; linear.
exists (diag_mx d); split; first by move=> i j /negbTE h; rewrite mxE h.
split; split=> [|z /w1[k positive]] //.
- rewrite weigh; apply: (@sum_gt0 _ _ k) => [j|]; last exact: mulr_gt0.
  by apply: mulr_ge0 => //; apply: ltW.
- by apply: symmetricB => //; apply: symmetric_congruence.
rewrite formD formN form_congruence !weigh subr_gt0.
apply: le_lt_trans (_ : \sum_j (\sum_i A^T j i * y i) * w z j < _).
  under [X in _ <= X]eq_bigr do rewrite mulr_suml.
  rewrite exchange_big; apply: ler_sum => i _ /=.
  apply: le_trans (ler_wpmul2l (ltW (y0 i)) (jensen z i)) _.
  by rewrite mulr_sumr; apply: ler_sum => j _; rewrite mxE mulrCA mulrA.
rewrite -subr_gt0 -sumrB; apply: (@sum_gt0 _ _ k) => [j|]; rewrite -mulrBl.
  by apply: mulr_ge0 => //; rewrite subr_ge0 ltW //; case: (hy j).
by rewrite mulr_gt0 // subr_gt0; case: (hy k).
Qed.
