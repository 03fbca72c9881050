(* What each symbol of the checker means, over Coq's real numbers. This file and coq_syntax.py are
   what must be read to trust the proofs beside them. As within the checker's proofs, every term has
   a value: an inverse, a square root or a logarithm is 0 outside its domain. *)
From Coq Require Export Reals.
From mathcomp Require Export all_ssreflect all_algebra.
From mathcomp Require Export boolp classical_sets reals Rstruct.
Export Order.TTheory GRing.Theory Num.Theory.
Set Implicit Arguments.
Unset Strict Implicit.
#[global] Delimit Scope ring_scope with R.
#[global] Delimit Scope nat_scope with N.
#[global] Bind Scope ring_scope with R.
#[global] Open Scope ring_scope.

Definition entry (A : 'M[R]_1) : R := A ord0 ord0.
Definition filled n m (a : R) : 'M[R]_(n, m) := const_mx a.
Notation boxed := (filled 1 1).
Notation ones n m := (filled n m 1).
Notation zeros n m := (0 : 'M[R]_(n, m)).
Notation eye n := (1%:M : 'M[R]_n).

Definition whole (k : nat) : R := k%:R.
Definition absolute (a : R) : R := `|a|.
Definition positive_part (a : R) : R := if 0 <= a then a else 0.
Definition negative_part (a : R) : R := positive_part (- a).
Definition differs N (i j : 'I_N) : R := if i == j then 0 else 1.

Section Matrices.
Variables n m : nat.
Implicit Types (A B : 'M[R]_(n, m)) (P : 'M[R]_n) (x : 'cV[R]_n).

Definition all_le A B := forall i j, A i j <= B i j.
Definition all_lt A B := forall i j, A i j < B i j.
Definition times A B : 'M[R]_(n, m) := \matrix_(i, j) (A i j * B i j).
Definition largest A : R := sup (fun a => exists i j, a = A i j).
Definition rank A : R := (\rank A)%:R.

Definition diag x : 'M[R]_n := diag_mx x^T.
Definition diagonal P : 'cV[R]_n := \col_i P i i.
Definition is_symmetric P := P^T = P.
Definition is_diagonal P := forall i j, i != j -> P i j = 0.
Definition unit_vector x := exists i, x = delta_mx i ord0.

Definition invertible P : Prop := P \in unitmx.
Definition inverse P : 'M[R]_n := if P \in unitmx then invmx P else 0.
Definition charcoef P j : R := if (j <= n)%N then (char_poly P)`_(n - j) else 0.

Definition form P x : R := entry (x^T *m P *m x).
Definition psd P := is_symmetric P /\ forall x, 0 <= form P x.
Definition posdef P := is_symmetric P /\ forall x, x != 0 -> 0 < form P x.
End Matrices.

(* The joint spectral radius is the least rate at which all products grow. For one matrix,
   Eigenvalues.v proves that this is the largest modulus of a complex eigenvalue. *)
Definition product n (F : nat -> 'M[R]_n) k := iteri k (fun j Z => F j *m Z) (eye n).
Definition grows_at N n (F : 'I_N -> 'M[R]_n) (r : R) :=
  0 <= r /\ exists c, forall sigma k i j, `|product (F \o sigma) k i j| <= c * r ^+ k.
Definition jsr N n (F : 'I_N -> 'M[R]_n) : R := inf (grows_at F).
Definition rho n (A : 'M[R]_n) : R := jsr (fun _ : 'I_1 => A).
