(* What each symbol of the checker means, over Coq's real numbers. This file and coq_syntax.py are
   what must be read to trust the proofs beside them. As within the checker's proofs, every term has
   a value: an inverse, a square root or a logarithm is 0 outside its domain. *)
From Coq Require Export Reals.
From mathcomp Require Export all_ssreflect all_algebra.
From Coquelicot Require Series.
From mathcomp Require Import complex.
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
Definition differs (i j : nat) : R := if i == j then 0 else 1.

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

Notation embed := (real_complex R_rcfType).
Definition abscissa n (A : 'M[R]_n) : R :=
  sup (fun a => exists2 z, eigenvalue (map_mx embed A) z & a = complex.Re z).
Definition expm n (A : 'M[R]_n) : 'M[R]_n :=
  \matrix_(i, j) Series.Series (fun k => product (fun _ => A) k i j / k`!%:R).

(* Real time. A null set is covered by open intervals of arbitrarily small total length. *)
Definition null (E : R -> Prop) := forall e : R, 0 < e -> exists left right : nat -> R,
  [/\ forall n, left n <= right n, forall N, \sum_(0 <= n < N) (right n - left n) <= e
    & forall t, E t -> exists n, left n < t < right n].
Definition almost (lo hi : R) (P : R -> Prop) := null (fun t => lo <= t <= hi /\ ~ P t).

(* Intervals within [lo, hi] that do not overlap, from right to left. *)
Fixpoint apart (lo hi : R) (s : seq (R * R)) : Prop :=
  if s is (a, b) :: rest then [/\ a <= b, b <= hi & apart lo a rest] else lo <= hi.
Definition absolutely_continuous (lo hi : R) (X : R -> R) :=
  forall e : R, 0 < e -> exists2 d : R, 0 < d & forall s, apart lo hi s ->
    \sum_(p <- s) (p.2 - p.1) <= d -> \sum_(p <- s) `|X p.2 - X p.1| <= e.
Definition primitive (lo hi : R) (X F : R -> R) :=
  absolutely_continuous lo hi X /\ almost lo hi (fun t => derivable_pt_lim X t (F t)).
Definition rate n m (X F : R -> 'M[R]_(n, m)) (T : R) :=
  forall i j, primitive 0 T (fun s => X s i j) (fun s => F s i j).

(* Lebesgue's integral is the increment of an absolutely continuous primitive, if there is one. *)
Definition integral n m (F : R -> 'M[R]_(n, m)) (S T : R) : 'M[R]_(n, m) :=
  xget 0 (fun I => exists X : R -> 'M[R]_(n, m),
    [/\ 0 <= S <= T, forall i j, primitive S T (fun s => X s i j) (fun s => F s i j) & I =
      X T - X S]).

(* The checker also asks for finitely many jumps, which no proof here needs. *)
Definition is_signal n m (w : R -> 'M[R]_(n, m)) := forall t : R, 0 <= t ->
  exists before : 'M[R]_(n, m), forall e : R, 0 < e -> exists2 d : R, 0 < d &
    forall s i j, 0 <= s -> `|s - t| < d -> `|w s i j - (if s < t then before else w t) i j| <= e.

(* In finite time, the mode changes only at the times of a finite list, and from there on. *)
Definition is_switching N (sigma : R -> 'I_N) := forall T : R, exists jumps : seq R,
  forall a b : R, 0 <= a -> a <= b -> b <= T -> (forall p, p \in jumps -> ~ (a < p <= b)) ->
    sigma b = sigma a.

(* Not empty, and each sequence in it has a cluster point in it. *)
Definition is_compact n (S : 'cV[R]_n -> Prop) := (exists a, S a) /\
  forall u : nat -> 'cV[R]_n, (forall k, S (u k)) -> exists2 a, S a &
    forall (e : R) N, 0 < e -> exists2 k, (N <= k)%N & forall i j, `|u k i j - a i j| <= e.
