(* The signs that the checker gives to sums, products and blocks of matrices with known signs. *)
Require Export Statements Forms Stability.
Set Implicit Arguments.
Unset Strict Implicit.

Notation nonneg A := (all_le 0 A).
Notation positive A := (all_lt 0 A).

Lemma nonnegP n m (A : 'M[R]_(n, m)) : nonneg A <-> forall i j, 0 <= A i j.
Proof. by split=> h i j; move: (h i j); rewrite mxE. Qed.

Lemma positiveP n m (A : 'M[R]_(n, m)) : positive A <-> forall i j, 0 < A i j.
Proof. by split=> h i j; move: (h i j); rewrite mxE. Qed.

Ltac entries :=
  repeat match goal with
  | H : nonneg _ |- _ => move/nonnegP in H | H : positive _ |- _ => move/positiveP in H
  end;
  let i := fresh "i" in let j := fresh "j" in (apply/nonnegP || apply/positiveP) => i j.
Ltac at_entry := intros; entries; rewrite ?mxE.

Section Rules.
Variables n m p : nat.
Implicit Types (A B : 'M[R]_(n, m)) (C : 'M[R]_(m, p)) (P Q : 'M[R]_n) (a : R).

Lemma zero_nonneg : nonneg (zeros n m). Proof. by []. Qed.
Lemma zero_psd : psd (zeros n n).
Proof. by split=> [|x]; [apply: trmx0 | rewrite formE mul0mx dot0]. Qed.
Lemma weaken A : positive A -> nonneg A. Proof. by move=> h i j; apply/ltW/h. Qed.

Lemma nonnegD A B : nonneg A -> nonneg B -> nonneg (A + B).
Proof. by at_entry; apply: addr_ge0. Qed.
Lemma positiveDl A B : positive A -> nonneg B -> positive (A + B).
Proof. by at_entry; apply: ltr_paddr. Qed.
Lemma positiveDr A B : nonneg A -> positive B -> positive (A + B).
Proof. by at_entry; apply: ltr_paddl. Qed.
Lemma psdD P Q : psd P -> psd Q -> psd (P + Q).
Proof. by move=> [s h] [t g]; split=> [|x]; [apply: symmetricD | rewrite formD addr_ge0]. Qed.
Lemma posdefDl P Q : posdef P -> psd Q -> posdef (P + Q).
Proof. by move=> [s h] [t g]; split=> [|x /h ?]; [apply: symmetricD | rewrite formD ltr_paddr]. Qed.
Lemma posdefDr P Q : psd P -> posdef Q -> posdef (P + Q).
Proof. by rewrite addrC => ? ?; apply: posdefDl. Qed.

Lemma nonnegM A C : nonneg A -> nonneg C -> nonneg (A *m C).
Proof. by at_entry; apply: sumr_ge0 => k _; apply: mulr_ge0. Qed.
Lemma positiveM A C : (0 < m)%N -> positive A -> positive C -> positive (A *m C).
Proof.
by move=> m0; at_entry; apply: (@sum_gt0 _ _ (Ordinal m0)) => [k|]; [apply: ltW|]; apply: mulr_gt0.
Qed.

Lemma nonnegZ a A : 0 <= a -> nonneg A -> nonneg (a *: A).
Proof. by at_entry; apply: mulr_ge0. Qed.
Lemma positiveZ a A : 0 < a -> positive A -> positive (a *: A).
Proof. by at_entry; apply: mulr_gt0. Qed.
Lemma psdZ a P : 0 <= a -> psd P -> psd (a *: P).
Proof. by move=> a0 [s h]; split=> [|x]; [apply: symmetricZ | rewrite formZ mulr_ge0]. Qed.
Lemma posdefZ a P : 0 < a -> posdef P -> posdef (a *: P).
Proof. by move=> a0 [s h]; split=> [|x /h ?]; [apply: symmetricZ | rewrite formZ mulr_gt0]. Qed.

Lemma nonnegT A : nonneg A -> nonneg A^T. Proof. by at_entry. Qed.
Lemma positiveT A : positive A -> positive A^T. Proof. by at_entry. Qed.
Lemma psdT P : psd P -> psd P^T. Proof. by move=> h; rewrite h.1. Qed.
Lemma posdefT P : posdef P -> posdef P^T. Proof. by move=> h; rewrite h.1. Qed.
Lemma psd_congruence P A : psd P -> psd (A^T *m P *m A).
Proof. by case=> s h; split=> [|x]; [apply: symmetric_congruence | rewrite form_congruence]. Qed.

Lemma diagonal_psd P : is_diagonal P -> nonneg P -> psd P.
Proof.
case/diagonalP=> d -> /nonnegP h; split=> [|x]; first exact: tr_diag_mx.
rewrite form_diag; apply: sumr_ge0 => i _; move: (h i i); rewrite mxE eqxx mulr1n => ?.
by rewrite -expr2 mulr_ge0 ?sqr_ge0.
Qed.
Lemma diagonal_nonneg P : is_diagonal P -> psd P -> nonneg P.
Proof. by move=> d [_ h]; entries; case: (eqVneq i j) => [->|/d->//]; rewrite -form_unit. Qed.
End Rules.

Lemma form_boxed a (x : 'cV_1) : form (boxed a) x = a * dot x x.
Proof. by rewrite boxed_scalar -scalemx1 formZ form1. Qed.

Lemma boxed_symmetric a : is_symmetric (boxed a). Proof. exact: trmx_const. Qed.

Lemma psd_boxed a : psd (boxed a) <-> 0 <= a.
Proof.
split=> [[_ /(_ (delta_mx ord0 ord0))]|a0]; first by rewrite form_unit mxE.
by split=> [|x]; [apply: boxed_symmetric | rewrite form_boxed mulr_ge0 ?dot_ge0].
Qed.

Lemma unit_nonzero n (i : 'I_n) : delta_mx i ord0 != 0 :> 'cV[R]_n.
Proof. by apply/matrix0Pn; exists i, ord0; rewrite mxE !eqxx oner_neq0. Qed.

Lemma posdef_boxed a : posdef (boxed a) <-> 0 < a.
Proof.
split=> [[_ /(_ _ (unit_nonzero ord0))]|a0]; first by rewrite form_unit mxE.
by split=> [|x /dot_gt0 ?]; [apply: boxed_symmetric | rewrite form_boxed mulr_gt0].
Qed.

Section Blocks.
Variables n m p : nat.

Lemma nonneg_row (A : 'M[R]_(n, m)) (B : 'M_(n, p)) : nonneg A -> nonneg B -> nonneg (row_mx A B).
Proof. by at_entry; case: split. Qed.
Lemma positive_row (A : 'M[R]_(n, m)) (B : 'M_(n, p)) :
  positive A -> positive B -> positive (row_mx A B).
Proof. by at_entry; case: split. Qed.
Lemma nonneg_col (A : 'M[R]_(m, n)) (B : 'M_(p, n)) : nonneg A -> nonneg B -> nonneg (col_mx A B).
Proof. by at_entry; case: split. Qed.
Lemma positive_col (A : 'M[R]_(m, n)) (B : 'M_(p, n)) :
  positive A -> positive B -> positive (col_mx A B).
Proof. by at_entry; case: split. Qed.

Variables (A : 'M[R]_n) (B : 'M[R]_(n, m)) (C : 'M[R]_(m, n)) (D : 'M[R]_m).
Notation grid A B C D := (col_mx (row_mx A B) (row_mx C D)).

Lemma zero_cells : grid A B C D = 0 -> B = 0 /\ D = 0.
Proof. by rewrite -block_mx0 => /eq_block_mx[]. Qed.
Lemma nonneg_cells : nonneg (grid A B C D) -> nonneg B /\ nonneg D.
Proof.
move/nonnegP=> h; split; apply/nonnegP=> i j.
  by rewrite -(block_mxEur A B C D); apply: h.
by rewrite -(block_mxEdr A B C D); apply: h.
Qed.
Lemma positive_cells : positive (grid A B C D) -> positive B /\ positive D.
Proof.
move/positiveP=> h; split; apply/positiveP=> i j.
  by rewrite -(block_mxEur A B C D); apply: h.
by rewrite -(block_mxEdr A B C D); apply: h.
Qed.

Lemma form_grid (P : 'M_n) Q S (T : 'M_m) x y :
  form (grid P Q S T) (col_mx x y) = form P x + dot x (Q *m y) + (dot y (S *m x) + form T y).
Proof. by rewrite !formE mul_block_col {1}/dot tr_col_mx mul_row_col entryD -!dotD. Qed.

Lemma form_corner y : form (grid A B C D) (col_mx 0 y) = form D y.
Proof. by rewrite form_grid form_at0 mulmx0 [dot 0 _]dotC !dot0 !add0r. Qed.
Lemma symmetric_corner : is_symmetric (grid A B C D) -> is_symmetric D.
Proof. by rewrite /is_symmetric tr_block_mx => /eq_block_mx[]. Qed.
Lemma psd_corner : psd (grid A B C D) -> psd D.
Proof. by case=> /symmetric_corner s h; split=> // y; rewrite -form_corner. Qed.
Lemma posdef_corner : posdef (grid A B C D) -> posdef D.
Proof.
case=> /symmetric_corner s h; split=> // y y0.
by rewrite -form_corner h // col_mx_eq0 (negbTE y0) andbF.
Qed.

Lemma form_apart x y : form (grid A 0 0 D) (col_mx x y) = form A x + form D y.
Proof. by rewrite form_grid !mul0mx !dot0 addr0 add0r. Qed.
Lemma symmetric_apart : is_symmetric A -> is_symmetric D -> is_symmetric (grid A 0 0 D).
Proof. by move=> s t; rewrite /is_symmetric tr_block_mx !trmx0 s t. Qed.
Lemma psd_apart : psd A -> psd D -> psd (grid A 0 0 D).
Proof.
move=> [s h] [t g]; split=> [|z]; first exact: symmetric_apart.
by rewrite -[z]vsubmxK form_apart addr_ge0.
Qed.
Lemma posdef_apart : posdef A -> posdef D -> posdef (grid A 0 0 D).
Proof.
move=> a d; have [s h] := posdef_psd a; have [t g] := posdef_psd d.
split=> [|z]; first exact: symmetric_apart.
rewrite -[z]vsubmxK form_apart col_mx_eq0 negb_and.
by case/orP=> [/a.2|/d.2] ?; [apply: ltr_paddr | apply: ltr_paddl].
Qed.
End Blocks.

Ltac parts := repeat lazymatch goal with |- _ /\ _ => split | |- forall _, _ => intro end.

(* Each step takes the rule for the outermost operation, or weakens a hypothesis. *)
Ltac sign :=
  first [assumption | lazymatch goal with
  | |- _ = _ => reflexivity
  | |- nonneg 0 => apply: zero_nonneg
  | |- psd 0 => apply: zero_psd
  | |- nonneg (_ + _) => apply: nonnegD
  | |- positive (_ + _) => (by apply: positiveDl; sign) || apply: positiveDr
  | |- psd (_ + _) => apply: psdD
  | |- posdef (_ + _) => (by apply: posdefDl; sign) || apply: posdefDr
  | |- nonneg (_ *m _) => apply: nonnegM
  | |- positive (_ *m _) => apply: positiveM
  | |- psd (_ *m _) => apply: psd_congruence
  | |- nonneg (_ *: _) => apply: nonnegZ
  | |- positive (_ *: _) => apply: positiveZ
  | |- psd (_ *: _) => apply: psdZ
  | |- posdef (_ *: _) => apply: posdefZ
  | |- nonneg _^T => apply: nonnegT
  | |- positive _^T => apply: positiveT
  | |- psd _^T => apply: psdT
  | |- posdef _^T => apply: posdefT
  | |- nonneg (row_mx _ _) => apply: nonneg_row
  | |- positive (row_mx _ _) => apply: positive_row
  | |- nonneg (col_mx _ _) => apply: nonneg_col
  | |- positive (col_mx _ _) => apply: positive_col
  | |- psd (col_mx _ _) => apply: psd_apart
  | |- posdef (col_mx _ _) => apply: posdef_apart
  | |- nonneg _ => apply: weaken; assumption
  | |- psd _ => apply: posdef_psd; assumption
  | |- is_true (0 <= _) => apply: ltW; assumption
  end; sign].

Ltac zero_out := rewrite ?(addr0, add0r, mulmx0, mul0mx, scaler0, scale0r, trmx0, row_mx0, col_mx0).
Ltac signs := hnf; parts; subst; (by sign) || (zero_out; sign).

Theorem signs_matrix : signs_matrix_stated. Proof. signs. Qed.
Theorem signs_square : signs_square_stated. Proof. signs. Qed.
Theorem signs_sum : signs_sum_stated. Proof. signs. Qed.
Theorem signs_square_sum : signs_square_sum_stated. Proof. signs. Qed.
Theorem signs_product : signs_product_stated. Proof. signs. Qed.
Theorem signs_square_product : signs_square_product_stated. Proof. signs. Qed.
Theorem signs_multiple : signs_multiple_stated. Proof. signs. Qed.
Theorem signs_transpose : signs_transpose_stated. Proof. signs. Qed.
Theorem signs_congruence : signs_congruence_stated. Proof. signs. Qed.
Theorem signs_row : signs_row_stated. Proof. signs. Qed.
Theorem signs_column : signs_column_stated. Proof. signs. Qed.
Theorem signs_blocks : signs_blocks_stated. Proof. signs. Qed.

Theorem signs_diagonal : signs_diagonal_stated.
Proof.
hnf; parts; subst.
all: first [by sign | by apply: diagonal_psd => //; sign | by apply: diagonal_nonneg => //; sign].
Qed.

Theorem signs_scalar : signs_scalar_stated.
Proof. by move=> a; rewrite (propext (psd_boxed a)) (propext (posdef_boxed a)); parts; linear. Qed.

Ltac cells :=
  match goal with
  | H : _ = _ |- _ => case/zero_cells: H => ? ?; subst
  | H : nonneg _ |- _ => case/nonneg_cells: H => ? ?
  | H : positive _ |- _ => case/positive_cells: H => ? ?
  | H : psd _ |- _ => move/psd_corner in H
  | H : posdef _ |- _ => move/posdef_corner in H
  end.

Theorem signs_principal_cell : signs_principal_cell_stated. Proof. hnf; parts; cells; sign. Qed.
Theorem signs_other_cell : signs_other_cell_stated. Proof. hnf; parts; cells; sign. Qed.

Lemma diag_diagonal n (v : 'cV[R]_n) : is_diagonal (diag v).
Proof. by move=> i j /negbTE h; rewrite mxE h. Qed.

Ltac evident :=
  first [ exact: lexx | exact: ler01 | exact: ltr01 | exact: normr_ge0 | exact: ler0n
        | by rewrite ltr0n | exact: jsr_ge0 | by apply/RleP/sqrt_pos
        | by apply/RltP/exp_pos | by apply/ltW/RltP/exp_pos
        | by apply: mulrn_wge0; evident
        | by apply: sumr_ge0 => ? _; rewrite mxE; evident
        | by rewrite /differs; case: ifP => _; evident ].

Theorem signs_evident : signs_evident_stated.
Proof.
hnf; parts.
all: repeat lazymatch goal with
  | |- psd (boxed _) => apply/psd_boxed
  | |- posdef (boxed _) => apply/posdef_boxed
  | |- psd 1%:M => apply: posdef_psd
  | |- posdef 1%:M => apply: eye_posdef
  | |- psd 0 => apply: zero_psd
  | |- psd (diag _) => apply: diagonal_psd (diag_diagonal _) _
  | |- nonneg (_ + _) => apply: nonnegD
  | |- positive (_ + _) => apply: positiveDr
  | |- nonneg (_ *: _) => apply: nonnegZ
  | |- positive (_ *: _) => apply: positiveZ
  | |- _ = _ => reflexivity
  end.
all: first [by at_entry; evident | evident].
Qed.
