(* The matrix exponential: its series can be differentiated term by term. *)
From Coquelicot Require Rbar Hierarchy Derive Series PSeries.
Require Export Analysis.
Set Implicit Arguments.
Unset Strict Implicit.

Notation entire c := (forall x, Rbar.Rbar_lt (Rbar.Finite (Rabs x)) (PSeries.CV_radius c)).

Lemma factE k : INR (fact k) = k`!%:R.
Proof. by rewrite INRE; congr (_%:R); elim: k => // k e; rewrite factS -e. Qed.

Lemma fact_nonzero k : k`!%:R != 0 :> R.
Proof. by rewrite pnatr_eq0 -lt0n fact_gt0. Qed.

Lemma entire_if (c : nat -> R) (m : R) : (forall k, `|c k| <= m ^+ k / k`!%:R) -> entire c.
Proof.
move=> bound x; apply: (Rbar.Rbar_lt_le_trans _ (Rbar.Finite (`|x| + 1))).
  by apply/RltP; rewrite ltr_addl ltr01.
apply: (PSeries.CV_radius_bounded c).1; have r0 : 0 <= `|x| + 1 by have := normr_ge0 x; linear.
have [K [_ h]] := maj_by_pos _ (exist _ _ (cv_speed_pow_fact (m * (`|x| + 1)))).
exists K => k; move/RleP: (h k); rewrite factE RdivE ?fact_nonzero // !RpowE !RabsE => below.
apply/RleP/(le_trans _ below)/(le_trans _ (ler_norm _)).
by rewrite normrM normrX (ger0_norm r0) exprMn mulrAC ler_wpmul2r ?exprn_ge0.
Qed.

Section Sums.
Import Hierarchy PSeries.

Lemma series_sum (I : Type) (s : seq I) (w : I -> R) (c : I -> nat -> R) (x : R) :
  (forall i, entire (c i)) ->
  PSeries (fun k => \sum_(i <- s) w i * c i k) x = \sum_(i <- s) w i * PSeries (c i) x.
Proof.
move=> h; apply: is_pseries_unique; elim: s => [|i s rest].
  rewrite big_nil; apply: (is_pseries_ext (fun _ => R0)) => [k|]; first by rewrite big_nil.
  have := PSeries_correct _ _ (CV_radius_inside (fun _ => IZR 0) x _).
  by rewrite PSeries_const_0 CV_radius_const_0; apply.
have own := PSeries_correct _ _ (CV_radius_inside _ _ (h i x)).
have := is_pseries_plus _ _ _ _ _ (is_pseries_scal (w i) _ _ _ (Rmult_comm _ _) own) rest.
by rewrite big_cons; apply: is_pseries_ext => k; rewrite big_cons.
Qed.
End Sums.

Section Exponential.
Variables (n : nat) (A : 'M[R]_n).
Let power k := product (fun _ => A) k.
Let c i j k : R := power k i j / k`!%:R.

Lemma coefficients_entire i j : entire (c i j).
Proof.
apply: (@entire_if _ (mass A)) => k; rewrite normf_div normr_nat ler_wpmul2r ?invr_ge0 ?ler0n //.
elim: k i j => [|k earlier] i j; first by rewrite mxE normr_nat lern1 leq_b1.
by rewrite exprS; apply: bound_left (exprn_ge0 k (mass_ge0 A)) earlier i j.
Qed.

Lemma expmE t i j : expm (t *: A) i j = PSeries.PSeries (c i j) t.
Proof.
rewrite mxE; apply: Series.Series_ext => k; have -> :
  product (fun _ => t *: A) k = t ^+ k *: power k.
  elim: k => [|k e]; first by rewrite scale1r.
  by rewrite [LHS]/= -/(product _ k) e -scalemxAl -scalemxAr scalerA exprS.
by rewrite mxE RpowE -mulrA mulrC.
Qed.

Lemma expm0 : expm (0 *: A) = eye n.
Proof. by apply/matrixP=> i j; rewrite expmE PSeries.PSeries_0 /c divr1. Qed.

Lemma derived i j k : PSeries.PS_derive (c i j) k = power k.+1 i j / k`!%:R.
Proof.
by rewrite /PSeries.PS_derive INRE RmultE /c factS natrM invfM mulrCA mulVKf // pnatr_eq0.
Qed.

Lemma slope_left t i j : (A *m expm (t *: A)) i j = PSeries.PSeries (PSeries.PS_derive (c i j)) t.
Proof.
rewrite mxE; under eq_bigr do rewrite expmE.
rewrite -(series_sum _ (A i) t (fun l => @coefficients_entire l j)).
apply: PSeries.PSeries_ext => k; rewrite derived mxE mulr_suml.
by apply: eq_bigr => l _; rewrite mulrA.
Qed.

Lemma expm_commutes t : A *m expm (t *: A) = expm (t *: A) *m A.
Proof.
apply/matrixP=> i j; rewrite slope_left mxE; under [RHS]eq_bigr do rewrite expmE mulrC.
rewrite -(series_sum _ (A^~ j) t (@coefficients_entire i)).
apply: PSeries.PSeries_ext => k; rewrite derived; have -> : power k.+1 = power k *m A.
  by elim: k => [|k e]; [rewrite [LHS]mulmx1 mul1mx | rewrite -mulmxA -e].
by rewrite mxE mulr_suml; apply: eq_bigr => l _; rewrite mulrCA mulrA.
Qed.

Lemma expm_derivative i j t :
  derivable_pt_lim (fun t => expm (t *: A) i j) t ((A *m expm (t *: A)) i j).
Proof.
rewrite slope_left (funext (fun t => expmE t i j)).
exact/Derive.is_derive_Reals/PSeries.is_derive_PSeries/coefficients_entire.
Qed.

Lemma primitive_expm (lo hi : R) a b i j : primitive lo hi a b ->
  primitive lo hi (fun s => expm (a s *: A) i j) (fun s => (A *m expm (a s *: A)) i j * b s).
Proof.
apply: (primitive_comp (expm_derivative i j)) => B.
have smooth t : continuity_pt (PSeries.PSeries (PSeries.PS_derive (c i j))) t.
  by apply: PSeries.PSeries_continuity; rewrite PSeries.CV_radius_derive;
    apply: coefficients_entire.
have [|t _|top [h _]] := continuity_ab_maj (fun t =>
  Rabs (PSeries.PSeries (PSeries.PS_derive (c i j)) t)) (- `|B|) `|B|.
- by apply/RleP; have := normr_ge0 B; linear.
- exact: (continuity_pt_comp _ Rabs _ (smooth t) (Rcontinuity_abs _)).
eexists=> x /le_trans/(_ (ler_norm B)); rewrite ler_norml slope_left => /andP[/RleP l /RleP r].
by apply/RleP; apply: (h x).
Qed.

(* The product of the exponentials at s and at a + b - s does not change with s. *)
Lemma expmD a b : expm ((a + b) *: A) = expm (a *: A) *m expm (b *: A).
Proof.
pose X s := expm (s *: A) *m expm ((- 1 * s + (a + b)) *: A).
suff same S T : S <= T -> X S = X T.
  have : X 0 = X a by case: (lerP 0 a) => [|/ltW] /same.
  by rewrite /X expm0 mul1mx mulr0 add0r mulN1r addKr.
move=> ST; apply/matrixP=> i j.
have each l := primitive_mul (primitive_expm i l (primitive_id S T))
  (primitive_expm l j (primitive_affine (- 1) (a + b) (primitive_id S T))).
have still : primitive S T (fun s => X s i j) (fun _ => 0).
  apply: primitive_ext (primitive_sum (index_enum _) each) _ _ => s _ _; first by rewrite [RHS]mxE.
  move: (- 1 * s + _) => r /=; rewrite big_split /= expm_commutes.
  have /matrixP/(_ i j) := mulmxA (expm (s *: A)) A (expm (r *: A)); rewrite 2!mxE.
  under [X in X + _]eq_bigr do rewrite mulr1.
  by move<-; rewrite -big_split big1 //= => l _; expand.
by have := same_increment ST still (primitive_const S T 0); linear.
Qed.
End Exponential.

Theorem fact_expm : fact_expm_stated.
Proof. by move=> n A a b _; rewrite expm0 expm_commutes expmD. Qed.

Theorem fact_rate_expm : fact_rate_expm_stated.
Proof.
move=> n a b A T _ /(_ ord0 ord0) scalar i j.
apply: primitive_ext (primitive_expm A i j scalar) _ _ => s _ _; rewrite ![boxed _ _ _]mxE //.
by rewrite -scalemxAl [RHS]mxE expm_commutes mulrC.
Qed.
