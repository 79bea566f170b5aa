(** Edges, and directions that are generic for them: the geometry that rule Walls needs. *)
Require Export Certificate.

Fixpoint tidy (least : N) (m : row) : bool :=
  match m with [] => true | (i, q) :: rest => (least <=? i)%N && negb (is_zero q) && tidy (N.succ i) rest end.

(** An edge ascends, lists no 0, and starts with 1. *)
Definition is_edge (e : row) : bool := match e with [] => false | (_, q) :: _ => is_one q && tidy 0 e end.
Definition column (e : row) : N := match e with [] => 0%N | (k, _) :: _ => k end.

Fixpoint equal_rows (a b : row) : bool :=
  match a, b with
  | [], [] => true
  | (i, p) :: a, (j, q) :: b => (i =? j)%N && Qeq_bool p q && equal_rows a b
  | _, _ => false
  end.

Definition shadow (e d : row) : row :=
  let depth := product d (unit_vector (column e)) in if is_zero depth then d else minus d (scale depth e).

Lemma dot_shadow e d x : dot (shadow e d) x == dot d x - entry d (column e) * dot e x.
Proof.
  unfold shadow, entry. rewrite <- (product_eq d (unit_vector _)). cbv zeta.
  destruct (zero_spec (product d (unit_vector (column e)))) as [->|]; rewrite ?dot_minus, ?dot_scale; ring.
Qed.

Lemma equal_rows_dot a : forall b x, equal_rows a b = true -> dot a x == dot b x.
Proof.
  induction a as [|[i p] a IH]; intros [|[j q] b] x; try easy. simpl.
  intros [[->%N.eqb_eq ->%Qeq_bool_eq]%andb_prop H]%andb_prop. now rewrite (IH b).
Qed.

Lemma tidy_cons least i q m :
  tidy least ((i, q) :: m) = true -> (least <= i)%N /\ ~ q == 0 /\ tidy (N.succ i) m = true.
Proof. simpl. destruct (N.leb_spec least i), (zero_spec q); easy. Qed.

Lemma tidy_dot m (x : vector) : forall least,
  tidy least m = true -> (forall i, (least <= i)%N -> x i == 0) -> dot m x == 0.
Proof.
  induction m as [|[i q] m IH]; [easy|]. intros least (? & _ & Hm)%tidy_cons Hx. simpl.
  rewrite Hx, (IH _ Hm); trivial; [ring|]. intros; apply Hx; lia.
Qed.

Lemma tidy_entry least i q m k : tidy least ((i, q) :: m) = true -> (k <= i)%N ->
  entry m k == 0 /\ entry ((i, q) :: m) k == if (i =? k)%N then q else 0.
Proof.
  intros (_ & _ & Hm)%tidy_cons Hk. rewrite entry_cons. enough (entry m k == 0) by lra.
  apply (tidy_dot _ _ _ Hm). intros j Hj. unfold unit_vector. destruct (N.eqb_spec j k); [lia|easy].
Qed.

Lemma tidy_first least i q m : tidy least ((i, q) :: m) = true ->
  ~ q == 0 /\ entry ((i, q) :: m) i == q /\ forall k, (k < i)%N -> entry ((i, q) :: m) k == 0.
Proof.
  intros H. split; [now apply tidy_cons in H|]. split; [|intros k Hk].
  - destruct (tidy_entry _ _ _ _ i H) as [_ ->]; [lia|]. now rewrite N.eqb_refl.
  - destruct (tidy_entry _ _ _ _ k H) as [_ ->]; [lia|]. destruct (N.eqb_spec i k); [lia|easy].
Qed.

Lemma rows_differ a : forall b l l', tidy l a = true -> tidy l' b = true -> equal_rows a b = false ->
  exists k, ~ entry a k == entry b k.
