(** Facts about weighted means, and about finitely many states. *)
Require Export Hidden Best.

Lemma dot_monotone {K} (m : list (K * Q)) u v :
  (forall s q, In (s, q) m -> 0 <= q /\ u s <= v s) -> dot m u <= dot m v.
Proof.
  induction m as [|[s q] m IH]; simpl; intros H; [lra|].
  destruct (H s q); auto. assert (dot m u <= dot m v) by auto. nra.
Qed.

Definition weighted {K} (c : Q) (m : list (K * Q)) := map (fun e => (fst e, c * snd e)) m.

Lemma dot_weighted {K} c (m : list (K * Q)) v : dot (weighted c m) v == c * dot m v.
Proof. induction m as [|[] m IH]; simpl; rewrite ?IH; ring. Qed.

Lemma in_weighted {K} c (m : list (K * Q)) k q : In (k, q) (weighted c m) -> exists r, In (k, r) m /\ q = c * r.
Proof. intros ([j r] & [= <- <-] & H)%in_map_iff. eauto. Qed.

Lemma all_or_one {A} (P R : A -> Prop) l :
  (forall a, In a l -> P a \/ R a) -> (forall a, In a l -> P a) \/ exists a, In a l /\ R a.
Proof.
  induction l as [|a l IH]; intros H; [now left|].
  destruct (H a) as [Pa|]; eauto with datatypes. destruct IH as [Pl|(b & ? & ?)]; eauto with datatypes.
  left. intros b [<-|]; auto.
Qed.

Section Mean.
  Context {n : N} {m : row} (Hm : stochastic n m).

  Lemma mean_constant c : dot m (fun _ => c) == c.
  Proof. rewrite (dot_ext m _ (fun _ => c * 1)), dot_scaled, (proj2 Hm) by (intros; ring). ring. Qed.

  Lemma mean_monotone u v : (forall t q, In (t, q) m -> u t <= v t) -> dot m u <= dot m v.
  Proof. intros H. apply dot_monotone. intros t q Ht. destruct (proj1 Hm t q Ht). split; [lra|eauto]. Qed.

  Lemma mean_at_most f c : (forall t q, In (t, q) m -> f t <= c) -> dot m f <= c.
  Proof. intros H. rewrite <- (mean_constant c). now apply mean_monotone. Qed.

  Lemma mean_at_least f c : (forall t q, In (t, q) m -> c <= f t) -> c <= dot m f.
  Proof. intros H. rewrite <- (mean_constant c). now apply mean_monotone. Qed.

  Lemma mean_is f c : (forall t q, In (t, q) m -> f t == c) -> dot m f == c.
  Proof. intros H. rewrite <- (mean_constant c). now apply dot_ext_in. Qed.

  Lemma mean_at_top f c : (forall t q, In (t, q) m -> f t <= c) -> c <= dot m f -> forall t q, In (t, q) m -> f t == c.
  Proof.
    intros H L t q Ht. rewrite <- (mean_constant c) in L.
    assert (K : forall l, incl l m -> dot l f <= dot l (fun _ => c)).
    { intros l Hl. apply dot_monotone. intros u r Hu%Hl. destruct (proj1 Hm u r Hu). split; [lra|eauto]. }
    destruct (proj1 Hm t q Ht) as [_ Hq]. specialize (H t q Ht). apply in_split in Ht as (a & b & E).
    rewrite E in L, K. rewrite !dot_app in L. simpl in L.
    assert (dot a f <= dot a (fun _ => c)) by auto with datatypes.
    assert (dot b f <= dot b (fun _ => c)) by auto with datatypes. nra.
  Qed.

  Lemma dot_opposite f : dot m (fun t => - f t) == - dot m f.
  Proof. rewrite (dot_ext m _ (fun t => -1 * f t)), dot_scaled by (intros; ring). ring. Qed.

  Lemma mean_at_bottom f c : (forall t q, In (t, q) m -> c <= f t) -> dot m f <= c -> forall t q, In (t, q) m -> f t == c.
  Proof.
    intros H L t q Ht. enough (- f t == - c) by lra. revert t q Ht. apply (mean_at_top (fun t => - f t)).
    - intros t q ?%H. lra.
    - rewrite dot_opposite. lra.
  Qed.

  Lemma mean_exceeded f c : c < dot m f -> exists t q, In (t, q) m /\ c < f t.
  Proof.
    intros L. destruct (all_or_one (fun e => f (fst e) <= c) (fun e => c < f (fst e)) m) as [H|([t q] & ?)]; eauto.
    - intros e _. lra.
    - enough (dot m f <= c) by lra. apply mean_at_most. intros t q. apply H.
  Qed.

  Lemma support_within (X : N -> bool) : (forall t q, In (t, q) m -> X t = true) <-> dot m (fun t => if X t then 0 else 1) == 0.
  Proof.
    split; [intros H; apply mean_is; now intros t q ->%H|]. intros H t q Ht.
    apply (mean_at_bottom (fun t => if X t then 0 else 1) 0) in Ht; [now destruct (X t)|intros u _ _; now destruct (X u)|lra].
  Qed.
