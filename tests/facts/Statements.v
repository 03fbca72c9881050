(* Written by statements.py. *)
Require Export Meaning.

Definition fact_antisymmetry_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, m)) (B : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N ->
    (((all_le A B) /\ (all_le B A)) -> (eq A B)).

Definition fact_not_below_stated : Prop :=
  forall (a : R) (b : R), ((~ (a < b)) -> (b <= a)).

Definition fact_next_step_stated : Prop :=
  forall (a : nat) (b : nat), (((whole a) < (whole b)) -> ((whole (a + 1)) <= (whole b))).

Definition fact_later_step_stated : Prop :=
  forall (a : nat) (b : nat), (((whole a) <= (whole b)) -> (exists (d : nat), ((whole (a + d)) =
    (whole b) :> R))).

Definition fact_monus_stated : Prop :=
  forall (a : nat) (b : nat), ((whole (a - b)) = (positive_part ((whole a) - (whole b))) :> R).

Definition fact_nth_stated : Prop :=
  forall (N : nat) (i : 'I_N), (0 < N)%N -> (exists (j : nat), (((whole j) < (whole N)) /\ ((differs
    i (j %% N)) = 0 :> R))).

Definition fact_differs_stated : Prop :=
  forall (N : nat) (i : 'I_N) (j : 'I_N), (0 < N)%N -> (((differs i j) <= 1) /\ (((differs i j) = 0
    :> R) \/ ((differs i j) = 1 :> R))).

Definition fact_dominate_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, m)) (B : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N ->
    ((all_lt (zeros n m) B) -> (exists (c : R), ((0 < c) /\ (all_le A (c *: B))))).

Definition fact_abs_bounds_stated : Prop :=
  forall (m : nat) (n : nat) (M : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N -> ((all_le (- (map_mx
    absolute M)) M) /\ (all_le M (map_mx absolute M))).

Definition fact_abs_least_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, m)) (B : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N ->
    (((all_le (- B) A) /\ (all_le A B)) -> (all_le (map_mx absolute A) B)).

Definition fact_abs_diagonal_stated : Prop :=
  forall (m : nat) (n : nat) (M : 'M[R]_(n, m)) (D : 'M[R]_(m, m)), (0 < m)%N -> (0 < n)%N ->
    is_diagonal D -> (eq (map_mx absolute (M *m D)) ((map_mx absolute M) *m (map_mx absolute D))).

Definition fact_abs_square_stated : Prop :=
  forall (m : nat) (n : nat) (M : 'M[R]_(n, m)) (D : 'M[R]_(n, n)), (0 < m)%N -> (0 < n)%N ->
    is_diagonal D -> ((mxtrace (((trmx (map_mx absolute M)) *m D) *m (map_mx absolute M))) =
    (mxtrace (((trmx M) *m D) *m M)) :> R).

Definition fact_diag_stated : Prop :=
  forall (n : nat) (v : 'M[R]_(n, 1)), (0 < n)%N -> ((eq ((diag v) *m (ones n 1)) v) /\ (eq (map_mx
    absolute (diag v)) (diag (map_mx absolute v)))).

Definition fact_diag_swap_stated : Prop :=
  forall (n : nat) (v : 'M[R]_(n, 1)) (w : 'M[R]_(n, 1)), (0 < n)%N -> (eq ((diag v) *m w) ((diag w)
    *m v)).

Definition fact_sign_bounds_stated : Prop :=
  forall (m : nat) (n : nat) (M : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N -> (all_le (map_mx absolute
    (map_mx Num.sg M)) (filled n m 1)).

Definition fact_sign_stated : Prop :=
  forall (n : nat) (v : 'M[R]_(n, 1)) (w : 'M[R]_(n, 1)), (0 < n)%N -> ((entry (((trmx v) *m (diag
    w)) *m (map_mx Num.sg v))) = (entry ((trmx w) *m (map_mx absolute v))) :> R).

Definition fact_largest_stated : Prop :=
  forall (m : nat) (n : nat) (M : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N -> ((all_le M ((largest M)
    *: (ones n m))) /\ (exists (u : 'M[R]_(n, 1)) (v : 'M[R]_(m, 1)), ((unit_vector u) /\
    (unit_vector v) /\ ((entry (((trmx u) *m M) *m v)) = (largest M) :> R)))).

Definition fact_recip_stated : Prop :=
  forall (n : nat) (v : 'M[R]_(n, 1)), (0 < n)%N -> ((all_lt (zeros n 1) (map_mx absolute v)) -> (eq
    ((diag v) *m (map_mx GRing.inv v)) (ones n 1))).

Definition fact_box_point_stated : Prop :=
  forall (n : nat) (x : 'M[R]_(n, 1)) (p : 'M[R]_(n, 1)), (0 < n)%N -> ((all_le (map_mx absolute x)
    p) -> (exists (z : 'M[R]_(n, 1)), ((all_le (map_mx absolute z) (filled n 1 1)) /\ (eq x ((diag
    p) *m z))))).

Definition fact_unit_stated : Prop :=
  forall (n : nat) (u : 'M[R]_(n, 1)), (0 < n)%N -> ((unit_vector u) -> ((all_le (zeros n 1) u) /\
    (all_le u (filled n 1 1)) /\ ((entry ((ones 1 n) *m u)) = 1 :> R) /\ ((entry ((trmx u) *m u)) =
    1 :> R))).

Definition fact_unit_abs_stated : Prop :=
  forall (m : nat) (n : nat) (M : 'M[R]_(n, m)) (u : 'M[R]_(m, 1)), (0 < m)%N -> (0 < n)%N ->
    ((unit_vector u) -> (eq (map_mx absolute (M *m u)) ((map_mx absolute M) *m u))).

Definition fact_unit_entry_stated : Prop :=
  forall (n : nat) (M : 'M[R]_(n, n)) (v : 'M[R]_(n, 1)) (u : 'M[R]_(n, 1)), (0 < n)%N ->
    ((unit_vector u) -> (((entry ((trmx u) *m (diagonal M))) = (entry (((trmx u) *m M) *m u)) :> R)
    /\ ((entry ((trmx u) *m (map_mx sqrt v))) = (sqrt (entry ((trmx u) *m v))) :> R))).

Definition fact_entries_stated : Prop :=
  forall (m : nat) (n : nat) (M : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N -> ((forall (u : 'M[R]_(m,
    1)), ((unit_vector u) -> (all_le (zeros n 1) (M *m u)))) -> (all_le (zeros n m) M)).

Definition fact_sqrt_stated : Prop :=
  forall (a : R), ((0 <= a) -> (((sqrt a) * (sqrt a)) = a :> R)).

Definition fact_log_product_stated : Prop :=
  forall (a : R) (b : R), (((0 < a) /\ (0 < b)) -> ((ln (a * b)) = ((ln a) + (ln b)) :> R)).

Definition fact_log_increasing_stated : Prop :=
  forall (a : R) (b : R), (((0 < a) /\ (0 < b)) -> (((a < b) <-> ((ln a) < (ln b))) /\ ((ln 1) = 0
    :> R))).

Definition fact_exp_stated : Prop :=
  forall (a : R) (b : R), (((exp (a + b)) = ((exp a) * (exp b)) :> R) /\ ((1 + a) <= (exp a)) /\
    ((exp 0) = 1 :> R) /\ ((ln (exp a)) = a :> R)).

Definition fact_tanh_stated : Prop :=
  forall (a : R), (((tanh a) * ((exp (2%:R * a)) + 1)) = ((exp (2%:R * a)) - 1) :> R).

Definition fact_powers_vanish_stated : Prop :=
  forall (a : R) (b : R), (((0 <= a) /\ (a < 1) /\ (0 < b)) -> (exists (q : nat), ((iteri q (fun (j
    : nat) (Z : R) => (a * Z)) 1) < b))).

Definition fact_circle_stated : Prop :=
  forall (a : R), (((((sin a) * (sin a)) + ((cos a) * (cos a))) = 1 :> R) /\ ((absolute (sin a)) <=
    1) /\ ((absolute (cos a)) <= 1)).

Definition fact_inverse_stated : Prop :=
  forall (n : nat) (M : 'M[R]_(n, n)), (0 < n)%N -> ((invertible M) -> ((eq (M *m (inverse M)) (eye
    n)) /\ (eq ((inverse M) *m M) (eye n)))).

