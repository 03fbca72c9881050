(* Terms equal the normal forms that the checker computes for them. *)
Require Export Statements Signs.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma half : 1 / 2%:R * 2%:R = 1 :> R.
Proof. by rewrite mul1r mulVf // pnatr_eq0. Qed.

Lemma positive_partE (a : R) : positive_part a = 1 / 2%:R * a + 1 / 2%:R * absolute a.
Proof. by move: (1 / 2%:R) half => h; rewrite /positive_part /absolute; case: (ger0P a);
  nonlinear. Qed.

Lemma negative_partE (a : R) : negative_part a = - 1 / 2%:R * a + 1 / 2%:R * absolute a.
Proof. by rewrite /negative_part positive_partE /absolute normrN mulrN !mulNr. Qed.

Lemma tanh_0 : tanh 0 = 0.
Proof. by rewrite /tanh [sinh _]sinh_0; apply: Rmult_0_l. Qed.

Ltac at_zero :=
  rewrite ?(positive_partE, negative_partE) /absolute;
  rewrite ?(normr0, sgr0, invr0, mulr0, addr0) //;
    first [exact: sqrt_0 | exact: sin_0 | exact: tanh_0].

Theorem normal_ring : normal_ring_stated.
Proof.
hnf; parts; rewrite ?scaleN1r ?mul1r ?trmxK ?trmx_mul ?mul1mx ?mulmx1 ?subrr ?addr0 -?scalemxAr //.
by rewrite mulmxDl !mulmxBr addrA.
Qed.

Theorem normal_stretches : normal_stretches_stated.
Proof.
move=> m n p x y z A _ _ _; parts=> //; first by rewrite -entryT !trmx_mul !trmxK mulmxA.
by rewrite -2!(mulmxA z) -{1}[_ *m y]boxedK boxed_scalar mul_mx_scalar scalemxAl.
Qed.

Theorem normal_structure : normal_structure_stated.
Proof.
move=> n S D E _ s /diagonalP[d ->] /diagonalP[e ->].
by parts=> //; [apply: tr_diag_mx | apply: diag_mxC].
Qed.

Theorem normal_blocks : normal_blocks_stated.
Proof.
hnf; parts; [exact: mul_block_col | exact: tr_block_mx | | exact: scalar_mx_block | |].
- by rewrite add_col_mx !scaler_nat.
- exact: map_col_mx.
- exact: mxtrace_block.
Qed.

Theorem normal_ones : normal_ones_stated.
Proof.
hnf; parts; first by entrywise; rewrite big_ord1 !mxE mulr1.
  by rewrite /entry mxE; under eq_bigr do rewrite !mxE mulr1; rewrite sumr_const card_ord.
by rewrite /whole natrD addrC.
Qed.

Theorem normal_absolute : normal_absolute_stated.
Proof.
hnf; parts; entrywise; rewrite ?negative_partE ?positive_partE // /absolute.
all: by rewrite ?normrM ?normrN ?normr_id ?normr_nat.
Qed.

Theorem normal_transposed_functions : normal_transposed_functions_stated.
Proof.
move=> m n A S _ _ s; have mirror i j : S j i = S i j by rewrite -{1}s mxE.
parts; apply/matrixP=> i j; rewrite !mxE; try rewrite (mirror i j).
all: first [done | exact: positive_partE | exact: negative_partE | at_zero].
Qed.

Lemma inverseT n (A : 'M[R]_n) : inverse A^T = (inverse A)^T.
Proof. by rewrite /inverse unitmx_tr; case: ifP; rewrite ?trmx_inv ?trmx0. Qed.

Theorem normal_inverse : normal_inverse_stated.
Proof.
case=> // n A S _ s; rewrite -!inverseT s; parts=> //.
by rewrite /inverse unitmxE det0 unitr0.
Qed.

Theorem normal_linear : normal_linear_stated.
Proof.
hnf; parts; rewrite ?mxtraceD ?mxtraceZ ?mxtrace_tr ?tr_diag_mx //; entrywise => //.
  by rewrite mulrnDl mulrnAr addrC.
by rewrite addrC.
Qed.

Theorem normal_traces : normal_traces_stated.
Proof.
move=> m n D A B u v _ _ /diagonalP[d ->]; parts=> //.
- by rewrite mul_diag_mx; entrywise; rewrite eqxx mulr1.
- rewrite mxtrace_diag mul_mx_diag /entry mxE.
  by apply: eq_bigr => i _; rewrite !mxE mulr1 mul1r.
- exact: mxtrace_mulC.
by rewrite mxtrace_mulC trace_mx11 -[LHS]entryT trmx_mul trmxK.
Qed.

Theorem normal_opaque : normal_opaque_stated.
Proof.
move=> N m n A M i j _ _ _; rewrite /rank mxrank_tr /differs eqxx eq_sym scaleN1r; parts=> //.
by have /monicP := char_poly_monic M; rewrite lead_coefE size_char_poly /charcoef subn0.
Qed.

Theorem normal_entrywise_products : normal_entrywise_products_stated.
Proof.
hnf; parts; rewrite ?mul_diag_mx ?mul_mx_diag //.
1-3: by apply/matrixP=> i j; rewrite !mxE ?ord1 // mulrC.
by congr sup; apply/predeqP=> a; split=> -[i [j ->]]; exists j, i; rewrite mxE.
Qed.

Theorem normal_folds : normal_folds_stated.
Proof. by hnf; parts; rewrite ?addn1 /= ?mulmx1. Qed.

Lemma inverse_diagonal n (D : 'M[R]_n) : is_diagonal D -> is_diagonal (inverse D).
Proof.
case/diagonalP=> d -> i j apart; rewrite /inverse; case: ifP => [u|_]; last by rewrite mxE.
have /matrixP e := mulmxV u; move: (e i i) (e i j); rewrite mul_diag_mx !mxE eqxx (negbTE apart).
by move=> one /eqP; rewrite mulf_eq0 => /orP[/eqP z|/eqP//]; move/eqP: one;
  rewrite z mul0r eq_sym oner_eq0.
Qed.

Theorem normal_kept_diagonal : normal_kept_diagonal_stated.
Proof.
have own n (P : 'M[R]_n) : is_diagonal P -> P = diag (diagonal P).
  by move=> h; apply/matrixP=> i j; rewrite !mxE; case: eqVneq => [->|/h].
move=> n D _ d; parts; apply: own; try exact: inverse_diagonal.
all: by move=> i j /d off; rewrite mxE off; at_zero.
Qed.
