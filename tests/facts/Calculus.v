(* Absolutely continuous functions of one variable: sums, the chain rule, and monotonicity. *)
Require Export Tools.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma halve (e : R) : 0 < e -> exists2 h : R, 0 < h & h + h = e.
Proof. by move=> e0; exists (e / 2%:R); rewrite ?divr_gt0 ?ltr0n // -splitr. Qed.

Lemma below_both (a b : R) : 0 < a -> 0 < b -> exists c : R, [/\ 0 < c, c <= a & c <= b].
Proof. by case: (lerP a b) => *; [exists a | exists b]; split; linear. Qed.

Lemma null_sub (E F : R -> Prop) : (forall t, E t -> F t) -> null F -> null E.
Proof. by move=> sub h e /h[l [r [? ? cover]]]; exists l, r; split=> // t /sub/cover. Qed.

Lemma null_point a : null (eq a).
Proof.
move=> e /halve[h h0 he]; pose w n := if n is 0%N then h else 0.
exists (fun n => a - w n), (fun n => a + w n); split=> [[|n]|[|N]|t <-] /=; try by linear.
- by rewrite big_nil; linear.
- by rewrite big_nat_recl // big1 /= => [|n _]; linear.
by exists 0%N; apply/andP; split=> /=; linear.
Qed.

