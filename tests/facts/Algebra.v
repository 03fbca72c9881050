(* The facts about order, entries, functions of a number, rank and definiteness. *)
Require Export Statements Forms.
Set Implicit Arguments.
Unset Strict Implicit.

Theorem fact_antisymmetry : fact_antisymmetry_stated.
Proof. by move=> m n A B _ _ [h g]; apply/matrixP=> i j; move: (h i j) (g i j); linear. Qed.

Theorem fact_not_below : fact_not_below_stated.
Proof. by move=> a b /negP; rewrite -leNgt. Qed.

Theorem fact_next_step : fact_next_step_stated.
Proof. by move=> a b; rewrite ltr_nat ler_nat addn1. Qed.

Theorem fact_later_step : fact_later_step_stated.
Proof. by move=> a b; rewrite ler_nat => h; exists (b - a)%N; rewrite subnKC. Qed.

Theorem fact_differs : fact_differs_stated.
Proof. by move=> N i j _; rewrite /differs; case: ifP; rewrite ?ler01 ?lexx; split; auto. Qed.

Theorem fact_dominate : fact_dominate_stated.
Proof.
move=> m n A B _ _ h; pose Q := \matrix_(i, j) (A i j / B i j).
exists (mass Q + 1); split=> [|i j]; first by have := mass_ge0 Q; linear.
have := h i j; rewrite !mxE => b; rewrite -ler_pdivr_mulr //.
by move: (le_mass Q i j) (abs_bounds (Q i j)).2; rewrite mxE; linear.
Qed.

Theorem fact_abs_bounds : fact_abs_bounds_stated.
Proof. by move=> m n M _ _; split=> i j; rewrite !mxE; case: (abs_bounds (M i j)). Qed.

Theorem fact_abs_least : fact_abs_least_stated.
Proof. by move=> m n A B _ _ [h g] i j; move: (h i j); rewrite !mxE ler_norml g => ->. Qed.

