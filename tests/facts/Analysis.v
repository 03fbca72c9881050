(* The facts about real time and compact sets. *)
Require Export Statements Forms Calculus.
Set Implicit Arguments.
Unset Strict Implicit.

Ltac same_entries := move=> * /=; rewrite ?mxE.

Theorem fact_rate_linear : fact_rate_linear_stated.
Proof.
move=> m n X F Y G T _ _; split=> [A B i j|[x y] i j].
  apply: primitive_ext (primitive_affine (B i j) (A i j) (primitive_id 0 T)) _ _.
    by same_entries; expand.
  by same_entries; expand.
by apply: primitive_ext (primitive_add (x i j) (y j i)) _ _; same_entries.
Qed.

Lemma rate_mul n m p (X F : R -> 'M[R]_(n, m)) (Y G : R -> 'M[R]_(m, p)) T : rate X F T ->
  rate Y G T ->
  rate (fun s => X s *m Y s) (fun s => F s *m Y s + X s *m G s) T.
Proof.
move=> x y i j; have each k := primitive_mul (x i k) (y k j).
by apply: primitive_ext (primitive_sum (index_enum _) each) _ _; same_entries; rewrite ?big_split.
Qed.

Theorem fact_rate_product : fact_rate_product_stated.
Proof.
move=> m n p a b X F Y G T _ _ _ [/(_ ord0 ord0) scalar [x y]] i j.
apply: primitive_ext (primitive_mul scalar (rate_mul x y i j)) _ _ => t _ _.
all: by rewrite -!scalemxAl !mxE.
Qed.

