(* Quadratic forms: margins, and the square root of a semidefinite matrix. *)
Require Export Tools.
Set Implicit Arguments.
Unset Strict Implicit.

Definition dot n (x y : 'cV[R]_n) : R := entry (x^T *m y).

Lemma dotE n (x y : 'cV[R]_n) : dot x y = \sum_i x i ord0 * y i ord0.
Proof. by rewrite /dot /entry mxE; apply: eq_bigr => i _; rewrite mxE. Qed.

Lemma dotC n (x y : 'cV[R]_n) : dot x y = dot y x.
Proof. by rewrite /dot -entryT trmx_mul trmxK. Qed.

Lemma dotD n (x y z : 'cV[R]_n) : dot x (y + z) = dot x y + dot x z.
Proof. by rewrite /dot mulmxDr entryD. Qed.

Lemma dotZ n a (x y : 'cV[R]_n) : dot x (a *: y) = a * dot x y.
Proof. by rewrite /dot -scalemxAr entryZ. Qed.

Lemma dot0 n (x : 'cV[R]_n) : dot x 0 = 0.
Proof. by rewrite /dot mulmx0 /entry mxE. Qed.

Lemma dotM n m (A : 'M[R]_(n, m)) x y : dot (A *m x) y = dot x (A^T *m y).
Proof. by rewrite /dot trmx_mul mulmxA. Qed.

Lemma square_le_dot n (x : 'cV[R]_n) i : x i ord0 * x i ord0 <= dot x x.
Proof. by rewrite dotE; apply: (@term_le_sum _ (fun i => x i ord0 * x i ord0)) => j; nonlinear. Qed.

Lemma dot_ge0 n (x : 'cV[R]_n) : 0 <= dot x x.
Proof. by rewrite dotE; apply: sumr_ge0 => i _; nonlinear. Qed.

Lemma dot_gt0 n (x : 'cV[R]_n) : x != 0 -> 0 < dot x x.
Proof.
case/nonzero_entry=> i h; apply: lt_le_trans (square_le_dot x i).
by rewrite -expr2 exprn_even_gt0.
Qed.

Lemma dot_eq0 n (x : 'cV[R]_n) : dot x x <= 0 -> x = 0.
Proof. by case: (eqVneq x 0) => // /dot_gt0; linear. Qed.

Lemma formE n (P : 'M[R]_n) x : form P x = dot x (P *m x).
Proof. by rewrite /form /dot mulmxA. Qed.

Lemma formD n (P Q : 'M[R]_n) x : form (P + Q) x = form P x + form Q x.
Proof. by rewrite !formE mulmxDl dotD. Qed.

Lemma formZ n a (P : 'M[R]_n) x : form (a *: P) x = a * form P x.
Proof. by rewrite !formE -scalemxAl dotZ. Qed.

Lemma formN n (P : 'M[R]_n) x : form (- P) x = - form P x.
Proof. by rewrite -scaleN1r formZ mulN1r. Qed.

Lemma formT n (P : 'M[R]_n) x : form P^T x = form P x.
Proof. by rewrite !formE -dotM dotC. Qed.

Lemma form1 n (x : 'cV[R]_n) : form (eye n) x = dot x x.
Proof. by rewrite formE mul1mx. Qed.

Lemma form_at0 n (P : 'M[R]_n) : form P 0 = 0.
Proof. by rewrite formE mulmx0 dot0. Qed.

Lemma form_congruence n m P (S : 'M[R]_(n, m)) x : form (S^T *m P *m S) x = form P (S *m x).
Proof. by rewrite /form trmx_mul !mulmxA. Qed.

Lemma form_diag n d (x : 'cV[R]_n) : form (diag_mx d) x = \sum_i d ord0 i * (x i ord0 * x i ord0).
Proof. by rewrite formE dotE mul_diag_mx; apply: eq_bigr => i _; rewrite mxE mulrCA. Qed.

Lemma form_unit n (P : 'M[R]_n) i : form P (delta_mx i ord0) = P i i.
Proof. by rewrite /form /entry trmx_delta -rowE -colE !mxE. Qed.

Lemma form_along n (P : 'M[R]_n) x y t : is_symmetric P ->
  form P (x + t *: y) = form P x + 2%:R * t * dot y (P *m x) + t * t * form P y.
Proof.
move=> s; rewrite !formE mulmxDr -scalemxAr dotD dotZ ![dot (_ + _) _]dotC !dotD !dotZ.
by rewrite [dot (P *m y) x]dotM s ![dot (P *m _) _]dotC; expand.
Qed.

Lemma symmetric_congruence n m P (S : 'M[R]_(n, m)) :
  is_symmetric P -> is_symmetric (S^T *m P *m S).
Proof. by move=> s; rewrite /is_symmetric !trmx_mul trmxK s mulmxA. Qed.

Lemma symmetricD n (P Q : 'M[R]_n) : is_symmetric P -> is_symmetric Q -> is_symmetric (P + Q).
Proof. by move=> s t; rewrite /is_symmetric linearD /= s t. Qed.

Lemma symmetricZ n a (P : 'M[R]_n) : is_symmetric P -> is_symmetric (a *: P).
Proof. by move=> s; rewrite /is_symmetric linearZ /= s. Qed.

Lemma symmetricB n (P Q : 'M[R]_n) : is_symmetric P -> is_symmetric Q -> is_symmetric (P - Q).
Proof. by move=> s t; rewrite /is_symmetric linearB /= s t. Qed.

Lemma posdef_psd n (P : 'M[R]_n) : posdef P -> psd P.
Proof. by case=> s h; split=> // x; case: (eqVneq x 0) => [->|/h/ltW//]; rewrite form_at0. Qed.

Lemma eye_posdef n : posdef (eye n).
Proof. by split=> [|x /dot_gt0]; [apply: trmx1 | rewrite form1]. Qed.

Lemma injective_invertible n (M : 'M[R]_n) :
  (forall x : 'cV_n, M *m x = 0 -> x = 0) -> M \in unitmx.
Proof.
move=> h; rewrite -unitmx_tr unitmxE unitfE; apply/negP=> /det0P[v /eqP nonzero e].
apply: nonzero; apply: trmx_inj; rewrite trmx0; apply: h.
by rewrite -[M]trmxK -trmx_mul e trmx0.
Qed.

Lemma form_bounded n (Q : 'M[R]_n) : exists2 c : R, 0 < c & forall x, form Q x <= c * dot x x.
Proof.
exists (mass Q + 1) => [|x]; first by have := mass_ge0 Q; linear.
suff : form Q x <= mass Q * dot x x by have := dot_ge0 x; linear.
rewrite formE [dot x _]dotE mulr_suml; apply: ler_sum => i _.
rewrite mxE mulr_sumr mulr_suml; apply: ler_sum => j _.
move: (square_le_dot x i) (square_le_dot x j) (sign_cases (Q i j)).
move: (x i ord0) (x j ord0) (Q i j) (dot x x) => a b q d ha hb.
have [? ?] : - d <= a * b /\ a * b <= d.
  have ? : 0 <= (a + b) * (a + b) by rewrite -expr2 sqr_ge0.
  have ? : 0 <= (a - b) * (a - b) by rewrite -expr2 sqr_ge0.
  by split; linear.
by case=> -[? ->]; nonlinear.
Qed.

Lemma posdef_invertible n (P : 'M[R]_n) : posdef P -> P \in unitmx.
Proof.
case=> _ h; apply: injective_invertible => x e; case: (eqVneq x 0) => // /h.
by rewrite formE e dot0 ltxx.
Qed.

(* The form is nonnegative at x - e P^-1 x. *)
Lemma coercive n (P : 'M[R]_n) : posdef P -> exists2 e :
  R, 0 < e & forall x, e * dot x x <= form P x.
Proof.
move=> d; have [s h] := posdef_psd d; have u := posdef_invertible d.
have [c /reciprocal[e e0 ce] bound] := form_bounded (invmx P); exists e => // x.
have := h (x + (- e) *: (invmx P *m x)); rewrite form_along // [form P (_ *m _)]formE.
rewrite [dot _ (P *m x)]dotC [dot (P *m x) _]dotM s mulKVmx // [dot (_ *m _) x]dotC -formE.
have /(ler_wpmul2l (ltW e0)) := bound x; rewrite mulrA [e * c]mulrC ce mul1r.
by nonlinear.
Qed.

Lemma dominates n (P Q : 'M[R]_n) :
  posdef P -> exists2 e : R, 0 < e & forall x, e * form Q x <= form P x.
Proof.
case/coercive=> e e0 h; have [c /reciprocal[b b0 cb] bound] := form_bounded Q.
exists (e * b) => [|x]; first exact: mulr_gt0.
apply: le_trans (h x); rewrite -mulrA ler_pmul2l //.
by have /(ler_wpmul2l (ltW b0)) := bound x; rewrite mulrA [b * c]mulrC cb mul1r.
Qed.

Lemma null_form n (P : 'M[R]_n) x : psd P -> form P x = 0 -> P *m x = 0.
Proof.
case=> s h null; have [c /reciprocal[e e0 ce] bound] := form_bounded P; apply: dot_eq0.
have := h (x + (- e) *: (P *m x)); rewrite form_along // null.
have /(ler_wpmul2l (ltW e0)) := bound (P *m x); rewrite mulrA [e * c]mulrC ce mul1r.
by move=> ? ?; rewrite -(pmulr_rle0 _ e0); nonlinear.
Qed.

Lemma top_eigenvector n (P : 'M[R]_n) : psd P -> P != 0 ->
  exists2 top : R, 0 < top & exists2 v : 'cV_n, v != 0 & P *m v = top *: v.
Proof.
move=> p nonzero; have [s h] := p.
pose above : set R := fun t => 0 <= t /\ forall x, form P x <= t * dot x x.
have some : (above !=set0)%classic by have [c /ltW ? ?] := form_bounded P; exists c.
have low : has_lbound above by exists 0 => t [].
have top0 : 0 <= inf above by apply: lb_le_inf => // t [].
have tight x : form P x <= inf above * dot x x.
  case: (eqVneq x 0) => [->|/dot_gt0 x0]; first by rewrite form_at0 dot0 mulr0.
  by rewrite -ler_pdivr_mulr //; apply: lb_le_inf => // t [_ /(_ x)]; rewrite ler_pdivr_mulr.
have positive : 0 < inf above.
  rewrite lt_def top0 andbT; apply: contra nonzero => /eqP zero; apply/eqP/matrixP=> i j.
  have /matrixP/(_ i ord0) : P *m delta_mx j (ord0 : 'I_1) = 0.
    apply: null_form => //; move: (tight (delta_mx j ord0)) (h (delta_mx j ord0)).
    by rewrite zero; linear.
  by rewrite -colE !mxE.
exists (inf above) => //; pose G := inf above *: eye n - P.
have gap x : form G x = inf above * dot x x - form P x by rewrite formD formN formZ form1.
have g : psd G.
  split=> [|x]; last by rewrite gap subr_ge0.
  by apply: symmetricB => //; apply/symmetricZ/trmx1.
have [[v v0 /(null_form g)/eqP]|none] := pselect (exists2 v, v != 0 & form G v = 0).
  by rewrite mulmxBl -scalemxAl mul1mx subr_eq0 => /eqP; exists v.
have /coercive[e e0 room] : posdef G.
  split=> [|x x0]; first by case: g.
  by rewrite lt_def g.2 andbT; apply/eqP=> ?; apply: none; exists x.
have : above (Num.max 0 (inf above - e)).
  split=> [|x]; first by rewrite le_maxr lexx.
  by move: (room x) (dot_ge0 x); rewrite gap; case: (lerP 0 (inf above - e)); nonlinear.
by move/(inf_lb low); rewrite le_maxr => /orP[]; linear.
Qed.

(* Project the top eigenvector away, which lowers the rank, and put its root back. *)
Lemma psd_root n (P : 'M[R]_n) : psd P -> exists2 S, psd S & S *m S = P.
Proof.
have [r] := ubnP (\rank P); elim: r P => // r smaller P; rewrite ltnS => rank_le p.
case: (eqVneq P 0) => [zero|/(top_eigenvector p)[top top0 [v v0 eigen]]].
  by exists P; rewrite // zero mulmx0.
have [w w0 unit] := reciprocal (dot_gt0 v0); have [s h] := p.
pose V := w *: (v *m v^T); pose Q := P - top *: V.
have sV : is_symmetric V by apply: symmetricZ; rewrite /is_symmetric trmx_mul trmxK.
have Vv : V *m v = v.
  rewrite -scalemxAl -mulmxA -[v^T *m v]boxedK boxed_scalar mul_mx_scalar scalerA.
  by rewrite mulrC unit scale1r.
have VV : V *m V = V by rewrite {2}/V -scalemxAr mulmxA Vv.
have PV : P *m V = top *: V by rewrite -scalemxAr mulmxA eigen -scalemxAl !scalerA mulrC.
have VP : V *m P = top *: V by rewrite -{1}sV -s -trmx_mul PV; apply: symmetricZ.
have Qv : Q *m v = 0 by rewrite mulmxBl -scalemxAl Vv eigen subrr.
have left : Q = (eye n - V) *m P by rewrite mulmxBl mul1mx VP.
have q : psd Q.
  have -> : Q = (eye n - V)^T *m P *m (eye n - V).
    rewrite (symmetricB (trmx1 _ _) sV) -left mulmxBr mulmx1 [Q *m V]mulmxBl PV.
    by rewrite -scalemxAl VV subrr subr0.
  by split=> [|x]; [apply: symmetric_congruence | rewrite form_congruence].
have [|S [sS hS] root] := smaller Q _ q.
  apply: leq_trans rank_le; apply: rank_ltmx; rewrite ltmxE {1}left submxMl /=.
  apply/negP=> /submxP[D e]; move/eqP: eigen; rewrite e -mulmxA Qv mulmx0 eq_sym.
  by rewrite scalemx_eq0 (negbTE v0) gt_eqF.
have Sv : S *m v = 0 by apply: dot_eq0; rewrite dotM sS mulmxA root Qv dot0.
have SV : S *m V = 0 by rewrite -scalemxAr mulmxA Sv mul0mx scaler0.
have VS : V *m S = 0 by rewrite -sV -sS -trmx_mul SV trmx0.
exists (S + Num.sqrt top *: V).
  split=> [|x]; first by apply: symmetricD => //; apply: symmetricZ.
  rewrite formD formZ addr_ge0 // mulr_ge0 ?sqrtr_ge0 // -VV -{1}sV formE -mulmxA -dotM.
  exact: dot_ge0.
rewrite mulmxDl !mulmxDr -!(scalemxAl (Num.sqrt top)) -!(scalemxAr (Num.sqrt top)) SV VS VV root.
by rewrite scaler0 addr0 add0r scalerA -expr2 sqr_sqrtr ?subrK // ltW.
Qed.