Definition fact_left_inverse_stated : Prop :=
  forall (n : nat) (M : 'M[R]_(n, n)) (L : 'M[R]_(n, n)), (0 < n)%N -> ((eq (L *m M) (eye n)) ->
    ((invertible M) /\ (invertible L))).

Definition fact_row_space_stated : Prop :=
  forall (m : nat) (n : nat) (p : nat) (A : 'M[R]_(n, m)) (B : 'M[R]_(p, m)), (0 < m)%N -> (0 < n)%N
    -> (0 < p)%N -> (((rank (col_mx A B)) = (rank A) :> R) -> (exists (X : 'M[R]_(p, n)), (eq (X *m
    A) B))).

Definition fact_rank_product_stated : Prop :=
  forall (m : nat) (n : nat) (p : nat) (A : 'M[R]_(n, m)) (B : 'M[R]_(m, p)), (0 < m)%N -> (0 < n)%N
    -> (0 < p)%N -> (((rank (A *m B)) <= (rank A)) /\ ((rank (A *m B)) <= (rank B)) /\ ((rank (eye
    m)) = (whole m) :> R)).

Definition fact_quadratic_form_stated : Prop :=
  forall (n : nat) (P : 'M[R]_(n, n)), (0 < n)%N -> (((eq P (trmx P)) /\ (forall (x : 'M[R]_(n, 1)),
    (0 <= (entry (((trmx x) *m P) *m x))))) -> (psd P)).

Definition fact_definite_form_stated : Prop :=
  forall (m : nat) (n : nat) (P : 'M[R]_(n, n)) (M : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N ->
    (((posdef P) /\ (psd (- (((trmx M) *m P) *m M)))) -> (eq M (zeros n m))).

Definition fact_definite_part_stated : Prop :=
  forall (n : nat) (M : 'M[R]_(n, n)), (0 < n)%N -> ((posdef (M + (trmx M))) -> (invertible M)).

Definition fact_margin_stated : Prop :=
  forall (n : nat) (P : 'M[R]_(n, n)) (Q : 'M[R]_(n, n)), (0 < n)%N -> (((posdef P) /\ (eq Q (trmx
    Q))) -> (exists (epsilon : R), ((0 < epsilon) /\ (posdef (P - (epsilon *: Q)))))).

Definition fact_square_root_stated : Prop :=
  forall (n : nat) (P : 'M[R]_(n, n)), (0 < n)%N -> ((psd P) -> (exists (S : 'M[R]_(n, n)),
    is_symmetric S /\ ((psd S) /\ (eq (S *m S) P)))).

Definition fact_cayley_hamilton_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (X : nat -> 'M[R]_(n, n)), (0 < n)%N -> (((eq (X 0%N) (eye n))
    /\ (forall (j : nat), (eq (X (j + 1)%N) (((X j%N) *m A) + ((charcoef A (j + 1)) *: (eye n))))))
    -> (eq (X n%N) (zeros n n))).

Definition fact_gelfand_decay_stated : Prop :=
  forall (N : nat) (n : nat) (F : 'I_N -> 'M[R]_(n, n)) (r : R), (0 < N)%N -> (0 < n)%N -> (((jsr
    (fun (i : 'I_N) => (F i))) < r) -> (exists (c : R), ((0 < c) /\ (forall (sigma : nat -> 'I_N) (k
    : nat), (all_le (map_mx absolute (iteri k (fun (j : nat) (Z : 'M[R]_(n, n)) => ((F (sigma j%N))
    *m Z)) (eye n))) ((c * (iteri k (fun (j : nat) (Z : R) => (r * Z)) 1)) *: (ones n n))))))).

Definition fact_gelfand_growth_stated : Prop :=
  forall (N : nat) (n : nat) (F : 'I_N -> 'M[R]_(n, n)) (r : R) (c : R), (0 < N)%N -> (0 < n)%N ->
    (((0 <= r) /\ (forall (sigma : nat -> 'I_N) (k : nat), (all_le (map_mx absolute (iteri k (fun (j
    : nat) (Z : 'M[R]_(n, n)) => ((F (sigma j%N)) *m Z)) (eye n))) ((c * (iteri k (fun (j : nat) (Z
    : R) => (r * Z)) 1)) *: (ones n n))))) -> ((jsr (fun (i : 'I_N) => (F i))) <= r)).

Definition fact_lyapunov_stated : Prop :=
  forall (N : nat) (n : nat) (F : 'I_N -> 'M[R]_(n, n)) (P : 'I_N -> 'M[R]_(n, n)), (0 < N)%N -> (0
    < n)%N -> ((forall (i : 'I_N) (j : 'I_N), ((posdef (P i)) /\ (posdef ((P i) - (((trmx (F i)) *m
    (P j)) *m (F i)))))) -> ((jsr (fun (i : 'I_N) => (F i))) < 1)).

Definition fact_lyapunov_converse_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)), (0 < n)%N -> (((rho A) < 1) -> (exists (P : 'M[R]_(n, n)),
    is_symmetric P /\ ((posdef P) /\ (eq (P - (((trmx A) *m P) *m A)) (eye n))))).

Definition fact_diagonal_lyapunov_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)), (0 < n)%N -> (((all_le (zeros n n) A) /\ ((rho A) < 1)) ->
    (exists (P : 'M[R]_(n, n)), is_diagonal P /\ ((posdef P) /\ (posdef (P - (((trmx A) *m P) *m
    A)))))).

Definition fact_neumann_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)), (0 < n)%N -> (((all_le (zeros n n) A) /\ ((rho A) < 1)) ->
    ((invertible ((eye n) - A)) /\ (all_le (zeros n n) (inverse ((eye n) - A))))).

Definition fact_compact_stated : Prop :=
  forall (n : nat) (S : ('cV[R]_n -> Prop)) (c : 'M[R]_(n, 1)), (0 < n)%N -> is_compact S -> (exists
    (a : 'M[R]_(n, 1)), ((S a) /\ (forall (b : 'M[R]_(n, 1)), ((S b) -> ((entry ((trmx c) *m b)) <=
    (entry ((trmx c) *m a))))))).

Definition fact_rate_linear_stated : Prop :=
  forall (m : nat) (n : nat) (X : R -> 'M[R]_(n, m)) (F : R -> 'M[R]_(n, m)) (Y : R -> 'M[R]_(m, n))
    (G : R -> 'M[R]_(m, n)) (T : R), (0 < m)%N -> (0 < n)%N -> ((forall (A : 'M[R]_(n, m)) (B :
    'M[R]_(n, m)), (rate (fun (s : R) => (A + (s *: B))) (fun (s : R) => B) T)) /\ (((rate (fun (s :
    R) => (X s)) (fun (s : R) => (F s)) T) /\ (rate (fun (s : R) => (Y s)) (fun (s : R) => (G s))
    T)) -> (rate (fun (s : R) => ((X s) + (trmx (Y s)))) (fun (s : R) => ((F s) + (trmx (G s))))
    T))).

