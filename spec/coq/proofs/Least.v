(** A solvable system of inequalities c + m · w ≤ w(s), with weights m that are not negative, has a
    least solution if each w(s) has a floor. The proof eliminates one state after the other. *)
Require Export Mixtures.

Notation demand := (Q * row)%type.
Definition asks (w : vector) (d : demand) : Q := fst d + dot (snd d) w.

Definition meets (n : N) (demands : N -> list demand) (w : vector) : Prop :=
  forall s d, (s < n)%N -> In d (demands s) -> asks w d <= w s.

Definition rising (n : N) (d : demand) : Prop := forall t q, In (t, q) (snd d) -> (t < n)%N /\ 0 <= q.
Definition constant_demand (d : demand) : Prop := forall w, dot (snd d) w == 0.

Lemma asks_monotone n d u w : rising n d -> (forall s, (s < n)%N -> u s <= w s) -> asks u d <= asks w d.
Proof. intros H L. apply Qplus_le_r, dot_monotone. intros s q []%H. auto. Qed.

Section Eliminate.
  Variable n : N.

  Definition without (d : demand) : demand := (fst d, filter (fun e => negb (fst e =? n)%N) (snd d)).
  Definition slope (d : demand) : Q := entry (snd d) n.
  Definition mixed (d : demand) (c : Q) (e : demand) : demand := (fst d + c * fst e, snd d ++ weighted c (snd e)).

  (** What the demands on state [n] ask of it, in terms of the other states. *)
  Definition floors (ds : list demand) : list demand :=
    map (fun d => mixed (0, []) (/ (1 - slope d)) (without d)) (filter (fun d => positive_number (1 - slope d)) ds).

  Lemma asks_mixed w d c e : asks w (mixed d c e) == asks w d + c * asks w e.
  Proof. unfold asks; simpl. rewrite dot_app, dot_weighted. ring. Qed.

  Lemma asks_split w d : asks w d == asks w (without d) + slope d * w n.
  Proof.
    destruct d as [c m]. unfold asks, slope; simpl. induction m as [|[t q] m IH]; [unfold entry; simpl; ring|].
    rewrite entry_cons. simpl. destruct (N.eqb_spec t n) as [->|]; simpl; lra.
  Qed.

  Lemma rising_without d : rising (N.succ n) d -> rising n (without d) /\ 0 <= slope d.
  Proof.
    intros H. split.
    - intros t q [[]%H E%negb_true_iff%N.eqb_neq]%filter_In. simpl in E. split; [lia|trivial].
    - rewrite <- (dot_zero (snd d) (fun _ => 0)) by easy. apply dot_monotone. intros t q []%H.
      unfold unit_vector. now destruct N.eqb.
  Qed.

  Lemma rising_mixed d c e : rising n d -> 0 <= c -> rising n e -> rising n (mixed d c e).
  Proof. intros Hd Hc He t q [|(r & []%He & ->)%in_weighted]%in_app_or; auto. split; [trivial|nra]. Qed.

  Lemma floor_spec w d x : 0 < 1 - slope d ->
    asks w (mixed (0, []) (/ (1 - slope d)) (without d)) <= x <-> asks w (without d) + slope d * x <= x.
  Proof.
    intros H. rewrite asks_mixed, <- (Qmult_le_l _ _ _ H).
    setoid_replace ((1 - slope d) * (asks w (0, []) + / (1 - slope d) * asks w (without d))) with (asks w (without d))
      by (unfold asks at 1; simpl; field; lra).
    lra.
  Qed.

  Lemma in_floors ds l : In l (floors ds) <->
    exists d, In d ds /\ 0 < 1 - slope d /\ l = mixed (0, []) (/ (1 - slope d)) (without d).
  Proof.
    unfold floors. rewrite in_map_iff. setoid_rewrite filter_In.
    split; intros (d & H); exists d; destruct (positive_spec (1 - slope d)); intuition (try easy; lra).
  Qed.
End Eliminate.

Theorem least_solution n : forall demands some,
  (forall s, (s < n)%N -> (forall d, In d (demands s) -> rising n d) /\ exists d, In d (demands s) /\ constant_demand d) ->
  meets n demands some ->
  exists w, meets n demands w /\ (forall s, (n <= s)%N -> w s == 0) /\
            forall u, meets n demands u -> forall s, (s < n)%N -> w s <= u s.