Lemma null_or (E F : R -> Prop) : null E -> null F -> null (fun t => E t \/ F t).
Proof.
move=> nE nF e /halve[h h0 he]; have [l [r [lr small cover]]] := nE h h0.
have [l' [r' [lr' small' cover']]] := nF h h0.
pose mix (f g : nat -> R) n := if odd n then g n./2 else f n./2.
have ordered n : mix l l' n <= mix r r' n by rewrite /mix; case: ifP.
exists (mix l l'), (mix r r'); split=> // [N|t [/cover[n ?]|/cover'[n ?]]]; first last.
- by exists n.*2.+1; rewrite /mix /= odd_double /= uphalf_double.
- by exists n.*2; rewrite /mix odd_double doubleK.
apply: le_trans (_ : \sum_(0 <= n < N.*2) (mix r r' n - mix l l' n) <= _).
  rewrite [X in _ <= X](big_cat_nat _ _ _ (leq0n N)) -?addnn ?leq_addr //= ler_addl.
  by apply: sumr_ge0 => n _; rewrite subr_ge0.
rewrite -he; apply: le_trans (ler_add (small N) (small' N)); rewrite -big_split le_eqVlt.
apply/predU1P; left; elim: N => [|N e']; first by rewrite !big_nil.
rewrite doubleS !big_nat_recr //= e' /mix /= odd_double /= uphalf_double doubleK.
by rewrite -addrA.
Qed.

Section Interval.
Variables lo hi : R.
Implicit Types (X Y F G : R -> R) (P Q : R -> Prop).

Lemma almost_all P : (forall t, lo < t -> t < hi -> P t) -> almost lo hi P.
Proof.
move=> h; apply: null_sub (null_or (null_point lo) (null_point hi)) => t [/andP[]].
by rewrite !le_eqVlt => /predU1P[|?]; auto; case/predU1P=> [|? []]; auto.
Qed.

Lemma almost_and P Q (S : R -> Prop) : almost lo hi P -> almost lo hi Q ->
  (forall t, lo < t -> t < hi -> P t -> Q t -> S t) -> almost lo hi S.
Proof.
move=> p q /almost_all h; apply: null_sub (null_or p (null_or q h)) => t [within no].
by case: (pselect (P t)) (pselect (Q t)) => [pt [qt|?]|? _]; auto; do 2!right; split=> //; auto.
Qed.

Lemma almost_imp P Q :
  almost lo hi P -> (forall t, lo < t -> t < hi -> P t -> Q t) -> almost lo hi Q.
Proof. by move=> p h; apply: (almost_and p p) => t ? ? ? _; apply: h. Qed.

(* Induction along the interval. *)
Lemma creep P : lo <= hi -> P lo ->
  (forall t, lo <= t -> t <= hi -> exists2 d : R, 0 < d & forall u v,
     lo <= u -> t - d < u -> u <= t -> t <= v -> v < t + d -> v <= hi -> P u -> P v) -> P hi.
Proof.
move=> proper start step; pose E : set R := fun t => [/\ lo <= t, t <= hi & P t].
have own : E lo by [].
have top : ubound E hi by move=> t [].
have bounded : has_sup E by split; [exists lo | exists hi].
have above := sup_upper_bound bounded; have l := above _ own.
have h : sup E <= hi by apply: sup_le_ub => //; exists lo.
have [d d0 near] := step _ l h; have [u Eu close] := sup_adherent d0 bounded.
have us := above _ Eu; case: Eu => lu _ pu; have [w w0 wd] := halve d0.
case: (lerP hi (sup E + w)) => [|short]; first by move=> ?; apply: near pu => //; linear.
suff /above : E (sup E + w) by linear.
by split; last apply: near pu => //; linear.
Qed.

Lemma apart_proper h s : apart lo h s -> lo <= h.
Proof. by elim: s h => [|[a b] s e] h //= [? ? /e]; linear. Qed.

Lemma apart_wider h h' s : h <= h' -> apart lo h s -> apart lo h' s.
Proof. by case: s => [|[a b] s] /= ?; [linear | case=> *; split=> //; linear]. Qed.

Lemma apart_sum h s (f g : R * R -> R) : apart lo h s ->
  (forall a b, lo <= a -> a <= b -> b <= h -> f (a, b) <= g (a, b)) ->
  \sum_(p <- s) f p <= \sum_(p <- s) g p.
Proof.
elim: s h => [|[a b] s e] h; rewrite ?big_nil ?big_cons // => -[ab bh rest] le.
have la := apart_proper rest; rewrite ler_add ?le // (e a) // => *.
by apply: le => //; linear.
Qed.

(* A function is absolutely continuous if its increments are bounded by those of two that are. *)
Lemma dominated X Y Z (K : R) : absolutely_continuous lo hi X -> absolutely_continuous lo hi Y ->
  (forall a b, lo <= a -> a <= b -> b <= hi -> `|Z b - Z a| <= K * (`|X b - X a| + `|Y b - Y a|)) ->
  absolutely_continuous lo hi Z.
Proof.
move=> x y bound e e0; have K0 : 0 < `|K| + 1 by have := normr_ge0 K; linear.
have [h h0 he] := halve (divr_gt0 e0 K0).
have [[d d0 dx] [d' d0' dy]] := (x h h0, y h h0); have [c [c0 ? ?]] := below_both d0 d0'.
exists c => // s a short.
apply: le_trans (_ : \sum_(p <- s) (`|K| + 1) * (`|X p.2 - X p.1| + `|Y p.2 - Y p.1|) <= _).
  apply: (apart_sum a) => u v ? ? ? /=; apply: le_trans (bound u v _ _ _) _ => //.
  by rewrite ler_wpmul2r ?addr_ge0 //; case: (abs_bounds K); linear.
rewrite -mulr_sumr big_split mulrC -ler_pdivl_mulr // -he.
by apply: ler_add; [apply: dx | apply: dy] => //; apply: le_trans short _.
Qed.

Lemma uniformly_continuous X (e : R) : absolutely_continuous lo hi X -> 0 < e ->
  exists2 d : R, 0 < d & forall a b, lo <= a -> a <= b -> b <= hi -> b - a <= d ->
    `|X b - X a| <= e.
Proof.
move=> x /x[d d0 h]; exists d => // a b ? ? ? ?.
by have := h [:: (a, b)]; rewrite !big_seq1; apply.
Qed.

Lemma bounded X : absolutely_continuous lo hi X ->
  exists B : R, forall t, lo <= t -> t <= hi -> `|X t| <= B.
Proof.
move=> x; case: (lerP lo hi) => [proper|?]; last by exists 0; linear.
have [d /halve[h h0 hd] near] := uniformly_continuous x ltr01.
apply: (@creep (fun v => exists B : R, forall t, lo <= t -> t <= v -> `|X t| <= B)) => //.
  by exists `|X lo| => t ? ?; have -> : t = lo by linear.
move=> t _ _; exists h => // u v lu ? ? ? ? ? [B bound]; exists (B + 1) => s ls ?.
case: (lerP s u) => [/(bound s ls)|?]; first by linear.
rewrite -[X s](subrK (X u)) addrC; apply: le_trans (ler_norm_add _ _) (ler_add _ _).
  exact: bound.
by apply: near; linear.
Qed.

Lemma primitive_id : primitive lo hi id (fun _ => 1).
Proof.
split=> [e e0|]; last by apply: almost_all => t _ _; apply: derivable_pt_lim_id.
exists e => // s a; apply: le_trans; apply: (apart_sum a) => u v _ ? _ /=.
by rewrite ger0_norm // subr_ge0.
Qed.

Lemma primitive_ext X Y F G : primitive lo hi X F ->
  (forall t, lo <= t -> t <= hi -> X t = Y t) -> (forall t, lo <= t -> t <= hi -> F t = G t) ->
  primitive lo hi Y G.
Proof.
move=> [x d] same rates; split.
  apply: (@dominated X X _ 1) => // a b ? ? ?; rewrite -!same; try by linear.
  by have := normr_ge0 (X b - X a); linear.
apply: almost_imp d _ => t l h; rewrite -rates ?ltW //.
apply: (derivable_pt_lim_locally_ext _ _ _ lo hi); first by split; apply/RltP.
by move=> s [/RltP/ltW ? /RltP/ltW ?]; apply: same.
Qed.

Lemma primitive_add X Y F G : primitive lo hi X F -> primitive lo hi Y G ->
  primitive lo hi (fun t => X t + Y t) (fun t => F t + G t).
Proof.
move=> [x f] [y g]; split; last by apply: almost_and f g _ => t _ _; apply: derivable_pt_lim_plus.
by apply: (@dominated X Y _ 1) => // a b _ _ _; rewrite mul1r opprD addrACA ler_norm_add.
Qed.

(* The chain rule, for a function whose derivative is bounded on bounded sets. *)
Lemma primitive_comp (f f' : R -> R) X F : (forall x, derivable_pt_lim f x (f' x)) ->
  (forall B : R, exists K : R, forall x : R, `|x| <= B -> `|f' x| <= K) ->
  primitive lo hi X F -> primitive lo hi (fun t => f (X t)) (fun t => f' (X t) * F t).
Proof.
move=> smooth slopes [x d]; split; last first.
  by apply: almost_imp d _ => t _ _ h; apply: (derivable_pt_lim_comp X f).
have [B bound] := bounded x; have [K slope] := slopes B.
apply: (@dominated X X _ K) => // a b ? ? ?.
have [c [e [/RleP low /RleP high]]] := MVT_abs f f' (X a) (X b) (fun c _ => smooth c).
rewrite [`|f _ - _|]e RmultE !RabsE RminusE; have /slope : `|c| <= B.
  have /andP[? ?] : - B <= X a <= B by rewrite -ler_norml bound //; linear.
  have /andP[? ?] : - B <= X b <= B by rewrite -ler_norml bound //; linear.
  move: low high; rewrite RminE RmaxE ler_norml le_minl le_maxr.
  by case/orP=> ? /orP[] ?; apply/andP; split; linear.
by move: (normr_ge0 (f' c)) (normr_ge0 (X b - X a)); nonlinear.
Qed.

Lemma primitive_affine (a b : R) X F :
  primitive lo hi X F -> primitive lo hi (fun t => a * X t + b) (fun t => a * F t).
Proof.
apply: (@primitive_comp (fun x => a * x + b) (fun _ => a)) => [x|B]; last by exists `|a|.
have := derivable_pt_lim_plus _ _ x _ _
  (derivable_pt_lim_scal _ a x _ (derivable_pt_lim_id x)) (derivable_pt_lim_const b x).
by rewrite Rplus_0_r Rmult_1_r.
Qed.

Lemma primitive_const (c : R) : primitive lo hi (fun _ => c) (fun _ => 0).
Proof. by apply: primitive_ext (primitive_affine 0 c primitive_id) _ _ => * /=; expand. Qed.

Lemma primitive_scale (a : R) X F :
  primitive lo hi X F -> primitive lo hi (fun t => a * X t) (fun t => a * F t).
Proof. by move/(primitive_affine a 0)/primitive_ext; apply=> // *; rewrite addr0. Qed.

Lemma primitive_mul X Y F G : primitive lo hi X F -> primitive lo hi Y G ->
  primitive lo hi (fun t => X t * Y t) (fun t => F t * Y t + X t * G t).
Proof.
move=> [x f] [y g]; split; last by apply: almost_and f g _ => t _ _; apply: derivable_pt_lim_mult.
have [[A bx] [B by']] := (bounded x, bounded y); apply: (@dominated X Y _ (A + B)) => // a b ? ? ?.
have -> : X b * Y b - X a * Y a = (X b - X a) * Y b + X a * (Y b - Y a) by expand.
apply: le_trans (ler_norm_add _ _) _; rewrite !normrM.
have [? ?] : `|X a| <= A /\ `|Y b| <= B by split; [apply: bx | apply: by']; linear.
move: (normr_ge0 (X a)) (normr_ge0 (Y b)) (normr_ge0 (X b - X a)) (normr_ge0 (Y b - Y a)).
by nonlinear.
Qed.

Lemma primitive_sum (I : Type) (s : seq I) (X F : I -> R -> R) :
  (forall i, primitive lo hi (X i) (F i)) ->
  primitive lo hi (fun t => \sum_(i <- s) X i t) (fun t => \sum_(i <- s) F i t).
Proof.
move=> h; elim: s => [|i s rest].
  by apply: primitive_ext (primitive_const 0) _ _ => *; rewrite big_nil.
by apply: primitive_ext (primitive_add (h i) rest) _ _ => *; rewrite big_cons.
Qed.

Lemma exp_le (a b : R) : a <= b -> exp a <= exp b.
Proof. by rewrite le_eqVlt => /predU1P[->//|/RltP/exp_increasing/RltP/ltW]. Qed.

Lemma exp_gt0 (a : R) : 0 < exp a. Proof. exact/RltP/exp_pos. Qed.

Lemma primitive_exp X F :
  primitive lo hi X F -> primitive lo hi (fun t => exp (X t)) (fun t => exp (X t) * F t).
Proof.
apply: primitive_comp derivable_pt_lim_exp _ => B; exists (exp B) => x.
by rewrite (gtr0_norm (exp_gt0 x)) => /(le_trans (ler_norm x))/exp_le.
Qed.

Lemma near_derivative X (t l e : R) : derivable_pt_lim X t l -> 0 < e ->
  exists2 d : R, 0 < d & forall s, t - d < s -> s < t + d ->
    `|X s - X t - l * (s - t)| <= e * `|s - t|.
Proof.
move=> h /RltP/h[d near]; exists d => [|s ? ?]; first exact/RltP/cond_pos.
case: (eqVneq (s - t) 0) => [/subr0_eq->|moved]; first by rewrite !subrr mulr0 subrr normr0 mulr0.
have /RltP close : `|s - t| < d by rewrite ltr_norml; apply/andP; split; linear.
have /RltP/ltW := near (s - t) (elimN eqP moved) close.
rewrite RabsE RdivE // !RminusE RplusE (addrC t) subrK.
by move/(ler_wpmul2r (normr_ge0 (s - t))); rewrite -normrM mulrBl divfK.
Qed.

(* Where the derivative is known, X falls at a rate of at most e. The other times lie in intervals
   of small total length, over which it falls by at most e in all. *)
Lemma nondecreasing X F : lo <= hi -> primitive lo hi X F -> almost lo hi (fun t => 0 <= F t) ->
  X lo <= X hi.
Proof.
move=> proper [x derivative] nonneg; apply: le_nearly => total total0.
have span : 0 < hi - lo + 1 by linear.
have [e e0 ->] : exists2 e : R, 0 < e & total = e * (hi - lo + 1).
  by exists (total / (hi - lo + 1)); rewrite ?divr_gt0 // divfK ?gt_eqF.
have [d d0 small] := x e e0.
have /(_ d d0)[l [r [lr short cover]]] :
  almost lo hi (fun t => derivable_pt_lim X t (F t) /\ 0 <= F t)
    by apply: almost_and derivative nonneg _.
pose part n t := if t <= l n then 0 else if t <= r n then t - l n else r n - l n.
have part_le n u v : u <= v -> part n u <= part n v.
  rewrite /part; move: (lr n).
  by case: (lerP u (l n)); case: (lerP v (l n)); case: (lerP u (r n)); case: (lerP v (r n)); linear.
have part_in n t : 0 <= part n t /\ part n t <= r n - l n.
  by rewrite /part; move: (lr n); case: (lerP t (l n)); case: (lerP t (r n)); split; linear.
pose P t := exists s N, [/\ apart lo t s, \sum_(p <- s) (p.2 - p.1) <= \sum_(0 <= n < N) part n t
  & X lo <= X t + e * (t - lo) + \sum_(p <- s) `|X p.2 - X p.1|].
have [s [N [a len fall]]] : P hi; last first.
  suff : \sum_(p <- s) `|X p.2 - X p.1| <= e by linear.
  apply: small a (le_trans len (le_trans _ (short N))).
  by apply: ler_sum => n _; case: (part_in n hi).
apply: creep => // [|t lt th]; first by exists [::], 0%N; rewrite /= !big_nil; split; linear.
case: (pselect (derivable_pt_lim X t (F t) /\ 0 <= F t)) => [[slope F0]|bad].
  have [w w0 near] := near_derivative slope e0.
  exists w => // u v _ ? ut tv ? _ [s [N [a len fall]]]; have uv : u <= v by linear.
  exists s, N; split; first exact: apart_wider a.
    by apply: le_trans len (ler_sum _ _) => n _; apply: part_le.
  have [] : `|X u - X t - F t * (u - t)| <= e * `|u - t| /\ `|X v - X t - F t * (v - t)| <=
    e * `|v - t|.
    by split; apply: near; linear.
  rewrite [`|u - t|]ler0_norm ?subr_le0 // [`|v - t|]ger0_norm ?subr_ge0 // !ler_norml.
  by case/andP=> ? ? /andP[? ?]; clear len; nonlinear.
have [|m /andP[]] := cover t; first by rewrite lt th.
rewrite -subr_gt0 -[t < _]subr_gt0 => /below_both/[apply]-[w [w0 ? ?]].
exists w => // u v _ ? ut tv ? _ [s [N [a len fall]]]; have uv : u <= v by linear.
exists ((u, v) :: s), (N + m.+1)%N; rewrite !big_cons /=; split=> //; last first.
  by case: (abs_bounds (X v - X u)); clear len; nonlinear.
apply: le_trans (_ : v - u + \sum_(0 <= n < N + m.+1) part n u <= _).
  rewrite ler_add2l (big_cat_nat _ _ _ (leq0n N) (leq_addr _ _)) /= ler_paddr //.
  by apply: sumr_ge0 => n _; case: (part_in n u).
rewrite -ler_subr_addr -sumrB big_mkord.
apply: le_trans (term_le_sum (Ordinal (leq_addl N m.+1)) _) => [|n]; last
  by rewrite subr_ge0 part_le.
rewrite /part /=.
by case: (lerP u (l m)); case: (lerP v (l m)); case: (lerP u (r m)); case: (lerP v (r m)); linear.
Qed.
End Interval.

Lemma primitive_within (lo hi S T : R) X F :
  lo <= S -> T <= hi -> primitive lo hi X F -> primitive S T X F.
Proof.
move=> lS Th [x d]; split=> [e /x[w w0 h]|]; last first.
  by apply: null_sub d => s [/andP[/(le_trans lS)-> /le_trans->]].
exists w => // s a; apply/h/(apart_wider Th).
by elim: s (T) a => [|[a b] s rest] t /=; [linear | case=> ? ? /rest].
Qed.

Lemma gronwall (S T c : R) V V' : S <= T -> primitive S T V V' ->
  (forall t, S <= t -> t < T -> V' t <= c * V t) -> V S <= 0 -> V T <= 0.
Proof.
move=> ST v slow start.
have := primitive_mul (primitive_exp (primitive_scale (- c) (primitive_id S T))) v.
move/(primitive_scale (- 1))/(nondecreasing ST) => /= grows.
have : exp (- c * T) * V T <= exp (- c * S) * V S.
  rewrite -ler_opp2 -mulN1r -[X in _ <= X]mulN1r; apply/grows/almost_all => t /ltW St tT.
  by move: (exp_gt0 (- c * t)) (slow t St tT); nonlinear.
by move: (exp_gt0 (- c * T)) (exp_gt0 (- c * S)); nonlinear.
Qed.

Lemma null_sequence (u : nat -> R) : null (fun t => exists k, u k = t).
Proof.
move=> e /halve[h h0 he]; pose w k := h / (2 ^ k.+1)%:R.
have w0 k : 0 < w k by rewrite divr_gt0 // ltr0n expn_gt0.
exists (fun k => u k - w k), (fun k => u k + w k); split=> [k|N|t [k <-]].
- by have := w0 k; linear.
- suff -> : \sum_(0 <= k < N) (u k + w k - (u k - w k)) = e - 2%:R * 2%:R * w N by have := w0 N;
  linear.
  elim: N => [|N earlier]; first by rewrite big_nil /w expn1; have := splitr h; linear.
  have : w N = w N.+1 + w N.+1 by rewrite /w (expnSr 2 N.+1) natrM invfM mulrA -splitr.
  by rewrite big_nat_recr //= earlier; linear.
by exists k; have := w0 k => ?; apply/andP; split; linear.
Qed.

(* Each isolated point is the only one in some interval with rational ends. *)
Lemma null_isolated (E : R -> Prop) :
  (forall t, E t -> exists2 d : R, 0 < d & forall s, t - d < s -> s < t + d -> E s -> s = t) ->
    null E.
Proof.
move=> alone; pose between (p : rat * rat) (t : R) := E t /\ ratr p.1 < t /\ t < ratr p.2.
pose listed k : R := @xget [choiceType of R] 0 (between (odflt (0, 0) (unpickle k))).
apply: null_sub (null_sequence listed) => t Et.
have [d d0 only] := alone t Et.
have [|p] := @rat_in_itvoo _ (t - d) t; first by linear.
have [|q] := @rat_in_itvoo _ t (t + d); first by linear.
rewrite !in_itv /= => /andP[? ?] /andP[? ?]; exists (pickle (p, q)); rewrite /listed pickleK /=.
by apply: xget_unique => // s [Es /= [? ?]]; apply: only => //; linear.
Qed.

(* Where X is 0 with a slope that is not, it has no other zero nearby. *)
Lemma primitive_abs (lo hi : R) X F :
  primitive lo hi X F -> primitive lo hi (fun t => `|X t|) (fun t => Num.sg (X t) * F t).
Proof.
move=> [x derivative]; split.
  apply: (@dominated _ _ X X _ 1) => // a b _ _ _; apply: le_trans (ler_dist_dist _ _) _.
  by have := normr_ge0 (X b - X a); linear.
have : almost lo hi (fun t => derivable_pt_lim X t (F t) -> X t = 0 -> F t = 0).
  apply: (@null_sub _ (fun t => [/\ derivable_pt_lim X t (F t), X t = 0 & F t != 0])).
    by move=> t [_ /not_implyP[? /not_implyP[? /eqP]]].
  apply: null_isolated => t [slope zero]; rewrite -normr_gt0 => /halve[h h0 twice].
  have [d d0 near] := near_derivative slope h0; exists d => // s l r [_ also _].
  apply/subr0_eq/normr0_eq0; move: (near s l r) (normr_ge0 (s - t)).
  by rewrite zero also subrr sub0r normrN normrM; nonlinear.
move/(almost_and derivative); apply=> t _ _ slope /(_ slope).
case: (sgrP (X t)) => [zero /(_ zero) flat|/RltP above _|/RltP below _].
- move=> e /slope[d near]; exists d => h h0 /(near h h0); rewrite flat zero mul0r normr0.
  have /eqP h1 := h0.
  by rewrite !RabsE !RdivE // !RminusE !subr0 !normrM normr_id.
- exact: (derivable_pt_lim_comp X Rabs _ _ _ slope (Rabs_derive_1 _ above)).
exact: (derivable_pt_lim_comp X Rabs _ _ _ slope (Rabs_derive_2 _ below)).
Qed.

Lemma negative_cases (a : R) : (0 <= a /\ negative_part a = 0) \/ (a <= 0 /\ negative_part a = - a).
Proof. by rewrite /negative_part /positive_part; case: (lerP 0 (- a)); [right | left]; split;
  linear. Qed.

Lemma negative_square x : derivable_pt_lim (fun x => negative_part x * negative_part x) x
  (- 2%:R * negative_part x).
Proof.
move=> e e0; exists (mkposreal e e0) => h /eqP h0 /RltP /= small; apply/RltP.
apply: le_lt_trans small; rewrite !RabsE RdivE // !RminusE RplusE.
have h1 : 0 < `|h| by rewrite normr_gt0.
rewrite -(ler_pmul2r h1) -!normrM mulrBl divfK // [`|h * h|]ger0_norm -?expr2 ?sqr_ge0 // !expr2.
rewrite ler_norml; case: (negative_cases x) (negative_cases (x + h)) => -[? ->] [] [? ->].
all: by clear h1; apply/andP; split; nonlinear.
Qed.

(* The comparison principle. V is the sum of the squares of the negative parts. *)
Lemma stays_nonnegative n (S T B : R) (g g' : 'I_n -> R -> R) : S <= T ->
  (forall i, primitive S T (g i) (g' i)) -> (forall i, 0 <= g i S) ->
  (forall i t, S <= t -> t < T -> g i t < 0 -> - g' i t <= B * \sum_j negative_part (g j t)) ->
  forall i, 0 <= g i T.
Proof.
move=> T0 rates start push i; pose m i t := negative_part (g i t).
have m0 j t : 0 <= m j t by rewrite /m; case: (negative_cases (g j t)) => -[? ->]; linear.
have squares j : primitive S T (fun t => m j t * m j t) (fun t => - 2%:R * m j t * g' j t).
  apply: primitive_comp negative_square _ (rates j) => C; exists (2%:R * C) => x.
  rewrite !ler_norml => /andP[? ?].
  by case: (negative_cases x) => -[? ->]; apply/andP; split; linear.
suff : m i T * m i T <= 0 by rewrite /m; case: (negative_cases (g i T)) => -[? ->]; nonlinear.
apply: le_trans (@term_le_sum _ (fun j => m j T * m j T) i _) _ => [j|]; first exact: mulr_ge0.
apply: (gronwall (c := n%:R * (2%:R * `|B|)) T0 (primitive_sum _ squares)) => [t t0 tT|];
  last first.
  rewrite big1 // => j _; move: (start j); rewrite /m.
  by case: (negative_cases (g j S)) => -[? ->]; nonlinear.
apply: le_trans (_ : \sum_j \sum_k `|B| * (m j t * m j t + m k t * m k t) <= _); last first.
  under eq_bigr do rewrite -mulr_sumr big_split sumr_const card_ord /= -mulr_natl.
  rewrite -mulr_sumr big_split sumr_const card_ord /= -mulr_sumr -[(\sum_k _) *+ n]mulr_natl.
  by linear.
apply: ler_sum => j _; apply: le_trans (_ : 2%:R * m j t * (`|B| * \sum_k m k t) <= _); last first.
  rewrite !mulr_sumr; apply: ler_sum => k _.
  by have := mulr_ge0 (normr_ge0 B) (sqr_ge0 (m j t - m k t)); rewrite expr2; linear.
case: (ltrP (g j t) 0) => [/(push j t t0 tT) h|?].
  have ? : is_true (B * (\sum_k m k t) <= `|B| * (\sum_k m k t)).
    by rewrite ler_wpmul2r ?ler_norm ?sumr_ge0.
  by have := m0 j t; rewrite -/(m _ t) in h; nonlinear.
have -> : m j t = 0 by rewrite /m; case: (negative_cases (g j t)) => -[? ->]; linear.
by linear.
Qed.