Definition fact_rate_product_stated : Prop :=
  forall (m : nat) (n : nat) (p : nat) (a : R -> R) (b : R -> R) (X : R -> 'M[R]_(n, m)) (F : R ->
    'M[R]_(n, m)) (Y : R -> 'M[R]_(m, p)) (G : R -> 'M[R]_(m, p)) (T : R), (0 < m)%N -> (0 < n)%N ->
    (0 < p)%N -> (((rate (fun (s : R) => (boxed (a s))) (fun (s : R) => (boxed (b s))) T) /\ (rate
    (fun (s : R) => (X s)) (fun (s : R) => (F s)) T) /\ (rate (fun (s : R) => (Y s)) (fun (s : R) =>
    (G s)) T)) -> (rate (fun (s : R) => (((a s) *: (X s)) *m (Y s))) (fun (s : R) => ((((b s) *: (X
    s)) *m (Y s)) + ((a s) *: (((F s) *m (Y s)) + ((X s) *m (G s)))))) T)).

Definition fact_rate_chain_stated : Prop :=
  forall (n : nat) (X : R -> 'M[R]_(n, 1)) (F : R -> 'M[R]_(n, 1)) (T : R), (0 < n)%N -> ((rate (fun
    (s : R) => (X s)) (fun (s : R) => (F s)) T) -> ((rate (fun (s : R) => (map_mx absolute (X s)))
    (fun (s : R) => ((diag (map_mx Num.sg (X s))) *m (F s))) T) /\ (rate (fun (s : R) => (map_mx exp
    (X s))) (fun (s : R) => ((diag (map_mx exp (X s))) *m (F s))) T) /\ (rate (fun (s : R) =>
    (map_mx sin (X s))) (fun (s : R) => ((diag (map_mx cos (X s))) *m (F s))) T) /\ (rate (fun (s :
    R) => (map_mx cos (X s))) (fun (s : R) => ((diag (- (map_mx sin (X s)))) *m (F s))) T))).

Definition fact_integral_stated : Prop :=
  forall (m : nat) (n : nat) (X : R -> 'M[R]_(n, m)) (F : R -> 'M[R]_(n, m)) (S : R) (T : R), (0 <
    m)%N -> (0 < n)%N -> (((rate (fun (s : R) => (X s)) (fun (s : R) => (F s)) T) /\ (0 <= S) /\ (S
    <= T)) -> (eq (integral (fun (s : R) => (F s)) S T) ((X T) - (X S)))).

Definition fact_bounded_in_time_stated : Prop :=
  forall (m : nat) (n : nat) (T : R), (0 < m)%N -> (0 < n)%N -> ((forall (X : R -> 'M[R]_(n, m)),
    is_signal X -> (exists (c : R), (forall (s : R), (((0 <= s) /\ (s <= T)) -> (all_le (map_mx
    absolute (X s)) (c *: (ones n m))))))) /\ (forall (X : R -> 'M[R]_(n, m)) (F : R -> 'M[R]_(n,
    m)), ((rate (fun (s : R) => (X s)) (fun (s : R) => (F s)) T) -> (exists (c : R), (forall (s :
    R), (((0 <= s) /\ (s <= T)) -> (all_le (map_mx absolute (X s)) (c *: (ones n m))))))))).

Definition fact_switching_stated : Prop :=
  forall (N : nat) (sigma : R -> 'I_N) (T : R), (0 < N)%N -> is_switching sigma -> ((0 <= T) ->
    (exists (m : nat) (t : nat -> R), (((t 0%N) = 0 :> R) /\ ((t m%N) <= T) /\ (forall (j : nat),
    (((whole j) < (whole m)) -> (((t j%N) < (t (j + 1)%N)) /\ ((differs (sigma (t j%N)) (sigma (t (j
    + 1)%N))) = 1 :> R) /\ (forall (s : R), ((((t j%N) <= s) /\ (s < (t (j + 1)%N))) -> ((differs
    (sigma s) (sigma (t j%N))) = 0 :> R)))))) /\ (forall (s : R), ((((t m%N) <= s) /\ (s <= T)) ->
    ((differs (sigma s) (sigma (t m%N))) = 0 :> R)))))).

Definition fact_comparison_stated : Prop :=
  forall (n : nat) (X : R -> 'M[R]_(n, 1)) (F : R -> 'M[R]_(n, 1)) (c : R) (S : R) (T : R), (0 <
    n)%N -> (((rate (fun (s : R) => (X s)) (fun (s : R) => (F s)) T) /\ (0 <= S) /\ (S <= T) /\
    (all_le (zeros n 1) (X S)) /\ (forall (s : R), (((S <= s) /\ (s < T)) -> (exists (a : R),
    (all_le (zeros n 1) (((F s) + (a *: (map_mx positive_part (X s)))) + ((c *: (ones n n)) *m
    (map_mx negative_part (X s))))))))) -> (all_le (zeros n 1) (X T))).

Definition fact_expm_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (a : R) (b : R), (0 < n)%N -> ((eq (expm (0 *: A)) (eye n)) /\
    (eq (A *m (expm (a *: A))) ((expm (a *: A)) *m A)) /\ (eq (expm ((a + b) *: A)) ((expm (a *: A))
    *m (expm (b *: A))))).

Definition fact_rate_expm_stated : Prop :=
  forall (n : nat) (a : R -> R) (b : R -> R) (A : 'M[R]_(n, n)) (T : R), (0 < n)%N -> ((rate (fun (s
    : R) => (boxed (a s))) (fun (s : R) => (boxed (b s))) T) -> (rate (fun (s : R) => (expm ((a s)
    *: A))) (fun (s : R) => (((b s) *: (expm ((a s) *: A))) *m A)) T)).

Definition fact_lyapunov_in_time_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (P : 'M[R]_(n, n)) (a : R), (0 < n)%N -> (((posdef P) /\
    (posdef (- ((((trmx A) *m P) + (P *m A)) - ((2%:R * a) *: P))))) -> ((abscissa A) < a)).

Definition fact_lyapunov_converse_in_time_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (a : R), (0 < n)%N -> (((abscissa A) < a) -> (exists (P :
    'M[R]_(n, n)), is_symmetric P /\ ((posdef P) /\ (eq ((((trmx A) *m P) + (P *m A)) - ((2%:R * a)
    *: P)) (- (eye n)))))).

Definition fact_perron_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (c : R), (0 < n)%N -> ((all_le (zeros n n) (A + (c *: (eye
    n)))) -> ((rho (A + (c *: (eye n)))) = ((abscissa A) + c) :> R)).

Definition signs_matrix_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N -> (((eq A (zeros n m)) ->
    ((all_le (zeros n m) A) /\ (eq A (zeros n m)))) /\ ((all_le (zeros n m) A) -> ((all_le (zeros n
    m) A))) /\ ((all_lt (zeros n m) A) -> ((all_le (zeros n m) A) /\ (all_lt (zeros n m) A)))).

Definition signs_square_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)), (0 < n)%N -> (((eq A (zeros n n)) -> ((all_le (zeros n n) A)
    /\ (psd A) /\ (eq A (zeros n n)))) /\ ((all_le (zeros n n) A) -> ((all_le (zeros n n) A))) /\
    ((all_lt (zeros n n) A) -> ((all_le (zeros n n) A) /\ (all_lt (zeros n n) A))) /\ ((psd A) ->
    ((psd A))) /\ ((posdef A) -> ((posdef A) /\ (psd A)))).