End Mean.

Definition is_stochastic (n : N) (m : row) : bool :=
  forallb (fun e => (fst e <? n)%N && positive_number (snd e)) m && Qeq_bool (product m (fun _ => 1)) 1.

Lemma is_stochastic_sound n m : is_stochastic n m = true -> stochastic n m.
Proof.
  intros [H E%Qeq_bool_eq]%andb_prop. rewrite product_eq in E. split; trivial.
  intros t q [?%N.ltb_lt Hq]%(all_in H)%andb_prop. simpl in *. now destruct (positive_spec q).
Qed.

Lemma greatest_in {A} (f : A -> Q) l a : In a l -> exists b, In b l /\ forall c, In c l -> f c <= f b.
Proof.
  revert a. induction l as [|a [|b l] IH]; [easy| |]; intros _ _.
  - exists a. simpl. intuition (subst; lra).
  - destruct (IH b) as (c & Hc & H); [now left|].
    destruct (Qlt_le_dec (f c) (f a)); [exists a|exists c]; (split; [auto with datatypes|]); intros d [<-|?%H]; lra.
Qed.

(** A function is at most [c] if, wherever it is more, it is at most a mean that leads up the ranking [r]. *)
Lemma maximum_principle n (f r : vector) c :
  (forall s, (s < n)%N -> f s <= c \/
     exists m, stochastic n m /\ f s <= dot m f /\ exists t q, In (t, q) m /\ r s < r t) ->
  forall s, (s < n)%N -> f s <= c.
Proof.
  intros H s Hs%in_range. destruct (greatest_in f _ s Hs) as (a & Ha & Hf).
  destruct (greatest_in r (filter (fun t => Qeq_bool (f t) (f a)) (range n)) a) as (b & [Hb E%Qeq_bool_eq]%filter_In & Hr).
  { apply filter_In. now rewrite Qeq_bool_refl. }
  destruct (H b) as [|(m & Hm & L & t & q & Ht & R)]; [now apply in_range|specialize (Hf s Hs); lra|].
  assert (Hin : forall t q, In (t, q) m -> In t (range n)) by (intros; eapply in_range, Hm; eauto).
  enough (r t <= r b) by lra. apply Hr, filter_In. split; eauto.
  apply Qeq_bool_iff, (mean_at_top Hm f (f a)) with (q := q); eauto. lra.
Qed.

Lemma bounded {A} (f : A -> Q) l : exists M, 0 <= M /\ forall a, In a l -> - M <= f a <= M.
Proof.
  induction l as [|a l (M & HM & H)]; [now exists 0|]. exists (M + Qmax (f a) (- f a)).
  pose proof (Q.max_spec (f a) (- f a)). split; [lra|]. intros b [<-|?%H]; lra.
Qed.

Definition update {A} (f : N -> A) (i : N) (a : A) : N -> A := fun j => if (j =? i)%N then a else f j.

Lemma finite_choice {A} (P : N -> A -> Prop) d n :
  (forall s, (s < n)%N -> exists a, P s a) -> (forall s, (n <= s)%N -> P s d) -> exists f, forall s, P s (f s).