Proof.
  induction n as [|n IH] using N.peano_ind; intros demands some H Hsome.
  { exists (fun _ => 0). unfold meets. repeat split; lia. }
  assert (Hn : (n < N.succ n)%N) by lia. set (L := floors n (demands n)).
  assert (Hrising : forall s d, (s < N.succ n)%N -> In d (demands s) -> rising n (without n d) /\ 0 <= slope n d).
  { intros s d Hs Hd. now apply rising_without, (H s). }
  assert (HL : forall l, In l L -> rising n l).
  { intros ? (d & Hd & ? & ->)%in_floors. apply rising_mixed; [easy|apply Qinv_le_0_compat; lra|now apply (Hrising n)]. }
  assert (Hfloor : forall u l, meets (N.succ n) demands u -> In l L -> asks u l <= u n).
  { intros u ? Hu (d & Hd & ? & ->)%in_floors. apply floor_spec; trivial. rewrite <- asks_split. auto. }
  assert (exists l, In l L) as [l0 Hl0].
  { destruct (H n Hn) as (_ & d & Hd & C). eexists. apply in_floors. exists d. repeat split; trivial.
    unfold slope, entry. rewrite (C _). lra. }
  set (fewer := fun s => map (fun e => mixed (without n (fst e)) (slope n (fst e)) (snd e)) (list_prod (demands s) L)).
  assert (Hdown : forall u, meets (N.succ n) demands u -> meets n fewer u).
  { intros u Hu s ? Hs ([d l] & <- & [Hd Hl]%in_prod_iff)%in_map_iff. cbn [fst snd]. rewrite asks_mixed.
    assert (Hs' : (s < N.succ n)%N) by lia. pose proof (Hu s d Hs' Hd) as K. rewrite (asks_split n) in K.
    specialize (Hfloor u l Hu Hl). destruct (Hrising s d Hs' Hd). nra. }
  destruct (IH fewer some) as (w & Hw & Zw & Least); auto.
  { intros s Hs. assert (Hs' : (s < N.succ n)%N) by lia. split.
    - intros ? ([d l] & <- & [Hd Hl]%in_prod_iff)%in_map_iff. destruct (Hrising s d Hs' Hd). apply rising_mixed; auto.
    - destruct (H s Hs') as (_ & d & Hd & C). eexists. split; [apply in_map, (in_prod _ _ _ _ Hd Hl0)|].
      intros u. pose proof (asks_split n u d) as E. unfold asks, slope, entry in *. simpl in *.
      rewrite dot_app, dot_weighted. rewrite !(C _) in *. lra. }
  destruct (greatest_in (asks w) L l0 Hl0) as (l & Hl & Hmax). set (w' := update w n (asks w l)).
  assert (Hold : forall s, s <> n -> w' s = w s) by (unfold w', update; now intros s ->%N.eqb_neq).
  assert (Hnew : w' n = asks w l) by (unfold w', update; now rewrite N.eqb_refl).
  assert (Least' : forall u, meets (N.succ n) demands u -> forall s, (s < N.succ n)%N -> w' s <= u s).
  { intros u Hu s Hs. destruct (N.eq_dec s n) as [->|]; [|rewrite Hold by trivial; apply Least; auto; lia].
    rewrite Hnew. eapply Qle_trans, (Hfloor u l Hu Hl). apply (asks_monotone n); auto. }
  exists w'. split; [|split; [intros s Hs; rewrite Hold; [apply Zw|]; lia|trivial]].
  intros s d Hs Hd. destruct (Hrising s d Hs Hd) as [R P]. rewrite (asks_split n), Hnew.
  assert (E : asks w' (without n d) <= asks w (without n d)).
  { apply (asks_monotone n); trivial. intros t Ht. rewrite Hold by lia. lra. }
  destruct (N.eq_dec s n) as [->|]; [rewrite Hnew; destruct (Qlt_le_dec 0 (1 - slope n d)) as [Low|High]|].
  - enough (asks w (without n d) + slope n d * asks w l <= asks w l) by lra.
    apply floor_spec, Hmax, in_floors; eauto.
  - (* This demand only limits the state from above, and a greater solution meets it. *)
    pose proof (Hsome n d Hn Hd) as K. rewrite (asks_split n) in K.
    pose proof (Least' some Hsome n Hn) as K'. rewrite Hnew in K'.
    assert (asks w (without n d) <= asks some (without n d)) by (apply (asks_monotone n); auto). nra.
  - rewrite Hold by trivial. enough (K : asks w (mixed (without n d) (slope n d) l) <= w s) by (rewrite asks_mixed in K; lra).
    apply Hw; [lia|]. apply in_map_iff. exists (d, l). auto using in_prod.
Qed.