Definition signs_diagonal_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)), (0 < n)%N -> is_diagonal A -> (((eq A (zeros n n)) ->
    ((all_le (zeros n n) A) /\ (psd A) /\ (eq A (zeros n n)))) /\ ((all_le (zeros n n) A) ->
    ((all_le (zeros n n) A) /\ (psd A))) /\ ((all_lt (zeros n n) A) -> ((all_le (zeros n n) A) /\
    (all_lt (zeros n n) A) /\ (psd A))) /\ ((psd A) -> ((all_le (zeros n n) A) /\ (psd A))) /\
    ((posdef A) -> ((posdef A) /\ (all_le (zeros n n) A) /\ (psd A)))).

Definition signs_scalar_stated : Prop :=
  forall (a : R), (((a = 0 :> R) -> ((0 <= a) /\ (psd (boxed a)) /\ (a = 0 :> R))) /\ ((0 <= a) ->
    ((0 <= a) /\ (psd (boxed a)))) /\ ((0 < a) -> ((posdef (boxed a)) /\ (0 <= a) /\ (0 < a) /\ (psd
    (boxed a)))) /\ ((psd (boxed a)) -> ((0 <= a) /\ (psd (boxed a)))) /\ ((posdef (boxed a)) ->
    ((posdef (boxed a)) /\ (0 <= a) /\ (0 < a) /\ (psd (boxed a))))).

Definition signs_sum_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, m)) (B : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N -> (((eq
    A (zeros n m)) -> ((eq B (zeros n m)) -> ((all_le (zeros n m) (A + B)) /\ (eq (A + B) (zeros n
    m))))) /\ ((eq A (zeros n m)) -> ((all_le (zeros n m) B) -> ((all_le (zeros n m) (A + B))))) /\
    ((eq A (zeros n m)) -> ((all_lt (zeros n m) B) -> ((all_le (zeros n m) (A + B)) /\ (all_lt
    (zeros n m) (A + B))))) /\ ((all_le (zeros n m) A) -> ((eq B (zeros n m)) -> ((all_le (zeros n
    m) (A + B))))) /\ ((all_le (zeros n m) A) -> ((all_le (zeros n m) B) -> ((all_le (zeros n m) (A
    + B))))) /\ ((all_le (zeros n m) A) -> ((all_lt (zeros n m) B) -> ((all_le (zeros n m) (A + B))
    /\ (all_lt (zeros n m) (A + B))))) /\ ((all_lt (zeros n m) A) -> ((eq B (zeros n m)) -> ((all_le
    (zeros n m) (A + B)) /\ (all_lt (zeros n m) (A + B))))) /\ ((all_lt (zeros n m) A) -> ((all_le
    (zeros n m) B) -> ((all_le (zeros n m) (A + B)) /\ (all_lt (zeros n m) (A + B))))) /\ ((all_lt
    (zeros n m) A) -> ((all_lt (zeros n m) B) -> ((all_le (zeros n m) (A + B)) /\ (all_lt (zeros n
    m) (A + B)))))).

Definition signs_square_sum_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (B : 'M[R]_(n, n)), (0 < n)%N -> (((eq A (zeros n n)) -> ((eq
    B (zeros n n)) -> ((all_le (zeros n n) (A + B)) /\ (psd (A + B)) /\ (eq (A + B) (zeros n n)))))
    /\ ((eq A (zeros n n)) -> ((all_le (zeros n n) B) -> ((all_le (zeros n n) (A + B))))) /\ ((eq A
    (zeros n n)) -> ((all_lt (zeros n n) B) -> ((all_le (zeros n n) (A + B)) /\ (all_lt (zeros n n)
    (A + B))))) /\ ((eq A (zeros n n)) -> ((psd B) -> ((psd (A + B))))) /\ ((eq A (zeros n n)) ->
    ((posdef B) -> ((posdef (A + B)) /\ (psd (A + B))))) /\ ((all_le (zeros n n) A) -> ((eq B (zeros
    n n)) -> ((all_le (zeros n n) (A + B))))) /\ ((all_le (zeros n n) A) -> ((all_le (zeros n n) B)
    -> ((all_le (zeros n n) (A + B))))) /\ ((all_le (zeros n n) A) -> ((all_lt (zeros n n) B) ->
    ((all_le (zeros n n) (A + B)) /\ (all_lt (zeros n n) (A + B))))) /\ ((all_lt (zeros n n) A) ->
    ((eq B (zeros n n)) -> ((all_le (zeros n n) (A + B)) /\ (all_lt (zeros n n) (A + B))))) /\
    ((all_lt (zeros n n) A) -> ((all_le (zeros n n) B) -> ((all_le (zeros n n) (A + B)) /\ (all_lt
    (zeros n n) (A + B))))) /\ ((all_lt (zeros n n) A) -> ((all_lt (zeros n n) B) -> ((all_le (zeros
    n n) (A + B)) /\ (all_lt (zeros n n) (A + B))))) /\ ((psd A) -> ((eq B (zeros n n)) -> ((psd (A
    + B))))) /\ ((psd A) -> ((psd B) -> ((psd (A + B))))) /\ ((psd A) -> ((posdef B) -> ((posdef (A
    + B)) /\ (psd (A + B))))) /\ ((posdef A) -> ((eq B (zeros n n)) -> ((posdef (A + B)) /\ (psd (A
    + B))))) /\ ((posdef A) -> ((psd B) -> ((posdef (A + B)) /\ (psd (A + B))))) /\ ((posdef A) ->
    ((posdef B) -> ((posdef (A + B)) /\ (psd (A + B)))))).

Definition signs_product_stated : Prop :=
  forall (m : nat) (n : nat) (p : nat) (A : 'M[R]_(n, m)) (B : 'M[R]_(m, p)), (0 < m)%N -> (0 < n)%N
    -> (0 < p)%N -> (((eq B (zeros m p)) -> ((all_le (zeros n p) (A *m B)) /\ (eq (A *m B) (zeros n
    p)))) /\ ((eq A (zeros n m)) -> ((all_le (zeros n p) (A *m B)) /\ (eq (A *m B) (zeros n p)))) /\
    ((eq A (zeros n m)) -> ((eq B (zeros m p)) -> ((all_le (zeros n p) (A *m B)) /\ (eq (A *m B)
    (zeros n p))))) /\ ((eq A (zeros n m)) -> ((all_le (zeros m p) B) -> ((all_le (zeros n p) (A *m
    B)) /\ (eq (A *m B) (zeros n p))))) /\ ((eq A (zeros n m)) -> ((all_lt (zeros m p) B) ->
    ((all_le (zeros n p) (A *m B)) /\ (eq (A *m B) (zeros n p))))) /\ ((all_le (zeros n m) A) ->
    ((eq B (zeros m p)) -> ((all_le (zeros n p) (A *m B)) /\ (eq (A *m B) (zeros n p))))) /\
    ((all_le (zeros n m) A) -> ((all_le (zeros m p) B) -> ((all_le (zeros n p) (A *m B))))) /\
    ((all_le (zeros n m) A) -> ((all_lt (zeros m p) B) -> ((all_le (zeros n p) (A *m B))))) /\
    ((all_lt (zeros n m) A) -> ((eq B (zeros m p)) -> ((all_le (zeros n p) (A *m B)) /\ (eq (A *m B)
    (zeros n p))))) /\ ((all_lt (zeros n m) A) -> ((all_le (zeros m p) B) -> ((all_le (zeros n p) (A
    *m B))))) /\ ((all_lt (zeros n m) A) -> ((all_lt (zeros m p) B) -> ((all_le (zeros n p) (A *m
    B)) /\ (all_lt (zeros n p) (A *m B)))))).