Proof.
  induction a as [|[i p] a IH]; intros [|[j q] b] l l' Ha Hb E; try easy.
  - exists j. apply tidy_first in Hb. change (entry [] j) with 0. lra.
  - exists i. apply tidy_first in Ha. change (entry [] i) with 0. lra.
  - destruct (tidy_first _ _ _ _ Ha) as (? & ? & Za), (tidy_first _ _ _ _ Hb) as (? & ? & Zb).
    destruct (N.lt_trichotomy i j) as [L%Zb|[->|L%Za]]; [exists i; lra| |exists j; lra].
    simpl in E. rewrite N.eqb_refl in E. destruct (Qeq_bool p q) eqn:Epq.
    + apply Qeq_bool_eq in Epq. apply tidy_cons in Ha as (_ & _ & Ha), Hb as (_ & _ & Hb).
      destruct (IH _ _ _ Ha Hb E) as [k Hk]. exists k. rewrite !entry_cons. destruct N.eqb; lra.
    + apply Qeq_bool_neq in Epq. exists j. lra.
Qed.

Lemma edge_entries e : is_edge e = true ->
  tidy 0 e = true /\ entry e (column e) == 1 /\ forall k, (k < column e)%N -> entry e k == 0.
Proof.
  destruct e as [|[k q] e]; [easy|]. intros [->%is_one_eq H]%andb_prop.
  split; trivial. now apply tidy_first in H.
Qed.

Definition not_null (d : row) : Prop := exists y, ~ dot d y == 0.

Lemma edge_not_null e : is_edge e = true -> not_null e.
Proof. intros (_ & H & _)%edge_entries. exists (unit_vector (column e)). unfold entry in H. lra. Qed.

(** Different edges are not parallel. *)
Lemma shadow_not_null e d :
  is_edge e = true -> is_edge d = true -> equal_rows d e = false -> not_null (shadow e d).
Proof.
  intros (Te & Oe & Ze)%edge_entries (Td & Od & Zd)%edge_entries E.
  enough (exists k, ~ entry d k - entry d (column e) * entry e k == 0) as [k H]
    by (exists (unit_vector k); now rewrite dot_shadow).
  destruct (N.lt_trichotomy (column d) (column e)) as [L%Ze|[L|L%Zd]];
    [exists (column d); rewrite L; lra| |exists (column d); rewrite L; lra].
  destruct (rows_differ _ _ _ _ Td Te E) as [k Hk]. exists k. rewrite <- L, Od. lra.
Qed.

(** * Generic directions *)

Definition generic (D : list row) (x : vector) : Prop := forall d, In d D -> ~ dot d x == 0.
Definition keeps_sign (a b : Q) : Prop := (0 < a -> 0 < b) /\ (a < 0 -> b < 0).

Lemma nudge (D : list row) x y :
  exists c, 0 < c /\ forall d, In d D -> keeps_sign (dot d x) (dot d x + c * dot d y).
Proof.
  apply small_some, small_all. intros d _.
  apply (small_both (small_positive (dot d x) (dot d y)) (small_positive (- dot d x) (- dot d y))).
  unfold keeps_sign. intros. lra.
Qed.

Lemma generic_near (D L : list row) x : (forall d, In d L -> not_null d) ->
  exists y, generic L y /\ forall d, In d D -> keeps_sign (dot d x) (dot d y).
Proof.
  induction L as [|e L IH]; intros H; [exists x; unfold keeps_sign; easy|].
  destruct IH as (y & Hy & Hx); auto with datatypes. destruct (H e) as [z Hz]; [now left|].
  destruct (nudge (e :: D ++ L) y z) as (c & Hc & K). exists (fun s => y s + c * z s).
  unfold keeps_sign in *. split.
  - intros d [<-|Hd]; rewrite dot_linear.
    + specialize (K e (or_introl eq_refl)). intros E. assert (dot e y == 0) by lra. nra.
    + specialize (Hy d Hd). destruct (K d); auto with datatypes. lra.
  - intros d Hd. rewrite dot_linear. specialize (Hx d Hd). destruct (K d); auto with datatypes. lra.
Qed.

