(* The facts about eigenvalues. First Gelfand's formula: `rho`, which Meaning.v defines
  by the growth
   of powers, is the largest modulus of a complex eigenvalue. *)
From mathcomp Require Import complex.
Require Import Stability.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope complex_scope.

Notation C := (complex R).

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

Lemma rho_le_eigenvalues (r : R) : 0 <= r -> (forall z, eigenvalue B z -> `|z| < r%:C) ->
  rho A <= r.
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

Notation real_part := (@complex.Re R_rcfType).
Notation imaginary_part := (@complex.Im R_rcfType).

Section Spectrum.
Variable n : nat.
Implicit Types (A : 'M[R]_n.+1) (z : C).
Definition eigen A z := exists2 x : 'cV[C]_n.+1, x != 0 & map_mx embed A *m x = z *: x.

Lemma eigenvalue_det (B : 'M[C]_n.+1) z : eigenvalue B z = (\det (B - z%:M) == 0).
Proof.
apply/eigenvalueP/det0P=> [[v e v0]|[v v0 /eqP]]; last rewrite mulmxBr mul_mx_scalar subr_eq0.
  by exists v; rewrite // mulmxBr mul_mx_scalar e subrr.
by move/eqP; exists v.
Qed.

Lemma eigenP A z : reflect (eigen A z) (eigenvalue (map_mx embed A) z).
Proof.
rewrite eigenvalue_det -det_tr linearB /= tr_scalar_mx -eigenvalue_det.
apply: (iffP eigenvalueP) => [[v e v0]|[v v0 e]]; exists v^T; rewrite ?trmx_eq0 //.
  by rewrite -[map_mx _ _]trmxK -trmx_mul e linearZ.
by rewrite -trmx_mul e linearZ.
Qed.

Lemma extreme A (f : C -> R) : exists2 z, eigen A z & forall y, eigen A y -> f y <= f z.
Proof.
have [zs factors] := closed_field_poly_normal (char_poly (map_mx embed A)).
rewrite (monicP (char_poly_monic _)) scale1r in factors.
have listed z : reflect (eigen A z) (z \in zs).
  by rewrite -root_prod_XsubC -factors -eigenvalue_root_char; apply: eigenP.
have := size_char_poly (map_mx embed A); rewrite factors size_prod_XsubC => -[count].
have some : (0 < size zs)%N by rewrite count.
have [i _ top] := @arg_maxP _ _ _ (Ordinal some) xpredT (fun i : 'I_(size zs) => f zs`_i) isT.
exists zs`_i => [|y /listed/(nthP 0)[k within <-]]; first exact/listed/mem_nth.
exact: (top (Ordinal within)).
Qed.

Lemma abscissa_attained A :
  exists2 z, eigen A z & abscissa A = real_part z /\ forall y, eigen A y ->
    real_part y <= real_part z.
Proof.
have [z /[dup] own /eigenP listed top] := extreme A real_part; exists z => //; split=> //.
have bound : ubound (fun a => exists2 y, eigenvalue (map_mx embed A) y & a =
  real_part y) (real_part z).
  by move=> a [y /eigenP/top ? ->].
apply/le_anti/andP; split; first by apply: sup_le_ub => //; exists (real_part z), z.
by apply: sup_ub; [exists (real_part z) | exists z].
Qed.

Lemma normE z : `|z| = (real_part `|z|)%:C.
Proof. by have [a _ ->] := modulus z. Qed.

Lemma rho_attained A : exists2 z, eigen A z & `|z| = (rho A)%:C.
Proof.
have [z own top] := extreme A (fun z => real_part `|z|); exists z => //.
apply/le_anti; rewrite eigenvalue_le_rho /=; last exact/eigenP.
rewrite normE lecR; apply/rho_is_the_spectral_radius => [|y /eigenP/top].
  by rewrite -lecR -normE normr_ge0.
by rewrite -lecR -normE.
Qed.

Lemma eigen_shift A z c : eigen A z -> eigen (A + c *: eye n.+1) (z + c%:C).
Proof.
case=> x x0 e; exists x => //.
by rewrite map_mxD scalemx1 map_scalar_mx mulmxDl e mul_scalar_mx scalerDl.
Qed.

Lemma eigen_scale A z c : eigen A z -> eigen (c *: A) (c%:C * z).
Proof. by case=> x x0 e; exists x; rewrite // map_mxZ -scalemxAl e scalerA. Qed.

Lemma abscissa_shift A c : abscissa (A + c *: eye n.+1) = abscissa A + c.
Proof.
suff half B d : abscissa B + d <= abscissa (B + d *: eye n.+1).
  apply/le_anti; rewrite half andbT -ler_subl_addr.
  by apply: le_trans (half _ (- c)) _; rewrite scaleNr addrK.
have [z /(eigen_shift d) own [-> _]] := abscissa_attained B.
by have [y _ [-> /(_ _ own)]] := abscissa_attained (B + d *: eye n.+1); case: (z).
Qed.

Lemma real_eigenvalue A (r : R) : ~~ (r *: eye n.+1 - A \in unitmx) -> r <= abscissa A.
Proof.
move=> singular; have [z _ [-> /(_ r%:C) top]] := abscissa_attained A; apply/top/eigenP.
rewrite eigenvalue_det -(map_scalar_mx [rmorphism of embed]) -map_mxB det_map_mx fmorph_eq0.
move: singular; rewrite scalemx1 unitmxE unitfE negbK => /eqP zero.
by rewrite -opprB -scaleN1r detZ zero mulr0.
Qed.

(* An eigenvector u + i v for a + i b has A u = a u - b v and A v = b u + a v. *)
Lemma real_pair A z : eigen A z -> exists u v : 'cV[R]_n.+1,
  [/\ (u != 0) || (v != 0), A *m u = real_part z *: u + (- imaginary_part z) *: v
    & A *m v = imaginary_part z *: u + real_part z *: v].
Proof.
case=> x /matrix0Pn[i [j nonzero]] /matrixP e.
exists (map_mx real_part x), (map_mx imaginary_part x); split.
- rewrite -negb_and; apply: contra nonzero => /andP[/eqP/matrixP/(_ i j) + /eqP/matrixP/(_ i j)].
  by rewrite !mxE; case: (x i j) => a b /= -> ->.
- apply/matrixP=> k l; move/(congr1 real_part): (e k l); rewrite !mxE.
  rewrite (big_morph real_part (op1 := +%R) (id1 := 0)) //; last by move=> [? ?] [? ?].
  case: (z) (x k l) => a b [c d] /=; rewrite mulNr => <-; apply: eq_bigr => m _; rewrite !mxE.
  by case: (x m l) => ? ? /=; rewrite mul0r subr0.
apply/matrixP=> k l; move/(congr1 imaginary_part): (e k l); rewrite !mxE.
rewrite (big_morph imaginary_part (op1 := +%R) (id1 := 0)) //; last by move=> [? ?] [? ?].
case: (z) (x k l) => a b [c d] /=; rewrite addrC => <-; apply: eq_bigr => m _; rewrite !mxE.
by case: (x m l) => ? ? /=; rewrite mul0r addr0.
Qed.

(* Cayley's transform C = (I + M) (I - M)^-1 takes the left half-plane into the unit disc. *)
Lemma cayley_schur (M : 'M[R]_n.+1) : abscissa M < 0 ->
  eye n.+1 - M \in unitmx /\ rho ((eye n.+1 + M) *m invmx (eye n.+1 - M)) < 1.
Proof.
move=> hurwitz; have u : eye n.+1 - M \in unitmx.
  by apply: contraT; rewrite -[X in X - M]scale1r => /real_eigenvalue; linear.
split=> //; have [z [x x0 e] radius] := rho_attained ((eye n.+1 + M) *m invmx (eye n.+1 - M)).
pose y := map_mx embed (invmx (eye n.+1 - M)) *m x; pose B := map_mx embed M.
have back : y - B *m y = x.
  by rewrite -{1}[y]mul1mx -mulmxBl -(map_mx1 [rmorphism of embed]) -map_mxB mulmxA -map_mxM mulmxV
    // map_mx1 mul1mx.
have y0 : y != 0 by apply: contra x0 => /eqP zero; rewrite -back zero mulmx0 subrr.
have balance : (z + 1) *: (B *m y) = (z - 1) *: y.
  move: e; rewrite map_mxM -mulmxA -/y map_mxD map_mx1 mulmxDl mul1mx -/B -back scalerBr => /eqP.
  rewrite eq_sym subr_eq => /eqP e; rewrite scalerBl scalerDl !scale1r e.
  by rewrite -[y + _ + _]addrA [y + _]addrC addrK addrC.
have away : z + 1 != 0.
  apply: contra y0 => /[dup] /eqP zero; rewrite addr_eq0 => /eqP minus.
  move/eqP: balance; rewrite zero scale0r eq_sym scalemx_eq0 minus -opprD oppr_eq0.
  by rewrite (pnatr_eq0 _ 2).
have [w _ [top /(_ ((z - 1) / (z + 1))) below]] := abscissa_attained M.
have : real_part ((z - 1) / (z + 1)) < 0.
  apply: le_lt_trans (below _) _; last by rewrite -top.
  by exists y; rewrite // mulrC -scalerA -balance scalerK.
rewrite -[rho _ < 1]ltcR -radius normc_def ltcR; move: (divfK away (z - 1)); move: (_ / _) => [p q].
move: away; case: (z) => a b; rewrite eq_complex /= addr0 => away [re im] p0.
rewrite -[X in _ < X]sqrtr1 ltr_sqrt ?ltr01 // !expr2.
have : 0 < (a + 1) * (a + 1) + b * b.
  by rewrite -!expr2 lt_def paddr_eq0 ?sqr_ge0 // !sqrf_eq0 away addr_ge0 ?sqr_ge0.
move: (congr1 (fun t => t * (a + 1)) re) (congr1 (fun t => t * b) im) => /=; clear -p0.
by nonlinear.
Qed.

(* Otherwise the resolvent would stay bounded as its argument falls to the radius. *)
Lemma perron_root A : all_le 0 A -> ~~ (rho A *: eye n.+1 - A \in unitmx).
Proof.
move=> nonneg; apply/negP=> regular; have a0 i j : 0 <= A i j by move: (nonneg i j); rewrite mxE.
have [z [x /matrix0Pn[k [l nonzero]] /matrixP e] radius] := rho_attained A; rewrite ord1 in nonzero.
pose w := map_mx (fun y => real_part `|y|) x; have wE i : (w i ord0)%:C = `|x i ord0|.
  by rewrite mxE -normE.
have w0 i : 0 <= w i ord0 by rewrite -lecR wE normr_ge0.
have grows i : rho A * w i ord0 <= (A *m w) i ord0.
  move: (e i ord0); rewrite -lecR rmorphM /= wE -radius -normrM !mxE => <-; rewrite rmorph_sum.
  apply: le_trans (ler_norm_sum _ _ _) (ler_sum _ _) => j _.
  by rewrite rmorphM /= wE normrM mxE embedded_norm (ger0_norm (a0 i j)).
have wk : 0 < w k ord0 by rewrite -ltcR wE normr_gt0.
clearbody w; pose G := invmx (rho A *: eye n.+1 - A).
have [|d d0 small] := @reciprocal (mass G + 1); first by have := mass_ge0 G; linear.
have r0 : 0 <= rho A := jsr_ge0 _; have [|t t0 unit] := @reciprocal (rho A + d); first by linear.
have schur : rho (t *: A) < 1.
  have [y /(eigen_scale (rho A + d))] := rho_attained (t *: A); rewrite scalerA unit scale1r.
  move=> /eigenP/eigenvalue_le_rho + size; rewrite normrM size embedded_norm -rmorphM lecR.
  by rewrite ger0_norm; [nonlinear | linear].
have /(neumann schur) inverse0 : all_le 0 (t *: A) by move=> i j; rewrite !mxE mulr_ge0 ?(ltW t0).
have [u solves] : exists u, (eye n.+1 - t *: A) *m u = t * d *: w.
  by eexists; apply: mulKVmx (no_fixed_vector schur) _.
have above i : w i ord0 <= u i ord0.
  rewrite -subr_ge0; have -> : u i ord0 - w i ord0 = (u - w) i ord0 by rewrite !mxE.
  rewrite -[u - w](mulKmx (no_fixed_vector schur)) mulmxBr solves mulmxBl mul1mx -scalemxAl mxE.
  apply: sumr_ge0 => j _; apply: mulr_ge0; first by move: (inverse0 i j); rewrite mxE.
  move: (grows j); move: (A *m w) => v; rewrite !mxE.
  by move: (congr1 (fun s => s * w j ord0) unit) => /=; nonlinear.
have fixed : u = G *m (d *: (w - u)).
  apply: (canRL (mulKmx regular)); move/(congr1 ( *:%R (rho A + d))): solves.
  rewrite !mulmxBl -!scalemxAl mul1mx scalerBr !scalerA mulrA unit mul1r scale1r scalerDl scalerBr.
  by move<-; rewrite [RHS]addrAC addrK.
have [i _ top] := @arg_maxP _ _ _ k xpredT (fun i => u i ord0) isT.
have ui : 0 < u i ord0 by move: (top k isT) (above k) => /=; linear.
have : `|u i ord0| <= mass G * (d * u i ord0).
  rewrite {1}fixed; apply: bound_left (ltW (mulr_gt0 d0 ui)) _ _ _ => j m;
    rewrite !mxE ord1 ler_norml.
  by move: (top j isT) (above j) (w0 j) => /= ? ? ?; apply/andP; split; nonlinear.
by rewrite gtr0_norm //; move: (congr1 (fun s => s * u i ord0) small) => /=; nonlinear.
Qed.
End Spectrum.

Theorem fact_perron : fact_perron_stated.
Proof.
case=> // n A c _ /perron_root/real_eigenvalue; rewrite -abscissa_shift; move: (A + _) => B low.
apply/le_anti; rewrite low /=; have [z /eigenP/eigenvalue_le_rho size [-> _]] :=
  abscissa_attained B.
by apply: le_trans (ler_norm _) _; rewrite -lecR (le_trans (normc_ge_Re z)).
Qed.

Theorem fact_lyapunov_in_time : fact_lyapunov_in_time_stated.
Proof.
case=> // n A P a _ [p q]; have [z /real_pair[u [v [nonzero Au Av]]] [-> _]] := abscissa_attained A.
have both Q : posdef Q -> 0 < form Q u + form Q v.
  move=> d; have [_ weak] := posdef_psd d.
  by case/orP: nonzero => /d.2; move: (weak u) (weak v); linear.
have sym x y : dot x (P *m y) = dot y (P *m x) by rewrite dotC dotM p.1.
have slope x : form (A^T *m P + P *m A) x = 2%:R * dot x (P *m (A *m x)).
  by rewrite formD !formE -!mulmxA -dotM sym; expand.
move: (both _ p) (both _ q); rewrite !formN 2!(formD (_ + _)) !formN !formZ !slope Au Av.
by rewrite !mulmxDr -!scalemxAr !dotD !dotZ (sym v u) !formE; nonlinear.
Qed.

Theorem fact_lyapunov_converse_in_time : fact_lyapunov_converse_in_time_stated.
Proof.
case=> // n A a _ below; pose M := A + (- a) *: eye n.+1.
have /cayley_schur[u schur] : abscissa M < 0 by rewrite abscissa_shift subr_lt0.
pose N := invmx (eye n.+1 - M); have undo : N *m (eye n.+1 - M) = eye n.+1 := mulVmx u.
have [|P d e] := lyapunov_matrix schur (Q := N^T *m (2%:R *: eye n.+1) *m N).
  split=> [|x x0]; first exact/symmetric_congruence/symmetricZ/trmx1.
  rewrite form_congruence formZ Forms.form1 mulr_gt0 ?ltr0n // dot_gt0 //.
  by apply: contra x0 => /eqP zero; rewrite -(mulKVmx u x) zero mulmx0.
exists P; split; first by case: d.
split=> //; have -> : A^T *m P + P *m A - (2%:R * a) *: P = M^T *m P + P *m M.
  rewrite /M [(A + _)^T]linearD /= (symmetricZ _ (trmx1 _ _)) mulmxDl mulmxDr -scalemxAl -scalemxAr
    mul1mx mulmx1 addrACA.
  by rewrite -scalerDl -scaleNr; congr (_ + _ *: _); expand.
have twice (S X T : 'M[R]_n.+1) : T^T *m (S^T *m X *m S) *m T = (S *m T)^T *m X *m (S *m T).
  by rewrite trmx_mul !mulmxA.
move/(congr1 (fun X => (eye n.+1 - M)^T *m X *m (eye n.+1 - M))): e => /=.
rewrite [_ *m (P - _)]mulmxBr [(_ *m P - _) *m _]mulmxBl !twice -[_ *m N *m _]mulmxA undo.
rewrite !mulmx1 [(_ - M)^T]linearB [(_ + M)^T]linearD /= !trmx1 mul1mx; clearbody M.
rewrite mulmxBr mulmxDr !mulmx1 !mulmxBl !mulmxDl !mul1mx.
move: (M^T *m P *m M) (M^T *m P) (P *m M) => X Y Z /matrixP h; apply/matrixP=> i j.
by move: (h i j); rewrite !mxE; linear.
Qed.