Theorem fact_rate_chain : fact_rate_chain_stated.
Proof.
move=> n X F T _ x.
have chain f f' (slope : R -> 'cV_n) : (forall s i, slope s i ord0 = f' (X s i ord0)) ->
    (forall Y G, primitive 0 T Y G -> primitive 0 T (fun t => f (Y t)) (fun t => f' (Y t) * G t)) ->
    rate (fun s => map_mx f (X s)) (fun s => diag (slope s) *m F s) T.
  move=> e h i j; apply: primitive_ext (h _ _ (x i j)) _ _ => t _ _;
  by rewrite ?mul_diag_mx !mxE ?ord1 ?e.
have wave (t : R) : `|sin t| <= 1 /\ `|cos t| <= 1.
  have sum : sin t * sin t + cos t * cos t = 1 := sin2_cos2 t.
  by split; rewrite ler_norml; apply/andP; split; nonlinear.
split; [|split; [|split]].
- by apply: (chain _ Num.sg) => [*|]; [rewrite mxE | apply: primitive_abs].
- by apply: (chain _ exp) => [*|]; [rewrite mxE | apply: primitive_exp].
- apply: (chain _ cos) => [*|Y G]; first by rewrite mxE.
  by apply: primitive_comp derivable_pt_lim_sin _ => B; exists 1 => t _; case: (wave t).
apply: (chain _ (fun t => - sin t)) => [*|Y G]; first by rewrite !mxE.
apply: (@primitive_comp _ _ cos (fun t => - sin t) _ _ derivable_pt_lim_cos) => B.
by exists 1 => t _; rewrite normrN; case: (wave t).
Qed.

Lemma same_increment (S T : R) X Y F : S <= T -> primitive S T X F -> primitive S T Y F ->
  X T - X S = Y T - Y S.
Proof.
suff half U V : S <= T -> primitive S T U F -> primitive S T V F -> V T - V S <= U T - U S.
  by move=> ST x y; move: (half _ _ ST x y) (half _ _ ST y x); linear.
move=> ST u /(primitive_scale (- 1))/(primitive_add u)/(nondecreasing ST) /= grows.
suff /grows : almost S T (fun t => 0 <= F t + - 1 * F t) by linear.
by apply: almost_all; linear.
Qed.

Theorem fact_integral : fact_integral_stated.
Proof.
move=> m n X F S T _ _ [x [S0 ST]]; have part i j := primitive_within S0 (lexx T) (x i j).
apply: xget_unique => [|I [Y [_ y ->]]]; first by exists X; rewrite S0 ST.
by apply/matrixP=> i j; rewrite !mxE; apply: same_increment ST (y i j) (part i j).
Qed.

Theorem fact_comparison : fact_comparison_stated.
Proof.
move=> n X F c S T _ [x [S0 [ST [start push]]]] i j; rewrite ord1 mxE.
apply: (@stays_nonnegative n S T c (fun i t => X t i ord0) (fun i t => F t i ord0)) => // k.
- exact: primitive_within S0 (lexx T) (x k ord0).
- by move: (start k ord0); rewrite mxE.
move=> t St tT below; have [a /(_ k ord0)] := push t (conj St tT).
rewrite -scalemxAl !mxE /positive_part (lt_geF below).
by under eq_bigr do rewrite !mxE mul1r; linear.
Qed.

Lemma signal_bounded n m (w : R -> 'M[R]_(n, m)) (T : R) : is_signal w ->
  exists c : R, forall s i j, 0 <= s -> s <= T -> `|w s i j| <= c.
Proof.
move=> signal.
pose P v := exists c : R, forall s i j, 0 <= s -> s <= v -> `|w s i j| <= c.
change (P T).
case: (lerP 0 T) => [T0|?]; last by exists 0; linear.
apply: creep T0 _ _ => [|t /signal[before /(_ 1 ltr01)[d d0 near]] _].
  by exists (mass (w 0)) => s i j ? ?; have -> : s = 0; [linear | apply: le_mass].
exists d => // u v _ ? ? ? ? _ [c h]; exists (`|c| + mass before + mass (w t) + 1) => s i j s0 ?.
move: (abs_bounds c) (mass_ge0 before) (mass_ge0 (w t)) => [? ?] ? ?.
case: (lerP s u) => [/(h s i j s0)|?]; first by linear.
have /(near s i j s0)/(le_trans (ler_sub_dist _ _)) : `|s - t| < d.
  by rewrite ltr_norml; apply/andP; split; linear.
by case: ifP => _; [have := le_mass before i j | have := le_mass (w t) i j]; linear.
Qed.

Theorem fact_bounded_in_time : fact_bounded_in_time_stated.
Proof.
move=> m n T _ _; split=> [X /(signal_bounded T)[c h]|X F x].
  by exists c => s [? ?] i j; rewrite !mxE mulr1; apply: h.
have /choice[B h] := fun ij : 'I_n * 'I_m => bounded (x ij.1 ij.2).1.
exists (\sum_ij `|B ij|) => s [s0 sT] i j; rewrite !mxE mulr1.
apply: le_trans (h (i, j) s s0 sT) (le_trans (ler_norm _) _).
exact: (@term_le_sum _ (fun ij => `|B ij|)).
Qed.

Lemma room_around (x : R) (s : seq R) :
  exists2 d : R, 0 < d & forall p, p \in s -> x - d < p -> p < x + d -> p = x.
Proof.
elim: s => [|q s [d d0 h]]; first by exists 1; rewrite ?ltr01.
case: (eqVneq q x) => [->|]; first by exists d => // p /predU1P[|/h].
rewrite -subr_eq0 -normr_gt0 => /(below_both d0)[c [c0 ? far]].
exists c => // p /predU1P[->|/h own ? ?]; last by apply: own; linear.
by case: (sign_cases (q - x)) far => -[? ->]; linear.
Qed.

Theorem fact_switching : fact_switching_stated.
Proof.
move=> N sigma T _ /(_ T)[jumps still] T0.
pose P v := exists m (t : nat -> R), [/\ t 0%N = 0, 0 <= t m <= v,
  forall j, (j < m)%N -> [/\ t j < t j.+1, sigma (t j) != sigma (t j.+1)
    & forall s, t j <= s -> s < t j.+1 -> sigma s = sigma (t j)]
  & forall s, t m <= s -> s <= v -> sigma s = sigma (t m)].
suff [m [t [start /andP[_ last] steps rest]]] : P T.
  exists m, t; rewrite /differs; do 2!split=> //; split=> [j|s [l r]]; last by rewrite (rest s l r) eqxx.
  rewrite ltr_nat addn1 => /steps[lt /negbTE apart same]; split=> //.
  by split=> [|s [l r]]; [rewrite val_eqE apart | rewrite (same s l r) eqxx].
apply: creep T0 _ _ => [|x x0 xT].
  by exists 0%N, (fun _ => 0); split; rewrite ?lexx // => s ? ?; have -> : s = 0 by linear.
have [d d0 alone] := room_around x jumps.
exists d => // u v u0 ? ux xv ? vT [m [t [start /andP[t0 tu] steps rest]]].
have before s : t m <= s -> s < x -> sigma s = sigma (t m).
  move=> l sx; case: (lerP s u) => [|/ltW us]; first exact: rest.
  rewrite -(rest u) //; apply: still => //; first by linear.
  by move=> p /alone h /andP[? ?]; suff : p = x; [linear | apply: h; linear].
have after s : x <= s -> s <= v -> sigma s = sigma x.
  move=> xs sv; apply: still => //; first by linear.
  by move=> p /alone h /andP[? ?]; suff : p = x; [linear | apply: h; linear].
case: (eqVneq (sigma (t m)) (sigma x)) => [same|apart].
  exists m, t; split=> // [|s l r]; first by rewrite t0 /=; linear.
  by case: (ltrP s x) => [|/after->//]; apply: before.
have tx : t m < x by rewrite lt_neqAle (le_trans tu ux) andbT; apply: contra apart => /eqP->.
exists m.+1, (fun j => if (j <= m)%N then t j else x); rewrite ltnn x0 xv; split=> // j.
by rewrite ltnS => jm; rewrite jm; case: (ltngtP j m) jm => // [/steps|->].
Qed.

(* Along a sequence in the set the function comes ever closer to each of its values. *)
Theorem fact_compact : fact_compact_stated.
Proof.
move=> n S c _ [[a0 Sa0] cluster]; rewrite -/(dot c _).
have climb (level : nat -> R) : (forall k, exists b, S b /\ level k <= dot c b) ->
    exists2 a, S a & forall (e : R) N, 0 < e -> exists2 k, (N <= k)%N & level k <= dot c a + e.
  case/choice=> u h; have [a Sa near] := cluster u (fun k => (h k).1); exists a => // e N e0.
  have K0 : 0 < mass c^T + 1 by have := mass_ge0 c^T; linear.
  have [w w0 unit] := reciprocal K0; have ew := mulr_gt0 e0 w0.
  have [k Nk close] := near _ N ew; exists k => //; apply: le_trans (h k).2 _.
  have : `|dot c (u k - a)| <= mass c^T * (e * w).
    by apply: bound_left (ltW ew) _ _ _ => i j; rewrite !mxE.
  rewrite dotD -scaleN1r dotZ ler_norml => /andP[_].
  have : e * ((mass c^T + 1) * w) = e by rewrite unit mulr1.
  by linear.
pose values : set R := fun v => exists2 b, S b & v = dot c b.
have bounded : has_sup values.
  split; first by exists (dot c a0), a0.
  apply: contrapT => endless; have [k|a _ near] := climb (fun k => k%:R).
    apply: contrapT => none; apply: endless; exists k%:R => _ [b Sb ->].
    by rewrite leNgt; apply/negP=> /ltW ?; apply: none; exists b.
  have [k] := near 1 (Num.bound `|dot c a + 1|) ltr01; rewrite -(ler_nat [numDomainType of R]).
  by move: (archi_boundP (normr_ge0 (dot c a + 1))) (ler_norm (dot c a + 1)); linear.
have [k|a Sa near] := climb (fun k => sup values - k.+1%:R^-1).
  have small : 0 < k.+1%:R^-1 :> R by rewrite invr_gt0 ltr0n.
  by have [_ [b Sb ->] /ltW] := sup_adherent small bounded; exists b.
exists a; split=> // b Sb; apply: le_trans (sup_upper_bound bounded _) _; first by exists b.
apply: le_nearly => e /halve[h h0 he]; have [k large close] := near h (Num.bound h^-1) h0.
suff : k.+1%:R^-1 < h by move: close; rewrite /dot; linear.
rewrite -[h]invrK ltf_pinv ?posrE ?invr_gt0 ?ltr0n //.
by apply: lt_le_trans (archi_boundP _) _; rewrite ?invr_ge0 ?(ltW h0) // ler_nat leqW.
Qed.