Proof.
  intros H Hd. enough (exists f, forall s, (s < n)%N -> P s (f s)) as [f Hf].
  { exists (fun s => if (s <? n)%N then f s else d). intros s. destruct (N.ltb_spec s n); auto. }
  clear Hd. induction n as [|n IH] using N.peano_ind; [exists (fun _ => d); lia|].
  destruct IH as [f Hf]; [intros; apply H; lia|]. destruct (H n) as [a Ha]; [lia|].
  exists (update f n a). intros s Hs. unfold update. destruct (N.eqb_spec s n) as [->|]; [|apply Hf; lia]; trivial.
Qed.

(** Draws in states one by one, giving each a positive level, until all others are blocked. *)
Lemma attractor n (drawn : vector -> N -> Q -> Prop) (blocked : vector -> N -> Prop) :
  (forall g h s d, (forall t, g t <= h t) -> drawn g s d -> drawn h s d) ->
  (forall g s, blocked g s \/ for_small (drawn g s)) ->
  exists g, forall s, 0 <= g s <= 1 /\ (0 < g s -> (s < n)%N /\ drawn g s (g s)) /\ ((s < n)%N -> g s == 0 -> blocked g s).
Proof.
  intros Hmono Hcases.
  set (good := fun g => forall s, 0 <= g s <= 1 /\ (0 < g s -> (s < n)%N /\ drawn g s (g s))).
  enough (H : forall k rest g, (length rest < k)%nat -> good g -> (forall s, In s rest <-> (s < n)%N /\ g s == 0) ->
    exists g, good g /\ forall s, (s < n)%N -> g s == 0 -> blocked g s).
  { destruct (H _ (range n) (fun _ => 0) (le_n _)) as (g & G & ?); [intros s; split; intros; lra|intros s; now rewrite in_range|].
    exists g. intros s. destruct (G s). auto. }
  induction k as [|k IH]; [lia|]. intros rest g Hk G Hrest.
  destruct (all_or_one _ _ rest (fun s _ => Hcases g s)) as [H|(s & Hs & Small)].
  { exists g. split; trivial. intros. now apply H, Hrest. }
  destruct (small_some (fun d => d < 1 /\ drawn g s d)) as (d & Hd & ? & D).
  { apply (small_both Small (small_positive 1 (-1))). intros. split; [lra|trivial]. }
  pose proof (remove_length_lt N.eq_dec rest s Hs). apply Hrest in Hs as [Hs Z].
  assert (L : forall t, g t <= update g s d t) by (intros t; unfold update; destruct (N.eqb_spec t s) as [->|]; lra).
  apply (IH (remove N.eq_dec s rest) (update g s d)); [lia| |]; intros t.
  - destruct (G t) as [? K]. unfold update at 1 2 3 5. destruct (N.eqb_spec t s) as [->|]; (split; [lra|]); [eauto|].
    intros []%K. eauto.
  - unfold update. destruct (N.eqb_spec t s) as [->|].
    + split; [now intros ?%remove_In|lra].
    + rewrite <- Hrest. split; [now intros ?%in_remove|auto using in_in_remove].
Qed.

Definition of_nat (n : nat) : Q := inject_Z (Z.of_nat n).

Lemma of_nat_S n : of_nat (S n) == of_nat n + 1.
Proof. unfold of_nat. now rewrite Nat2Z.inj_succ, <- Z.add_1_r, inject_Z_plus. Qed.

Lemma of_nat_positive n : 0 <= of_nat n.
Proof. induction n; [easy|]. rewrite of_nat_S. lra. Qed.

Lemma archimedes a b : 0 < a -> exists start, forall n, (start <= n)%nat -> b < of_nat n * a.
Proof.
  intros Ha. destruct (Qarchimedean (b / a)) as [k Hk]. exists (Pos.to_nat k). intros n Hn.
  assert (Zpos k # 1 <= of_nat n) by (unfold Qle; simpl; lia).
  assert (b / a * a == b) by (field; lra). nra.
Qed.