(** The direction (1, ε, ε², …). *)
Lemma lexicographic D : (forall e, In e D -> is_edge e = true) -> exists x, forall e, In e D -> 0 < dot e x.
Proof.
  intros HD.
  assert (H : forall n, exists x : vector, (forall i, (n <= i)%N -> x i == 0) /\
                          forall e, In e D -> (column e < n)%N -> 0 < dot e x).
  { induction n as [|n (x & Zx & Px)] using N.peano_ind; [exists (fun _ => 0); split; [easy|lia]|].
    destruct (nudge D x (unit_vector n)) as (c & Hc & K).
    exists (fun s => x s + c * unit_vector n s). split.
    - intros i Hi. rewrite Zx by lia. unfold unit_vector. destruct (N.eqb_spec i n); [lia|ring].
    - intros e He Hn. rewrite dot_linear.
      destruct (N.eq_dec (column e) n) as [<-|]; [|apply K, Px; trivial; lia].
      destruct (edge_entries e (HD e He)) as (T & One & _). unfold entry in One. rewrite One.
      enough (dot e x == 0) by lra. apply (tidy_dot _ _ (column e)); trivial.
      destruct e as [|[k q] e]; trivial. simpl in *. rewrite N.leb_refl. now destruct (0 <=? k)%N. }
  assert (exists n, forall e, In e D -> (column e < n)%N) as [n Hn].
  { clear. induction D as [|d D [n Hn]]; [now exists 0%N|].
    exists (n + column d + 1)%N. intros e [<-|He%Hn]; lia. }
  destruct (H n) as (x & _ & Hx). eauto.
Qed.

(** A quantity that changes across no wall is the same at all generic directions. The proof leaves
    out one wall after the other, so it needs no path that crosses them singly. *)
Section Constant.
  Variables (D : list row) (G : vector -> Q).

  Definition alike (L : list row) (x y : vector) : Prop :=
    forall d, In d L -> positive_number (dot d x) = positive_number (dot d y).

  Hypothesis by_signs : forall x y, alike D x y -> G x == G y.
  Hypothesis no_jump : forall e u, In e D -> dot e u == 0 -> exists g, forall side,
    exists y, generic D y /\ G y == g /\ positive_number (dot e y) = side /\
              forall d, In d D -> keeps_sign (dot d u) (dot d y).

  Let decided_by (L : list row) := forall x y, generic D x -> generic D y -> alike L x y -> G x == G y.

  Lemma drop_wall e L : In e D -> incl L D -> decided_by (e :: L) -> decided_by L.
  Proof.
    intros He HL IH.
    assert (H : forall x y, generic D x -> generic D y -> alike L x y ->
                            0 < dot e x -> dot e y <= 0 -> G x == G y).
    { intros x y Gx Gy Hxy Px Ny. pose proof (Gy e He).
      set (u := fun s => x s + (- dot e x / dot e y) * y s).
      assert (Hc : 0 < - dot e x / dot e y).
      { assert (- dot e x / dot e y * dot e y == - dot e x) by now field. nra. }
      destruct (no_jump e u He) as [g Hg]; [unfold u; rewrite dot_linear; now field|].
      assert (K : forall z, generic D z -> alike L z x -> G z == g).
      { intros z Gz Hz. destruct (Hg (positive_number (dot e z))) as (w & Gw & <- & Hw & Ku).
        apply IH; trivial. intros d [<-|Hd]; [easy|]. rewrite (Hz d Hd).
        destruct (Ku d (HL d Hd)) as [K1 K2]. unfold u in K1, K2. rewrite dot_linear in K1, K2.
        specialize (Hxy d Hd). specialize (Gx d (HL d Hd)). set (c := _ / _) in *. clearbody c.
        destruct (positive_spec (dot d x)), (positive_spec (dot d y)), (positive_spec (dot d w));
          try easy; exfalso; [assert (0 <= c * dot d y) by nra|assert (c * dot d y <= 0) by nra]; lra. }
      rewrite (K x), (K y); try easy. intros d Hd. symmetry; auto. }
    intros x y Gx Gy Hxy.
    destruct (bool_dec (positive_number (dot e x)) (positive_number (dot e y))) as [E|E].
    - apply IH; trivial. intros d [<-|]; auto.
    - destruct (positive_spec (dot e x)), (positive_spec (dot e y)); try easy; auto.
      symmetry. apply H; trivial. intros d Hd. symmetry; auto.
  Qed.

  Lemma constant x y : generic D x -> generic D y -> G x == G y.
  Proof.
    assert (H : forall L, incl L D -> decided_by L -> decided_by []).
    { induction L as [|e L IH]; trivial. intros [He HL]%incl_cons_inv H. eauto using drop_wall. }
    intros Gx Gy. apply (H D); try easy. intros ? ? _ _. apply by_signs.
  Qed.
End Constant.
