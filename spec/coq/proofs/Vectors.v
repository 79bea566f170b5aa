(** Sparse vectors in exact arithmetic. Each operation is specified by its product with any vector. *)
Require Export Order.

Global Arguments Qplus : simpl never.
Global Arguments Qmult : simpl never.
Global Arguments Qminus : simpl never.
Global Arguments Qopp : simpl never.
Global Arguments Qinv : simpl never.

(** * Numbers, kept in lowest terms *)

Definition lowest (q : Q) : Q :=
  if (Qden q =? 1)%positive then q else
  let g := Z.gcd (Qnum q) (Zpos (Qden q)) in (Qnum q / g) # Z.to_pos (Zpos (Qden q) / g).

Lemma lowest_eq q : lowest q == q.
Proof.
  unfold lowest. destruct Pos.eqb; [reflexivity|]. destruct q as [n d]; cbn [Qnum Qden].
  pose proof (Z.gcd_nonneg n (Zpos d)). pose proof (Z.gcd_eq_0_r n (Zpos d)).
  destruct (Z.gcd_divide_l n (Zpos d)) as [a Ha], (Z.gcd_divide_r n (Zpos d)) as [b Hb].
  set (g := Z.gcd _ _) in *. clearbody g. assert (0 < g)%Z by nia. assert (0 < b)%Z by nia.
  unfold Qeq; cbn [Qnum Qden]. rewrite Ha, Hb, !Z.div_mul, Z2Pos.id by lia. ring.
Qed.

Definition is_one (q : Q) : bool := (Qnum q =? 1)%Z && (Qden q =? 1)%positive.
Definition add (a b : Q) : Q := if is_zero a then b else if is_zero b then a else lowest (a + b).
Definition mul (a b : Q) : Q := if is_one a then b else if is_one b then a else lowest (a * b).

Lemma is_one_eq q : is_one q = true -> q = 1.
Proof. destruct q. unfold is_one; cbn [QArith_base.Qnum QArith_base.Qden]. now intros [->%Z.eqb_eq ->%Pos.eqb_eq]%andb_prop. Qed.

Lemma add_eq a b : add a b == a + b.
Proof. unfold add. destruct (zero_spec a); [lra|]. destruct (zero_spec b); [lra|apply lowest_eq]. Qed.

Lemma mul_eq a b : mul a b == a * b.
Proof.
  unfold mul. destruct (is_one a) eqn:Ha; [apply is_one_eq in Ha as ->; ring|].
  destruct (is_one b) eqn:Hb; [apply is_one_eq in Hb as ->; ring|apply lowest_eq].
Qed.
Global Opaque add mul lowest.

(** * Sums *)

Fixpoint sum {A} (f : A -> Q) (l : list A) : Q :=
  match l with [] => 0 | a :: rest => f a + sum f rest end.

Lemma sum_ext {A} (f g : A -> Q) l : (forall a, In a l -> f a == g a) -> sum f l == sum g l.
Proof. induction l; simpl; intros H; [reflexivity|]. rewrite H, IHl; auto. reflexivity. Qed.

Lemma sum_zero {A} (f : A -> Q) l : (forall a, In a l -> f a == 0) -> sum f l == 0.
Proof. induction l; simpl; intros H; [reflexivity|]. rewrite H, IHl; auto. reflexivity. Qed.

Lemma sum_app {A} (f : A -> Q) l k : sum f (l ++ k) == sum f l + sum f k.
Proof. induction l; simpl; lra. Qed.

Lemma sum_map {A C} (f : C -> Q) (g : A -> C) l : sum f (map g l) = sum (fun a => f (g a)) l.
Proof. induction l; simpl; congruence. Qed.

Lemma sum_flat_map {A C} (f : C -> Q) (g : A -> list C) l :
  sum f (flat_map g l) == sum (fun a => sum f (g a)) l.
Proof. induction l; simpl; rewrite ?sum_app; lra. Qed.

Lemma sum_linear {A} (f g : A -> Q) c l : sum (fun a => f a + c * g a) l == sum f l + c * sum g l.
Proof. induction l; simpl; rewrite ?IHl; ring. Qed.

