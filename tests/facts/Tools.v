(* Arithmetic on MathComp's notation by Coq's own procedures, and sums over entries. *)
From Coq Require Import Lra.
Require Export Meaning.
Set Implicit Arguments.
Unset Strict Implicit.

(* Terms that are equal but for hidden instances must become one unknown. *)
Definition unknown (a : R) := a.
Ltac name_unknowns :=
  repeat match goal with H : context [unknown _] |- _ => revert H end;
  repeat match goal with |- context [unknown ?a] => move: (unknown a) => ? end; intros.

Ltac plain t :=
  lazymatch t with
  | @GRing.add _ ?a ?b => let a := plain a in let b := plain b in constr:(Rplus a b)
  | @GRing.mul _ ?a ?b => let a := plain a in let b := plain b in constr:(Rmult a b)
  | @GRing.opp _ ?a => let a := plain a in constr:(Ropp a)
  | @GRing.zero _ => constr:(IZR 0)
  | @GRing.one _ => constr:(IZR 1)
  | @GRing.natmul _ (@GRing.one _) 2%N => constr:(Rplus (IZR 1) (IZR 1))
  | _ => constr:(unknown t)
  end.

Lemma le_plain (a b : R) : a <= b <-> Rle a b. Proof. by split=> /RleP. Qed.
Lemma lt_plain (a b : R) : a < b <-> Rlt a b. Proof. by split=> /RltP. Qed.

Ltac plainly relation a b := let a := plain a in let b := plain b in constr:(relation a b).
Ltac to_plain :=
  repeat match goal with
  | H : is_true (@Order.le _ _ ?a ?b) |- _ =>
      let P := plainly Rle a b in pose proof (proj1 (le_plain a b) H : P); clear H
  | H : is_true (@Order.lt _ _ ?a ?b) |- _ =>
      let P := plainly Rlt a b in pose proof (proj1 (lt_plain a b) H : P); clear H
  end;
  repeat match goal with
  | H : ?a = ?b |- _ =>
      lazymatch a with context [unknown _] => fail | context [IZR _] => fail | _ => idtac end;
      let P := plainly (@eq R) a b in progress change P in H
  end;
  lazymatch goal with
  | |- is_true (@Order.le _ _ ?a ?b) => let P := plainly Rle a b in apply/RleP; change P
  | |- is_true (@Order.lt _ _ ?a ?b) => let P := plainly Rlt a b in apply/RltP; change P
  | |- ?a = ?b => first [let P := plainly (@eq R) a b in change P | exfalso]
  | _ => exfalso
  end.
Ltac linear := intros; to_plain; name_unknowns; lra.
Ltac nonlinear := intros; to_plain; name_unknowns; nra.
Ltac expand :=
  lazymatch goal with |- ?a = ?b => let P := plainly (@eq R) a b in change P end; name_unknowns;
    ring.
Ltac entrywise := apply/matrixP=> ? ?; rewrite !mxE.

Lemma RabsE (a : R) : Rabs a = `|a|. Proof. by []. Qed.

Lemma sign_cases (a : R) : (0 <= a /\ `|a| = a) \/ (a < 0 /\ `|a| = - a).
Proof. by case: (ger0P a); [left | right]. Qed.

Lemma abs_bounds (a : R) : - `|a| <= a /\ a <= `|a|.
Proof. by case: (sign_cases a) => -[? ->]; split; linear. Qed.

Lemma reciprocal (a : R) : 0 < a -> exists2 b : R, 0 < b & a * b = 1.
Proof. by move=> h; exists a^-1; rewrite ?invr_gt0 // mulfV // gt_eqF. Qed.

Lemma le_nearly (a b : R) : (forall e : R, 0 < e -> a <= b + e) -> a <= b.
Proof. by move=> h; apply/ler_addgt0Pr. Qed.

Lemma term_le_sum (I : finType) (f : I -> R) i : (forall j, 0 <= f j) -> f i <= \sum_j f j.
Proof. by move=> h; rewrite (bigD1 i) //= ler_addl sumr_ge0. Qed.

Lemma sum_gt0 (I : finType) (f : I -> R) i : (forall j, 0 <= f j) -> 0 < f i -> 0 < \sum_j f j.
Proof. by move=> h /lt_le_trans; apply; apply: term_le_sum. Qed.

Lemma boxedK (A : 'M[R]_1) : boxed (entry A) = A.
Proof. by apply/matrixP=> i j; rewrite !ord1 mxE. Qed.

Lemma boxed_scalar a : boxed a = a%:M.
Proof. by apply/matrixP=> i j; rewrite !ord1 !mxE. Qed.

Lemma entryT (A : 'M[R]_1) : entry A^T = entry A. Proof. exact: mxE. Qed.
Lemma entryD (A B : 'M[R]_1) : entry (A + B) = entry A + entry B. Proof. exact: mxE. Qed.
Lemma entryN (A : 'M[R]_1) : entry (- A) = - entry A. Proof. exact: mxE. Qed.
Lemma entryZ a (A : 'M[R]_1) : entry (a *: A) = a * entry A. Proof. exact: mxE. Qed.

Lemma diagonalP n (D : 'M[R]_n) : is_diagonal D -> exists d, D = diag_mx d.
Proof.
move=> h; exists (\row_i D i i); apply/matrixP=> i j; rewrite !mxE.
by case: eqVneq => [->|/h].
Qed.

Lemma nonzero_entry n (x : 'cV[R]_n) : x != 0 -> exists i, x i ord0 != 0.
Proof. by case/matrix0Pn=> i [j]; rewrite ord1; exists i. Qed.

(* The sum of the absolute values of the entries. *)
Definition mass n m (A : 'M[R]_(n, m)) : R := \sum_i \sum_j `|A i j|.

Lemma mass_ge0 n m (A : 'M[R]_(n, m)) : 0 <= mass A.
Proof. by do 2!apply: sumr_ge0 => ? _. Qed.

Lemma row_le_mass n m (A : 'M[R]_(n, m)) i : \sum_j `|A i j| <= mass A.
Proof. by apply: (@term_le_sum _ (fun i => \sum_j `|A i j|)) => k; apply: sumr_ge0. Qed.

Lemma le_mass n m (A : 'M[R]_(n, m)) i j : `|A i j| <= mass A.
Proof. by apply: le_trans (row_le_mass A i); apply: (@term_le_sum _ (fun j => `|A i j|)). Qed.

Lemma bound_left n m p (A : 'M[R]_(n, m)) (B : 'M[R]_(m, p)) b :
  0 <= b -> (forall i j, `|B i j| <= b) -> forall i j, `|(A *m B) i j| <= mass A * b.
Proof.
move=> b0 h i j; rewrite mxE; apply: le_trans (ler_norm_sum _ _ _) _.
apply: le_trans (ler_wpmul2r b0 (row_le_mass A i)); rewrite mulr_suml.
by apply: ler_sum => k _; rewrite normrM ler_wpmul2l.
Qed.

Lemma powers_vanish (a b : R) : 0 <= a -> a < 1 -> 0 < b -> exists q, a ^+ q < b.
Proof.
move=> a0 a1 /RltP b0; have [|q /(_ q (le_n q))] := pow_lt_1_zero a _ b b0.
  by apply/RltP; rewrite RabsE ger0_norm.
by rewrite RpowE RabsE ger0_norm ?exprn_ge0 // => /RltP; exists q.
Qed.

Lemma powerE (a : R) k : iteri k (fun _ Z => a * Z) 1 = a ^+ k.
Proof. by elim: k => //= k ->; rewrite exprS. Qed.