Lemma abs_diag_mx n (d : 'rV[R]_n) : map_mx absolute (diag_mx d) = diag_mx (map_mx absolute d).
Proof. by entrywise; rewrite /absolute normrMn. Qed.

Theorem fact_abs_diagonal : fact_abs_diagonal_stated.
Proof.
move=> m n M D _ _ /diagonalP[d ->]; rewrite abs_diag_mx !mul_mx_diag.
by entrywise; rewrite /absolute normrM.
Qed.

Theorem fact_abs_square : fact_abs_square_stated.
Proof.
move=> m n M D _ _ /diagonalP[d ->]; rewrite !mul_mx_diag; apply: eq_bigr => i _; rewrite !mxE.
apply: eq_bigr => j _; rewrite !mxE /absolute.
by case: (sign_cases (M j i)) => -[_ ->] //; rewrite mulrN !mulNr opprK.
Qed.

Theorem fact_diag : fact_diag_stated.
Proof.
move=> n v _; split; last by rewrite abs_diag_mx /diag map_trmx.
by rewrite mul_diag_mx; apply/matrixP=> i j; rewrite !mxE !ord1 mulr1.
Qed.

Theorem fact_diag_swap : fact_diag_swap_stated.
Proof. by move=> n v w _; rewrite !mul_diag_mx; apply/matrixP=> i j; rewrite !mxE !ord1 mulrC. Qed.

Theorem fact_sign_bounds : fact_sign_bounds_stated.
Proof. by move=> m n M _ _ i j; rewrite !mxE /absolute normr_sg lern1 leq_b1. Qed.

Theorem fact_sign : fact_sign_stated.
Proof.
move=> n v w _; rewrite mul_mx_diag /entry !mxE; apply: eq_bigr => i _.
by rewrite !mxE /absolute normrEsg mulrAC mulrC [_ * Num.sg _]mulrC.
Qed.

Theorem fact_box_point : fact_box_point_stated.
Proof.
move=> n x p _ h; exists (\matrix_(i, j) (x i j / p i j)); rewrite mul_diag_mx.
split; [|apply/matrixP]; move=> i j; move: (h i j); rewrite !mxE !ord1 /absolute.
  case: (eqVneq (p i 0) 0) => [->|p0 within]; first by rewrite invr0 mulr0 normr0 ler01.
  by rewrite normf_div ler_pdivr_mulr ?normr_gt0 // mul1r (le_trans within) ?ler_norm.
case: (eqVneq (p i 0) 0) => [->|p0 _]; last by rewrite mulrC divfK.
by rewrite normr_le0 mul0r => /eqP.
Qed.

Theorem fact_unit : fact_unit_stated.
Proof.
move=> n u _ [k ->]; rewrite -!colE /entry !mxE !eqxx.
by do !split=> //; move=> i j; rewrite !mxE ?ler0n // lern1 leq_b1.
Qed.

Theorem fact_unit_abs : fact_unit_abs_stated.
Proof. by move=> m n M u _ _ [k ->]; rewrite -!colE; entrywise. Qed.

Theorem fact_unit_entry : fact_unit_entry_stated.
Proof. by move=> n M v u _ [k ->]; rewrite trmx_delta -!rowE -colE /entry !mxE. Qed.

Theorem fact_entries : fact_entries_stated.
Proof. by move=> m n M _ _ h i j; have := h _ (ex_intro _ j erefl) i ord0; rewrite -colE !mxE. Qed.

Theorem fact_sqrt : fact_sqrt_stated.
Proof. by move=> a /RleP; apply: sqrt_sqrt. Qed.

Theorem fact_log_product : fact_log_product_stated.
Proof. by move=> a b [/RltP a0 /RltP b0]; apply: ln_mult. Qed.

Theorem fact_log_increasing : fact_log_increasing_stated.
Proof.
move=> a b [/RltP a0 /RltP b0]; split; last exact: ln_1.
by split=> /RltP h; apply/RltP; [apply: ln_increasing | apply: ln_lt_inv].
Qed.

Theorem fact_powers_vanish : fact_powers_vanish_stated.
Proof. by move=> a b [a0 [a1 /(powers_vanish a0 a1)[q h]]]; exists q; rewrite powerE. Qed.

Theorem fact_circle : fact_circle_stated.
Proof.
move=> a; have sum : sin a * sin a + cos a * cos a = 1 := sin2_cos2 a.
by do !split=> //; rewrite ler_norml; apply/andP; split; nonlinear.
Qed.

Theorem fact_inverse : fact_inverse_stated.
Proof. by move=> n M _ u; rewrite /inverse u mulmxV // mulVmx. Qed.

Theorem fact_left_inverse : fact_left_inverse_stated.
Proof. by move=> n M L _ /mulmx1_unit[]. Qed.

Theorem fact_row_space : fact_row_space_stated.
Proof.
move=> m n p A B _ _ _ /eqP; rewrite eqr_nat eq_sym.
have part : (A <= col_mx A B)%MS by rewrite -addsmxE addsmxSl.
by rewrite (mxrank_leqif_sup part).2 col_mx_sub => /andP[_ /submxP[X ->]]; exists X.
Qed.

Theorem fact_rank_product : fact_rank_product_stated.
Proof. by move=> m n p A B _ _ _; rewrite /rank !ler_nat mxrankM_maxl mxrankM_maxr mxrank1. Qed.

Theorem fact_quadratic_form : fact_quadratic_form_stated.
Proof. by move=> n P _ [s h]; split; first exact: esym. Qed.

Theorem fact_definite_form : fact_definite_form_stated.
Proof.
move=> m n P M _ _ [[_ definite] [_ h]]; apply/matrixP=> i j.
have := h (delta_mx j ord0); rewrite formN form_congruence -colE.
by case: (eqVneq (col j M) 0) => [/matrixP/(_ i ord0)|/definite]; [rewrite !mxE | linear].
Qed.

Theorem fact_definite_part : fact_definite_part_stated.
Proof.
move=> n M _ [_ h]; apply: injective_invertible => x e; case: (eqVneq x 0) => // /h.
by rewrite formD formT formE e dot0 addr0 ltxx.
Qed.

Theorem fact_margin : fact_margin_stated.
Proof.
move=> n P Q _ [d /esym t]; have [e e0 room] := dominates Q d; case: d => s h.
have [half ? twice] : exists2 b : R, 0 < b & 2%:R * b = 1 by apply: reciprocal; linear.
exists (half * e); split; first exact: mulr_gt0.
split=> [|x /h]; first by apply: symmetricB => //; apply: symmetricZ.
by rewrite formD formN formZ -mulrA; move: (e * _) (room x); nonlinear.
Qed.

Theorem fact_square_root : fact_square_root_stated.
Proof. by move=> n P _ /psd_root[S p e]; exists S; split; first case: p. Qed.

Theorem fact_cayley_hamilton : fact_cayley_hamilton_stated.
Proof.
case=> // n A X _ [start step]; pose p := char_poly A.
have size_p : size p = n.+2 := size_char_poly A.
suff horner j : (j <= n.+1)%N -> X j = \sum_(i < j.+1) p`_(n.+1 - j + i) *: A ^+ i.
  rewrite horner // subnn -[RHS](Cayley_Hamilton A) -/p -{2}[p]coefK poly_def size_p linear_sum.
  by apply: eq_bigr => i _; rewrite linearZ /= rmorphX /= horner_mx_X.
elim: j => [_|j earlier within].
  have /monicP := char_poly_monic A; rewrite lead_coefE size_p /= => lead.
  by rewrite big_ord1 subn0 addn0 lead scale1r.
rewrite -[in X _](addn1 j) step earlier 1?ltnW // addn1 /charcoef within [RHS]big_ord_recl addn0
  addrC.
congr (_ + _); rewrite mulmx_suml; apply: eq_bigr => i _.
by rewrite lift0 -addSnnS subnSK // exprSr -scalemxAl.
Qed.

Theorem fact_monus : fact_monus_stated.
Proof.
move=> a b; rewrite /positive_part subr_ge0 ler_nat; case: leqP => [|/ltnW/eqP->//].
exact: natrB.
Qed.

Theorem fact_nth : fact_nth_stated.
Proof. by move=> N i _; exists (val i); rewrite ltr_nat /differs modn_small ?eqxx //=. Qed.

Lemma largest_entry n m (M : 'M[R]_(n.+1, m.+1)) :
  exists i j, largest M = M i j /\ forall k l, M k l <= M i j.
Proof.
have [[i j] _ /= top] := @arg_maxP _ _ _ (ord0, ord0) xpredT (fun ij => M ij.1 ij.2) isT.
have above k l : M k l <= M i j := top (k, l) isT.
have bound : ubound (fun a => exists k l, a = M k l) (M i j) by move=> a [k [l ->]].
exists i, j; split=> //; apply/le_anti/andP; split.
  by apply: sup_le_ub => //; exists (M i j), i, j.
by apply: sup_ub; [exists (M i j) | exists i, j].
Qed.

Theorem fact_largest : fact_largest_stated.
Proof.
move=> [|m] [|n] // M _ _; have [i [j [-> above]]] := largest_entry M.
split=> [k l|]; first by rewrite !mxE mulr1.
exists (delta_mx i ord0), (delta_mx j ord0); do !split; [by exists i | by exists j |].
by rewrite trmx_delta -rowE -colE /entry !mxE.
Qed.

Theorem fact_recip : fact_recip_stated.
Proof.
move=> n v _ h; rewrite mul_diag_mx; apply/matrixP=> i j; move: (h i j).
by rewrite !mxE !ord1 normr_gt0 => /mulfV.
Qed.

Theorem fact_exp : fact_exp_stated.
Proof.
by move=> a b; do !split; [apply: exp_plus | apply/RleP/exp_ineq1_le | apply: exp_0 | apply:
  ln_exp].
Qed.

Theorem fact_tanh : fact_tanh_stated.
Proof.
move=> a; rewrite mulr_natl mulr2n -expRD /tanh /sinh /cosh exp_Ropp.
move: (exp a) (exp_pos a) => x positive.
match goal with |- ?q * _ = _ => change (Rmult q (Rplus (Rmult x x) R1) =
  Rminus (Rmult x x) R1) end.
by field; Lra.nra.
Qed.