Definition signs_square_product_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (B : 'M[R]_(n, n)), (0 < n)%N -> (((eq B (zeros n n)) ->
    ((all_le (zeros n n) (A *m B)) /\ (psd (A *m B)) /\ (eq (A *m B) (zeros n n)))) /\ ((eq A (zeros
    n n)) -> ((all_le (zeros n n) (A *m B)) /\ (psd (A *m B)) /\ (eq (A *m B) (zeros n n)))) /\ ((eq
    A (zeros n n)) -> ((eq B (zeros n n)) -> ((all_le (zeros n n) (A *m B)) /\ (psd (A *m B)) /\ (eq
    (A *m B) (zeros n n))))) /\ ((eq A (zeros n n)) -> ((all_le (zeros n n) B) -> ((all_le (zeros n
    n) (A *m B)) /\ (psd (A *m B)) /\ (eq (A *m B) (zeros n n))))) /\ ((eq A (zeros n n)) ->
    ((all_lt (zeros n n) B) -> ((all_le (zeros n n) (A *m B)) /\ (psd (A *m B)) /\ (eq (A *m B)
    (zeros n n))))) /\ ((eq A (zeros n n)) -> ((psd B) -> ((all_le (zeros n n) (A *m B)) /\ (psd (A
    *m B)) /\ (eq (A *m B) (zeros n n))))) /\ ((eq A (zeros n n)) -> ((posdef B) -> ((all_le (zeros
    n n) (A *m B)) /\ (psd (A *m B)) /\ (eq (A *m B) (zeros n n))))) /\ ((all_le (zeros n n) A) ->
    ((eq B (zeros n n)) -> ((all_le (zeros n n) (A *m B)) /\ (psd (A *m B)) /\ (eq (A *m B) (zeros n
    n))))) /\ ((all_le (zeros n n) A) -> ((all_le (zeros n n) B) -> ((all_le (zeros n n) (A *m
    B))))) /\ ((all_le (zeros n n) A) -> ((all_lt (zeros n n) B) -> ((all_le (zeros n n) (A *m
    B))))) /\ ((all_lt (zeros n n) A) -> ((eq B (zeros n n)) -> ((all_le (zeros n n) (A *m B)) /\
    (psd (A *m B)) /\ (eq (A *m B) (zeros n n))))) /\ ((all_lt (zeros n n) A) -> ((all_le (zeros n
    n) B) -> ((all_le (zeros n n) (A *m B))))) /\ ((all_lt (zeros n n) A) -> ((all_lt (zeros n n) B)
    -> ((all_le (zeros n n) (A *m B)) /\ (all_lt (zeros n n) (A *m B))))) /\ ((psd A) -> ((eq B
    (zeros n n)) -> ((all_le (zeros n n) (A *m B)) /\ (psd (A *m B)) /\ (eq (A *m B) (zeros n n)))))
    /\ ((posdef A) -> ((eq B (zeros n n)) -> ((all_le (zeros n n) (A *m B)) /\ (psd (A *m B)) /\ (eq
    (A *m B) (zeros n n)))))).

Definition signs_multiple_stated : Prop :=
  forall (n : nat) (a : R) (A : 'M[R]_(n, n)), (0 < n)%N -> (((eq A (zeros n n)) -> ((all_le (zeros
    n n) (a *: A)) /\ (psd (a *: A)) /\ (eq (a *: A) (zeros n n)))) /\ ((a = 0 :> R) -> ((all_le
    (zeros n n) (a *: A)) /\ (psd (a *: A)) /\ (eq (a *: A) (zeros n n)))) /\ ((a = 0 :> R) -> ((eq
    A (zeros n n)) -> ((all_le (zeros n n) (a *: A)) /\ (psd (a *: A)) /\ (eq (a *: A) (zeros n
    n))))) /\ ((a = 0 :> R) -> ((all_le (zeros n n) A) -> ((all_le (zeros n n) (a *: A)) /\ (psd (a
    *: A)) /\ (eq (a *: A) (zeros n n))))) /\ ((a = 0 :> R) -> ((all_lt (zeros n n) A) -> ((all_le
    (zeros n n) (a *: A)) /\ (psd (a *: A)) /\ (eq (a *: A) (zeros n n))))) /\ ((a = 0 :> R) ->
    ((psd A) -> ((all_le (zeros n n) (a *: A)) /\ (psd (a *: A)) /\ (eq (a *: A) (zeros n n))))) /\
    ((a = 0 :> R) -> ((posdef A) -> ((all_le (zeros n n) (a *: A)) /\ (psd (a *: A)) /\ (eq (a *: A)
    (zeros n n))))) /\ ((0 <= a) -> ((eq A (zeros n n)) -> ((all_le (zeros n n) (a *: A)) /\ (psd (a
    *: A)) /\ (eq (a *: A) (zeros n n))))) /\ ((0 <= a) -> ((all_le (zeros n n) A) -> ((all_le
    (zeros n n) (a *: A))))) /\ ((0 <= a) -> ((all_lt (zeros n n) A) -> ((all_le (zeros n n) (a *:
    A))))) /\ ((0 <= a) -> ((psd A) -> ((psd (a *: A))))) /\ ((0 <= a) -> ((posdef A) -> ((psd (a *:
    A))))) /\ ((0 < a) -> ((eq A (zeros n n)) -> ((all_le (zeros n n) (a *: A)) /\ (psd (a *: A)) /\
    (eq (a *: A) (zeros n n))))) /\ ((0 < a) -> ((all_le (zeros n n) A) -> ((all_le (zeros n n) (a
    *: A))))) /\ ((0 < a) -> ((all_lt (zeros n n) A) -> ((all_le (zeros n n) (a *: A)) /\ (all_lt
    (zeros n n) (a *: A))))) /\ ((0 < a) -> ((psd A) -> ((psd (a *: A))))) /\ ((0 < a) -> ((posdef
    A) -> ((posdef (a *: A)) /\ (psd (a *: A)))))).

Definition signs_transpose_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)), (0 < n)%N -> (((eq A (zeros n n)) -> ((all_le (zeros n n)
    (trmx A)) /\ (psd (trmx A)) /\ (eq (trmx A) (zeros n n)))) /\ ((all_le (zeros n n) A) ->
    ((all_le (zeros n n) (trmx A)))) /\ ((all_lt (zeros n n) A) -> ((all_le (zeros n n) (trmx A)) /\
    (all_lt (zeros n n) (trmx A)))) /\ ((psd A) -> ((psd (trmx A)))) /\ ((posdef A) -> ((posdef
    (trmx A)) /\ (psd (trmx A))))).

Definition signs_congruence_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, n)) (S : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N -> (((eq
    A (zeros n n)) -> ((all_le (zeros m m) (((trmx S) *m A) *m S)) /\ (psd (((trmx S) *m A) *m S))
    /\ (eq (((trmx S) *m A) *m S) (zeros m m)))) /\ ((psd A) -> ((psd (((trmx S) *m A) *m S)))) /\
    ((posdef A) -> ((psd (((trmx S) *m A) *m S))))).

Definition signs_principal_cell_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, n)) (B : 'M[R]_(n, m)) (C : 'M[R]_(m, n)) (D : 'M[R]_(m,
    m)), (0 < m)%N -> (0 < n)%N -> (((eq (col_mx (row_mx A B) (row_mx C D)) (zeros (n + m) (n + m)))
    -> ((all_le (zeros m m) D) /\ (psd D) /\ (eq D (zeros m m)))) /\ ((all_le (zeros (n + m) (n +
    m)) (col_mx (row_mx A B) (row_mx C D))) -> ((all_le (zeros m m) D))) /\ ((all_lt (zeros (n + m)
    (n + m)) (col_mx (row_mx A B) (row_mx C D))) -> ((all_le (zeros m m) D) /\ (all_lt (zeros m m)
    D))) /\ ((psd (col_mx (row_mx A B) (row_mx C D))) -> ((psd D))) /\ ((posdef (col_mx (row_mx A B)
    (row_mx C D))) -> ((posdef D) /\ (psd D)))).

