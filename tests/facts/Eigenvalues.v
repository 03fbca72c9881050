(* Gelfand's formula: `rho`, defined by the growth of powers, is the largest modulus of a complex
   eigenvalue. No fact needs this. It shows that Meaning.v gives `rho` its usual meaning. *)
From mathcomp Require Import complex.
Require Import Stability.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope complex_scope.

Notation C := (complex R).
Notation embed := (real_complex R_rcfType).

Section Gelfand.
Variables (n : nat) (A : 'M[R]_n.+1).
Let B : 'M[C]_n.+1 := map_mx embed A.

Lemma power_embedded k : B ^+ k = map_mx embed (product (fun _ => A) k).
Proof. by elim: k => [|k e]; rewrite ?map_mx1 // exprS productS map_mxM e. Qed.

Lemma embedded_norm (a : R) : `|a%:C| = `|a|%:C.
Proof. by rewrite normc_def /= expr0n addr0 sqrtr_sqr. Qed.

Lemma modulus (z : C) : exists2 a : R, 0 <= a & `|z| = a%:C.
Proof. by rewrite normc_def; eexists; last by []; apply: sqrtr_ge0. Qed.

Lemma eigenvalue_le_rho z : eigenvalue B z -> `|z| <= (rho A)%:C.
Proof.
case/eigenvalueP=> v eigen /matrix0Pn[i [j nonzero]]; have [a a0 az] := modulus z.
rewrite az lecR; apply: lb_le_inf (some_rate _) _ => r [r0 [c h]]; rewrite leNgt; apply/negP=> ra.
have [b b0 bv] := modulus (v i j); have [w w0 wv] := modulus (\sum_l `|v i l|).
rewrite ger0_norm ?sumr_ge0 // in wv.
have bound k : a ^+ k * b <= w * (c * r ^+ k).
  have /matrixP/(_ i j) : z ^+ k *: v = v *m B ^+ k.
    by elim: k => [|k e]; rewrite ?scale1r ?mulmx1 // !exprSr mulmxA -e -scalemxAl eigen scalerA.
  rewrite -lecR rmorphM rmorphX /= -az -bv -normrX -normrM !mxE => ->.
  rewrite rmorphM /= -wv mulr_suml; apply: le_trans (ler_norm_sum _ _ _) (ler_sum _ _) => l _.
  by rewrite normrM ler_wpmul2l // power_embedded mxE embedded_norm lecR; apply: (h (fun=> ord0)).
have a1 : 0 < a by linear.
have b1 : 0 < b by rewrite -ltcR -bv normr_gt0.
have K0 : 0 < `|w * c| + 1 by have := normr_ge0 (w * c); linear.
have [||k] := @powers_vanish (r / a) _ _ _ (divr_gt0 b1 K0).
- exact: divr_ge0.
- by rewrite ltr_pdivr_mulr // mul1r.
rewrite expr_div_n ltr_pdivr_mulr ?exprn_gt0 // mulrAC ltr_pdivl_mulr //.
by move: (bound k) (exprn_ge0 k r0) (abs_bounds (w * c)).2; nonlinear.
Qed.

Definition fades (r : R) (X : 'M[C]_n.+1) :=
  exists2 c : R, 0 <= c & forall k i j, `|(X * B ^+ k) i j| <= (c * r ^+ k)%:C.

Lemma peel r z X : `|z| < r%:C -> fades r (X * (B - z%:M)) -> fades r X.
Proof.
have [a a0 az] := modulus z; rewrite az ltcR => ar [c c0 h].
have [w w0 wX] := modulus (\sum_i \sum_j `|X i j|).
rewrite ger0_norm in wX; last by do 2!apply: sumr_ge0 => ? _.
have [|d d0 unit] := @reciprocal (r - a); first by linear.
have cd : 0 <= c * d by nonlinear.
exists (w + c * d) => [|k i j]; first by linear.
elim: k => [|k earlier].
  rewrite !expr0 !mulr1; apply: le_trans (_ : w%:C <= _); last by rewrite lecR; linear.
  rewrite -wX (bigD1 i) //= (bigD1 j) //= -addrA ler_addl addr_ge0 ?sumr_ge0 // => ? _.
  exact: sumr_ge0.
have -> : X * B ^+ k.+1 = X * (B - z%:M) * B ^+ k + z *: (X * B ^+ k).
  by rewrite mulrBr mulrBl [X * z%:M]mul_mx_scalar -scalerAl subrK exprS mulrA.
rewrite mxE [X in _ + X]mxE; apply: le_trans (ler_norm_add _ _) _; rewrite normrM.
apply: le_trans (ler_add (h k i j) (ler_wpmul2l (normr_ge0 z) earlier)) _.
rewrite az -rmorphM -rmorphD lecR exprS !mulrA -mulrDl ler_wpmul2r ?exprn_ge0 //; first by linear.
have : c * ((r - a) * d) = c by rewrite unit mulr1.
by clear unit; nonlinear.
Qed.

Lemma rho_le_eigenvalues (r : R) : 0 <= r -> (forall z, eigenvalue B z -> `|z| < r%:C) -> rho A <= r.
Proof.
move=> r0 small; have [zs factors] := closed_field_poly_normal (char_poly B).
rewrite (monicP (char_poly_monic B)) scale1r in factors.
have roots z : z \in zs -> `|z| < r%:C.
  by move=> own; apply: small; rewrite eigenvalue_root_char factors root_prod_XsubC.
have : fades r (horner_mx B (\prod_(z <- zs) ('X - z%:P))).
  by rewrite -factors Cayley_Hamilton; exists 0 => // k i j; rewrite !mul0r mxE normr0.
clear factors; elim: zs roots => [_|z zs rest roots].
  rewrite big_nil rmorph1 => -[c _ h]; apply: jsr_le; split=> //; exists c => sigma k i j.
  by move: (h k i j); rewrite mul1r power_embedded mxE embedded_norm lecR.
rewrite big_cons mulrC rmorphM rmorphB /= horner_mx_X horner_mx_C.
move/(peel (roots z (mem_head _ _))); apply: rest => y own.
by apply: roots; rewrite inE own orbT.
Qed.
End Gelfand.

Theorem rho_is_the_spectral_radius n (A : 'M[R]_n.+1) (r : R) : 0 <= r ->
  rho A <= r <-> forall z : C, eigenvalue (map_mx embed A) z -> `|z| <= r%:C.
Proof.
move=> r0; split=> [le z /eigenvalue_le_rho/le_trans|h]; first by apply; rewrite lecR.
apply: le_nearly => e e0; apply: rho_le_eigenvalues => [|z /h/le_lt_trans]; first by linear.
by apply; rewrite ltcR; linear.
Qed.