Section Products.
  Context {K : Type}.
  Implicit Types (m : list (K * Q)) (u v : K -> Q).

  Lemma dot_sum m v : dot m v = sum (fun e => snd e * v (fst e)) m.
  Proof. induction m as [|[]]; simpl; congruence. Qed.

  Lemma dot_ext_in m u v : (forall s q, In (s, q) m -> u s == v s) -> dot m u == dot m v.
  Proof. intros H. rewrite !dot_sum. apply sum_ext. intros [s q] Hs; simpl. now rewrite (H s q). Qed.

  Lemma dot_ext m u v : (forall s, u s == v s) -> dot m u == dot m v.
  Proof. auto using dot_ext_in. Qed.

  Lemma dot_zero m v : (forall s q, In (s, q) m -> v s == 0) -> dot m v == 0.
  Proof. intros H. rewrite dot_sum. apply sum_zero. intros [s q] Hs; simpl. rewrite (H s q Hs). ring. Qed.

  Lemma dot_app m k v : dot (m ++ k) v == dot m v + dot k v.
  Proof. rewrite !dot_sum. apply sum_app. Qed.

  Lemma dot_linear m u c v : dot m (fun s => u s + c * v s) == dot m u + c * dot m v.
  Proof. induction m as [|[]]; simpl; rewrite ?IHm; ring. Qed.

  Lemma dot_scaled m c v : dot m (fun s => c * v s) == c * dot m v.
  Proof. induction m as [|[]]; simpl; rewrite ?IHm; ring. Qed.

  Lemma dot_flat_map {A} (f : A -> list (K * Q)) l v :
    dot (flat_map f l) v == sum (fun a => dot (f a) v) l.
  Proof. induction l; simpl; rewrite ?dot_app; lra. Qed.

  (** [dot], in lowest terms. *)
  Fixpoint product m v : Q :=
    match m with
    | [] => 0
    | (s, q) :: rest => let x := v s in if is_zero x then product rest v else add (mul q x) (product rest v)
    end.

  Lemma product_eq m v : product m v == dot m v.
  Proof.
    induction m as [|[s q] m IH]; simpl; [reflexivity|].
    destruct (zero_spec (v s)) as [E|]; rewrite ?add_eq, ?mul_eq, IH, ?E; ring.
  Qed.

  Definition scale (c : Q) m : list (K * Q) :=
    if is_one c then m else map (fun e => (fst e, mul c (snd e))) m.

  Lemma dot_scale c m v : dot (scale c m) v == c * dot m v.
  Proof.
    unfold scale. destruct (is_one c) eqn:E; [apply is_one_eq in E as ->; ring|].
    induction m as [|[]]; simpl; rewrite ?IHm, ?mul_eq; ring.
  Qed.

  Definition push (s : K) (q : Q) m := if is_zero q then m else (s, q) :: m.

  Lemma dot_push s q m v : dot (push s q m) v == q * v s + dot m v.
  Proof. unfold push. destruct (zero_spec q) as [E|]; simpl; rewrite ?E; ring. Qed.

  Context `{Ordered K}.

  Fixpoint plus m : list (K * Q) -> list (K * Q) :=
    match m with
    | [] => fun k => k
    | a :: m' => fix inner k :=
        match k with
        | [] => m
        | b :: k' =>
            match compare (fst a) (fst b) with
            | Lt => a :: plus m' k
            | Eq => push (fst a) (add (snd a) (snd b)) (plus m' k')
            | Gt => b :: inner k'
            end
        end
    end.

  Lemma dot_plus v m : forall k, dot (plus m k) v == dot m v + dot k v.
  Proof.
    induction m as [|[s p] m IH]; [simpl; intros; ring|].
    induction k as [|[t q] k IHk]; [simpl; ring|]. simpl in *.
    destruct (compare s t) eqn:E; simpl; rewrite ?dot_push, ?add_eq, ?IH, ?IHk; simpl; try ring.
    apply compare_eq in E as ->. ring.
  Qed.

  Definition minus m k := plus m (scale (-1) k).

  Lemma dot_minus m k v : dot (minus m k) v == dot m v - dot k v.
  Proof. unfold minus. rewrite dot_plus, dot_scale. ring. Qed.

  Definition total {A} (f : A -> list (K * Q)) (l : list A) := balanced plus 64 (map f l).

  Lemma dot_total {A} (f : A -> _) l v : dot (total f l) v == sum (fun a => dot (f a) v) l.
  Proof.
    rewrite <- dot_flat_map, flat_map_concat_map.
    apply (balanced_sound plus (fun a b => dot a v == dot b v)); intros;
      rewrite ?dot_app, ?dot_plus; lra.
  Qed.

  (** The row [c] times the matrix with the rows [E]. *)
  Definition times {J} (c : list (J * Q)) (E : J -> list (K * Q)) :=
    total (fun e => scale (snd e) (E (fst e))) c.

  Lemma dot_times {J} (c : list (J * Q)) E v : dot (times c E) v == dot c (fun j => dot (E j) v).
  Proof. unfold times. rewrite dot_total. induction c as [|[]]; simpl; rewrite ?dot_scale; lra. Qed.
End Products.
Global Opaque scale plus minus total times product.

(** Keeps the entries of a row apart from those with another tag. *)
Definition tagged {T} (tag : T) (m : row) : list (T * N * Q) := map (fun e => (tag, fst e, snd e)) m.

Lemma dot_tagged {T} (keep : T -> bool) tag m (v : vector) :
  dot (tagged tag m) (fun k => if keep (fst k) then v (snd k) else 0) == if keep tag then dot m v else 0.
Proof. induction m as [|[]]; simpl; rewrite ?IHm; destruct (keep tag); ring. Qed.

Lemma entry_cons j q m i : entry ((j, q) :: m) i == (if (j =? i)%N then q else 0) + entry m i.
Proof. unfold entry; simpl. unfold unit_vector at 1. destruct N.eqb; ring. Qed.

Lemma entry_absent m i : ~ In i (map fst m) -> entry m i == 0.
Proof.
  intros H. apply dot_zero. intros s q Hs. unfold unit_vector.
  destruct (N.eqb_spec s i) as [->|]; [|reflexivity]. now apply (in_map fst) in Hs.
Qed.

(** A row as a table, for quick look-up. *)
Definition spread (m : row) : table Q :=
  fold_right (fun e t => put (fst e) (add (snd e) (get 0 t (fst e))) t) empty m.

Lemma get_spread m i : get 0 (spread m) i == entry m i.
Proof.
  induction m as [|[j q] m IH]; simpl; [now rewrite get_empty|].
  rewrite get_put, entry_cons, N.eqb_sym. destruct (N.eqb_spec j i) as [->|]; rewrite ?add_eq; lra.
Qed.

(** * Linear spaces *)

Lemma V_zero S : V S (fun _ => 0).
Proof.
  eapply V_equal; [apply (V_linear S _ (-1) _ (V_observed S 0) (V_observed S 0))|]. intros; simpl; ring.
Qed.