Definition signs_other_cell_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (B : 'M[R]_(n, n)) (C : 'M[R]_(n, n)) (D : 'M[R]_(n, n)), (0 <
    n)%N -> (((eq (col_mx (row_mx A B) (row_mx C D)) (zeros (n + n) (n + n))) -> ((all_le (zeros n
    n) B) /\ (psd B) /\ (eq B (zeros n n)))) /\ ((all_le (zeros (n + n) (n + n)) (col_mx (row_mx A
    B) (row_mx C D))) -> ((all_le (zeros n n) B))) /\ ((all_lt (zeros (n + n) (n + n)) (col_mx
    (row_mx A B) (row_mx C D))) -> ((all_le (zeros n n) B) /\ (all_lt (zeros n n) B)))).

Definition signs_row_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (B : 'M[R]_(n, n)), (0 < n)%N -> (((eq A (zeros n n)) -> ((eq
    B (zeros n n)) -> ((all_le (zeros n (n + n)) (row_mx A B)) /\ (eq (row_mx A B) (zeros n (n +
    n)))))) /\ ((eq A (zeros n n)) -> ((all_le (zeros n n) B) -> ((all_le (zeros n (n + n)) (row_mx
    A B))))) /\ ((eq A (zeros n n)) -> ((all_lt (zeros n n) B) -> ((all_le (zeros n (n + n)) (row_mx
    A B))))) /\ ((all_le (zeros n n) A) -> ((eq B (zeros n n)) -> ((all_le (zeros n (n + n)) (row_mx
    A B))))) /\ ((all_le (zeros n n) A) -> ((all_le (zeros n n) B) -> ((all_le (zeros n (n + n))
    (row_mx A B))))) /\ ((all_le (zeros n n) A) -> ((all_lt (zeros n n) B) -> ((all_le (zeros n (n +
    n)) (row_mx A B))))) /\ ((all_lt (zeros n n) A) -> ((eq B (zeros n n)) -> ((all_le (zeros n (n +
    n)) (row_mx A B))))) /\ ((all_lt (zeros n n) A) -> ((all_le (zeros n n) B) -> ((all_le (zeros n
    (n + n)) (row_mx A B))))) /\ ((all_lt (zeros n n) A) -> ((all_lt (zeros n n) B) -> ((all_le
    (zeros n (n + n)) (row_mx A B)) /\ (all_lt (zeros n (n + n)) (row_mx A B)))))).

Definition signs_column_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (B : 'M[R]_(n, n)), (0 < n)%N -> (((eq A (zeros n n)) -> ((eq
    B (zeros n n)) -> ((all_le (zeros (n + n) n) (col_mx A B)) /\ (eq (col_mx A B) (zeros (n + n)
    n))))) /\ ((eq A (zeros n n)) -> ((all_le (zeros n n) B) -> ((all_le (zeros (n + n) n) (col_mx A
    B))))) /\ ((eq A (zeros n n)) -> ((all_lt (zeros n n) B) -> ((all_le (zeros (n + n) n) (col_mx A
    B))))) /\ ((all_le (zeros n n) A) -> ((eq B (zeros n n)) -> ((all_le (zeros (n + n) n) (col_mx A
    B))))) /\ ((all_le (zeros n n) A) -> ((all_le (zeros n n) B) -> ((all_le (zeros (n + n) n)
    (col_mx A B))))) /\ ((all_le (zeros n n) A) -> ((all_lt (zeros n n) B) -> ((all_le (zeros (n +
    n) n) (col_mx A B))))) /\ ((all_lt (zeros n n) A) -> ((eq B (zeros n n)) -> ((all_le (zeros (n +
    n) n) (col_mx A B))))) /\ ((all_lt (zeros n n) A) -> ((all_le (zeros n n) B) -> ((all_le (zeros
    (n + n) n) (col_mx A B))))) /\ ((all_lt (zeros n n) A) -> ((all_lt (zeros n n) B) -> ((all_le
    (zeros (n + n) n) (col_mx A B)) /\ (all_lt (zeros (n + n) n) (col_mx A B)))))).

Definition signs_blocks_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, n)) (D : 'M[R]_(m, m)), (0 < m)%N -> (0 < n)%N -> (((eq
    A (zeros n n)) -> ((eq D (zeros m m)) -> ((all_le (zeros (n + m) (n + m)) (col_mx (row_mx A
    (zeros n m)) (row_mx (zeros m n) D))) /\ (psd (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n)
    D))) /\ (eq (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D)) (zeros (n + m) (n + m))))))
    /\ ((eq A (zeros n n)) -> ((all_le (zeros m m) D) -> ((all_le (zeros (n + m) (n + m)) (col_mx
    (row_mx A (zeros n m)) (row_mx (zeros m n) D)))))) /\ ((eq A (zeros n n)) -> ((all_lt (zeros m
    m) D) -> ((all_le (zeros (n + m) (n + m)) (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n)
    D)))))) /\ ((eq A (zeros n n)) -> ((psd D) -> ((psd (col_mx (row_mx A (zeros n m)) (row_mx
    (zeros m n) D)))))) /\ ((eq A (zeros n n)) -> ((posdef D) -> ((psd (col_mx (row_mx A (zeros n
    m)) (row_mx (zeros m n) D)))))) /\ ((all_le (zeros n n) A) -> ((eq D (zeros m m)) -> ((all_le
    (zeros (n + m) (n + m)) (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D)))))) /\ ((all_le
    (zeros n n) A) -> ((all_le (zeros m m) D) -> ((all_le (zeros (n + m) (n + m)) (col_mx (row_mx A
    (zeros n m)) (row_mx (zeros m n) D)))))) /\ ((all_le (zeros n n) A) -> ((all_lt (zeros m m) D)
    -> ((all_le (zeros (n + m) (n + m)) (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D))))))
    /\ ((all_lt (zeros n n) A) -> ((eq D (zeros m m)) -> ((all_le (zeros (n + m) (n + m)) (col_mx
    (row_mx A (zeros n m)) (row_mx (zeros m n) D)))))) /\ ((all_lt (zeros n n) A) -> ((all_le (zeros
    m m) D) -> ((all_le (zeros (n + m) (n + m)) (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n)
    D)))))) /\ ((all_lt (zeros n n) A) -> ((all_lt (zeros m m) D) -> ((all_le (zeros (n + m) (n +
    m)) (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D)))))) /\ ((psd A) -> ((eq D (zeros m
    m)) -> ((psd (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D)))))) /\ ((psd A) -> ((psd D)
    -> ((psd (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D)))))) /\ ((psd A) -> ((posdef D)
    -> ((psd (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D)))))) /\ ((posdef A) -> ((eq D
    (zeros m m)) -> ((psd (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D)))))) /\ ((posdef A)
    -> ((psd D) -> ((psd (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D)))))) /\ ((posdef A)
    -> ((posdef D) -> ((posdef (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D))) /\ (psd
    (col_mx (row_mx A (zeros n m)) (row_mx (zeros m n) D))))))).

Definition signs_evident_stated : Prop :=
  forall (N : nat) (m : nat) (n : nat) (A : 'M[R]_(n, m)) (M : 'M[R]_(n, n)) (v : 'M[R]_(n, 1)) (k :
    nat) (i : 'I_N) (j : 'I_N) (F : 'I_N -> 'M[R]_(n, n)), (0 < N)%N -> (0 < m)%N -> (0 < n)%N ->
    ((all_le (zeros n m) (map_mx absolute A)) /\ (all_le (zeros n m) (map_mx sqrt A)) /\ (all_le
    (zeros n m) (map_mx exp A)) /\ (all_le (zeros n m) (ones n m)) /\ (all_lt (zeros n m) (ones n
    m)) /\ (posdef (eye n)) /\ (all_le (zeros n n) (eye n)) /\ (psd (eye n)) /\ (all_le (zeros n n)
    (zeros n n)) /\ (psd (zeros n n)) /\ (eq (zeros n n) (zeros n n)) /\ (posdef (boxed (whole n)))
    /\ (0 <= (whole n)) /\ (0 < (whole n)) /\ (psd (boxed (whole n))) /\ (0 <= (whole k)) /\ (psd
    (boxed (whole k))) /\ (0 <= (rank A)) /\ (psd (boxed (rank A))) /\ (0 <= (rho M)) /\ (psd (boxed
    (rho M))) /\ (0 <= (jsr (fun (l : 'I_N) => (F l)))) /\ (psd (boxed (jsr (fun (l : 'I_N) => (F
    l))))) /\ (0 <= (differs i j)) /\ (psd (boxed (differs i j))) /\ (0 <= (mxtrace (map_mx absolute
    M))) /\ (psd (boxed (mxtrace (map_mx absolute M)))) /\ (all_le (zeros n n) (diag (map_mx
    absolute v))) /\ (psd (diag (map_mx absolute v))) /\ (all_le (zeros n 1) (diagonal (map_mx
    absolute M))) /\ (all_le (zeros n m) ((map_mx absolute A) + (ones n m))) /\ (all_lt (zeros n m)
    ((map_mx absolute A) + (ones n m))) /\ (all_le (zeros n m) ((whole n) *: (ones n m))) /\ (all_lt
    (zeros n m) ((whole n) *: (ones n m))) /\ (all_le (zeros n m) ((whole k) *: (ones n m)))).

Definition normal_ring_stated : Prop :=
  forall (m : nat) (n : nat) (p : nat) (a : R) (A : 'M[R]_(n, m)) (B : 'M[R]_(n, m)) (C : 'M[R]_(m,
    p)) (D : 'M[R]_(m, p)), (0 < m)%N -> (0 < n)%N -> (0 < p)%N -> ((eq ((A + B) *m (C - D)) ((((A
    *m C) + ((- 1) *: (A *m D))) + (B *m C)) + ((- 1) *: (B *m D)))) /\ (eq (A *m (a *: C)) (a *: (A
    *m C))) /\ (eq (((eye n) *m A) *m (eye m)) A) /\ (eq (A - A) (zeros n m)) /\ (eq (- (A + (zeros
    n m))) ((- 1) *: A)) /\ (eq (trmx (A *m C)) ((trmx C) *m (trmx A))) /\ (eq (trmx (trmx (A + B)))
    (A + B)) /\ (eq (a^-1 *: A) (a^-1 *: A)) /\ (eq (2%:R^-1 *: A) ((1 / 2%:R) *: A))).

Definition normal_stretches_stated : Prop :=
  forall (m : nat) (n : nat) (p : nat) (x : 'M[R]_(n, 1)) (y : 'M[R]_(m, 1)) (z : 'M[R]_(p, 1)) (A :
    'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N -> (0 < p)%N -> (((entry (((trmx x) *m A) *m y)) = (entry
    (((trmx x) *m A) *m y)) :> R) /\ ((entry (((trmx y) *m (trmx A)) *m x)) = (entry (((trmx x) *m
    A) *m y)) :> R) /\ (eq ((((z *m (trmx x)) *m A) *m y) *m (trmx z)) ((entry (((trmx x) *m A) *m
    y)) *: (z *m (trmx z))))).

Definition normal_structure_stated : Prop :=
  forall (n : nat) (S : 'M[R]_(n, n)) (D : 'M[R]_(n, n)) (E : 'M[R]_(n, n)), (0 < n)%N ->
    is_symmetric S -> is_diagonal D -> is_diagonal E -> ((eq (trmx S) S) /\ (eq (trmx D) D) /\ (eq
    (D *m E) (D *m E)) /\ (eq (E *m D) (D *m E))).

Definition normal_blocks_stated : Prop :=
  forall (m : nat) (n : nat) (p : nat) (A : 'M[R]_(n, n)) (B : 'M[R]_(n, m)) (C : 'M[R]_(m, n)) (D :
    'M[R]_(m, m)) (X : 'M[R]_(n, p)) (Y : 'M[R]_(m, p)), (0 < m)%N -> (0 < n)%N -> (0 < p)%N -> ((eq
    ((col_mx (row_mx A B) (row_mx C D)) *m (col_mx X Y)) (col_mx ((A *m X) + (B *m Y)) ((C *m X) +
    (D *m Y)))) /\ (eq (trmx (col_mx (row_mx A B) (row_mx C D))) (col_mx (row_mx (trmx A) (trmx C))
    (row_mx (trmx B) (trmx D)))) /\ (eq ((col_mx X Y) + (col_mx X Y)) (col_mx (2%:R *: X) (2%:R *:
    Y))) /\ (eq (eye (n + m)) (col_mx (row_mx (eye n) (zeros n m)) (row_mx (zeros m n) (eye m)))) /\
    (eq (map_mx absolute (col_mx X Y)) (col_mx (map_mx absolute X) (map_mx absolute Y))) /\
    ((mxtrace (col_mx (row_mx A B) (row_mx C D))) = ((mxtrace A) + (mxtrace D)) :> R)).

Definition normal_ones_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, m)) (k : nat), (0 < m)%N -> (0 < n)%N -> ((eq (ones n m)
    ((ones n 1) *m (trmx (ones m 1)))) /\ ((whole n) = (entry ((trmx (ones n 1)) *m (ones n 1))) :>
    R) /\ ((whole (k + 1)) = (1 + (whole k)) :> R)).

Definition normal_absolute_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, m)), (0 < m)%N -> (0 < n)%N -> ((eq (map_mx absolute ((-
    2%:R) *: A)) (2%:R *: (map_mx absolute A))) /\ (eq (map_mx absolute (map_mx absolute A)) (map_mx
    absolute A)) /\ (eq (map_mx absolute (- (map_mx absolute A))) (map_mx absolute A)) /\ (eq
    (map_mx positive_part A) (((1 / 2%:R) *: A) + ((1 / 2%:R) *: (map_mx absolute A)))) /\ (eq
    (map_mx negative_part A) (((- 1 / 2%:R) *: A) + ((1 / 2%:R) *: (map_mx absolute A))))).

Definition normal_transposed_functions_stated : Prop :=
  forall (m : nat) (n : nat) (A : 'M[R]_(n, m)) (S : 'M[R]_(n, n)), (0 < m)%N -> (0 < n)%N ->
    is_symmetric S -> ((eq (map_mx absolute (trmx A)) (trmx (map_mx absolute A))) /\ (eq (trmx
    (map_mx absolute S)) (map_mx absolute S)) /\ (eq (map_mx absolute (zeros n m)) (zeros n m)) /\
    (eq (map_mx positive_part (trmx A)) (((1 / 2%:R) *: (trmx A)) + ((1 / 2%:R) *: (trmx (map_mx
    absolute A))))) /\ (eq (trmx (map_mx positive_part S)) (((1 / 2%:R) *: S) + ((1 / 2%:R) *:
    (map_mx absolute S)))) /\ (eq (map_mx positive_part (zeros n m)) (zeros n m)) /\ (eq (map_mx
    negative_part (trmx A)) (((- 1 / 2%:R) *: (trmx A)) + ((1 / 2%:R) *: (trmx (map_mx absolute
    A))))) /\ (eq (trmx (map_mx negative_part S)) (((- 1 / 2%:R) *: S) + ((1 / 2%:R) *: (map_mx
    absolute S)))) /\ (eq (map_mx negative_part (zeros n m)) (zeros n m)) /\ (eq (map_mx Num.sg
    (trmx A)) (trmx (map_mx Num.sg A))) /\ (eq (trmx (map_mx Num.sg S)) (map_mx Num.sg S)) /\ (eq
    (map_mx Num.sg (zeros n m)) (zeros n m)) /\ (eq (map_mx sqrt (trmx A)) (trmx (map_mx sqrt A)))
    /\ (eq (trmx (map_mx sqrt S)) (map_mx sqrt S)) /\ (eq (map_mx sqrt (zeros n m)) (zeros n m)) /\
    (eq (map_mx ln (trmx A)) (trmx (map_mx ln A))) /\ (eq (trmx (map_mx ln S)) (map_mx ln S)) /\ (eq
    (map_mx ln (zeros n m)) (map_mx ln (zeros n m))) /\ (eq (map_mx sin (trmx A)) (trmx (map_mx sin
    A))) /\ (eq (trmx (map_mx sin S)) (map_mx sin S)) /\ (eq (map_mx sin (zeros n m)) (zeros n m))
    /\ (eq (map_mx cos (trmx A)) (trmx (map_mx cos A))) /\ (eq (trmx (map_mx cos S)) (map_mx cos S))
    /\ (eq (map_mx cos (zeros n m)) (map_mx cos (zeros n m))) /\ (eq (map_mx exp (trmx A)) (trmx
    (map_mx exp A))) /\ (eq (trmx (map_mx exp S)) (map_mx exp S)) /\ (eq (map_mx exp (zeros n m))
    (map_mx exp (zeros n m))) /\ (eq (map_mx tanh (trmx A)) (trmx (map_mx tanh A))) /\ (eq (trmx
    (map_mx tanh S)) (map_mx tanh S)) /\ (eq (map_mx tanh (zeros n m)) (zeros n m)) /\ (eq (map_mx
    GRing.inv (trmx A)) (trmx (map_mx GRing.inv A))) /\ (eq (trmx (map_mx GRing.inv S)) (map_mx
    GRing.inv S)) /\ (eq (map_mx GRing.inv (zeros n m)) (map_mx GRing.inv (zeros n m)))).

Definition normal_inverse_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (S : 'M[R]_(n, n)), (0 < n)%N -> is_symmetric S -> ((eq
    (inverse (trmx A)) (trmx (inverse A))) /\ (eq (trmx (inverse S)) (inverse S)) /\ (eq (inverse
    (zeros n n)) (zeros n n))).

Definition normal_linear_stated : Prop :=
  forall (n : nat) (a : R) (u : 'M[R]_(n, 1)) (v : 'M[R]_(n, 1)) (A : 'M[R]_(n, n)) (B : 'M[R]_(n,
    n)), (0 < n)%N -> ((eq (diag ((a *: u) + v)) ((diag v) + (a *: (diag u)))) /\ (eq (diagonal ((a
    *: A) + B)) ((diagonal B) + (a *: (diagonal A)))) /\ ((mxtrace ((a *: A) + B)) = ((a * (mxtrace
    A)) + (mxtrace B)) :> R) /\ (eq (diag (ones n 1)) (eye n)) /\ (eq (trmx (diag v)) (diag v)) /\
    (eq (diagonal (trmx A)) (diagonal A)) /\ ((mxtrace (trmx A)) = (mxtrace A) :> R)).

Definition normal_traces_stated : Prop :=
  forall (m : nat) (n : nat) (D : 'M[R]_(n, n)) (A : 'M[R]_(n, m)) (B : 'M[R]_(m, n)) (u : 'M[R]_(n,
    1)) (v : 'M[R]_(n, 1)), (0 < m)%N -> (0 < n)%N -> is_diagonal D -> ((eq (diagonal D) (D *m (ones
    n 1))) /\ ((mxtrace D) = (entry (((trmx (ones n 1)) *m D) *m (ones n 1))) :> R) /\ ((mxtrace (A
    *m B)) = (mxtrace (A *m B)) :> R) /\ ((mxtrace (B *m A)) = (mxtrace (A *m B)) :> R) /\ ((mxtrace
    (u *m (trmx v))) = (entry ((trmx u) *m v)) :> R)).

Definition normal_opaque_stated : Prop :=
  forall (N : nat) (m : nat) (n : nat) (A : 'M[R]_(n, m)) (M : 'M[R]_(n, n)) (i : 'I_N) (j : 'I_N),
    (0 < N)%N -> (0 < m)%N -> (0 < n)%N -> (((rank A) = (rank A) :> R) /\ ((rank (trmx A)) = (rank
    A) :> R) /\ ((charcoef M 0) = 1 :> R) /\ ((jsr (fun (l : 'I_1) => M)) = (jsr (fun (l : 'I_1) =>
    M)) :> R) /\ ((rho M) = (jsr (fun (l : 'I_1) => M)) :> R) /\ ((differs i j) = (differs i j) :>
    R) /\ ((differs j i) = (differs i j) :> R) /\ ((differs i i) = 0 :> R) /\ (eq (nth 0 [:: A; (-
    A)] 1) ((- 1) *: A))).

Definition normal_entrywise_products_stated : Prop :=
  forall (m : nat) (n : nat) (u : 'M[R]_(n, 1)) (v : 'M[R]_(n, 1)) (A : 'M[R]_(n, m)) (B : 'M[R]_(n,
    m)), (0 < m)%N -> (0 < n)%N -> ((eq (times u v) ((diag u) *m v)) /\ (eq (times (trmx u) (trmx
    v)) ((trmx u) *m (diag v))) /\ (eq (times A B) (times A B)) /\ (eq (times B A) (times A B)) /\
    ((largest A) = (largest A) :> R) /\ ((largest (trmx A)) = (largest A) :> R)).

Definition normal_folds_stated : Prop :=
  forall (n : nat) (A : 'M[R]_(n, n)) (k : nat), (0 < n)%N -> ((eq (iteri 0 (fun (j : nat) (Z :
    'M[R]_(n, n)) => (A *m Z)) (eye n)) (eye n)) /\ (eq (iteri 2 (fun (j : nat) (Z : 'M[R]_(n, n))
    => (A *m Z)) (eye n)) (A *m A)) /\ (eq (iteri (k + 1) (fun (j : nat) (Z : 'M[R]_(n, n)) => (A *m
    Z)) (eye n)) (A *m (iteri k (fun (j : nat) (Z : 'M[R]_(n, n)) => (A *m Z)) (eye n))))).

Definition normal_kept_diagonal_stated : Prop :=
  forall (n : nat) (D : 'M[R]_(n, n)), (0 < n)%N -> is_diagonal D -> ((eq (map_mx absolute D) (diag
    (diagonal (map_mx absolute D)))) /\ (eq (map_mx positive_part D) (diag (diagonal (map_mx
    positive_part D)))) /\ (eq (map_mx negative_part D) (diag (diagonal (map_mx negative_part D))))
    /\ (eq (map_mx Num.sg D) (diag (diagonal (map_mx Num.sg D)))) /\ (eq (map_mx sqrt D) (diag
    (diagonal (map_mx sqrt D)))) /\ (eq (map_mx sin D) (diag (diagonal (map_mx sin D)))) /\ (eq
    (map_mx tanh D) (diag (diagonal (map_mx tanh D)))) /\ (eq (inverse D) (diag (diagonal (inverse
    D))))).
