(** Equivalence is the paper's relation: the theorem in section 2 of spec/semantics.md. *)
Require Export Paper Separation Mixtures.

Lemma dot_entries m k v : (forall t, entry m t == entry k t) -> dot m v == dot k v.
Proof.
  intros E. set (cut := fun n s => if (s <? n)%N then v s else 0).
  assert (H : forall n, dot m (cut n) == dot k (cut n)).
  { induction n as [|n IH] using N.peano_ind.
    - rewrite !dot_zero; try easy; intros s _ _; unfold cut; now destruct s.
    - assert (K : forall l, dot l (cut (N.succ n)) == dot l (cut n) + v n * entry l n); [|now rewrite !K, IH, E].
      intros l. unfold entry. rewrite <- dot_linear. apply dot_ext. intros s. unfold cut, unit_vector.
      destruct (N.ltb_spec s (N.succ n)), (N.ltb_spec s n), (N.eqb_spec s n) as [->|]; try lia; ring. }
  assert (exists n, forall s q, In (s, q) (m ++ k) -> cut n s == v s) as [n Hn].
  { assert (exists n, forall s q, In (s, q) (m ++ k) -> (s < n)%N) as [n Hn].
    { induction (m ++ k) as [|[t r] l [n Hn]]; [now exists 0%N|].
      exists (n + t + 1)%N. intros s q [[= <- _]|?%Hn]; lia. }
    exists n. unfold cut. now intros s q ->%Hn%N.ltb_lt. }
  rewrite <- (dot_ext_in m (cut n) v), <- (dot_ext_in k (cut n) v); eauto with datatypes.
Qed.

Lemma dot_constant {K} (P : K -> Prop) m c : convex P m -> dot m (fun _ => c) == c.
Proof. intros [_ H]. rewrite (dot_ext m _ (fun _ => c * 1)), dot_scaled, H by (intros; ring). ring. Qed.

(** [times], without merging entries. *)
Definition spread_out {J K} (c : list (J * Q)) (E : J -> list (K * Q)) := flat_map (fun e => weighted (snd e) (E (fst e))) c.

Lemma dot_spread_out {J K} (c : list (J * Q)) (E : J -> list (K * Q)) v :
  dot (spread_out c E) v == dot c (fun j => dot (E j) v).
Proof. induction c as [|[] c IH]; simpl; now rewrite ?dot_app, ?dot_weighted, ?IH. Qed.

Section Automaton.
  Variable S : system.
  Hypothesis HS : automaton S.

  Definition outcome (mu : row) (picked : N -> list (row * Q)) (v : vector) : Q :=
    dot mu (fun s => dot (picked s) (fun m => dot m v)).

  Definition successor (mu : row) A (picked : N -> list (row * Q)) : row :=
    weighted (/ mass S A mu) (spread_out (spread_out mu picked) (fun m => m)).

  Lemma dot_successor mu A picked v : dot (successor mu A picked) v == outcome mu picked v / mass S A mu.
  Proof. unfold successor, outcome, Qdiv. rewrite dot_weighted, !dot_spread_out. ring. Qed.

  Lemma in_choice A picked s m q : choice S A picked -> In (m, q) (picked s) -> In m (offered A (moves S s)) /\ 0 <= q.
  Proof. intros H. specialize (H s). destruct offered; [now rewrite H|apply H]. Qed.

  Lemma offered_distribution A s m : (s < size S)%N -> In m (offered A (moves S s)) -> distribution S m.
  Proof. intros Hs (a & Hm & _)%in_offered. eapply HS; eauto. Qed.

  Lemma outcome_mass mu A picked : distribution S mu -> choice S A picked -> outcome mu picked (fun _ => 1) == mass S A mu.
  Proof.
    intros Hmu H. apply dot_ext_in. intros s q [Hs _]%Hmu. rewrite (dot_ext_in _ _ (fun _ => 1)).
    - specialize (H s). destruct offered; [now rewrite H|apply H].
    - intros m r [Hm _]%(in_choice A); trivial. now apply (offered_distribution A s).
  Qed.

  Lemma successor_transition mu A picked : distribution S mu -> choice S A picked -> 0 < mass S A mu ->
    transition S mu A (successor mu A picked).
  Proof.
    intros Hmu H Hmass. split; trivial. split; [split|exists picked; split; [trivial|intros t; apply dot_successor]].
    - intros t ? (? & ([m ?] & ([s a] & [Hs Ha]%Hmu & (b & Hm & ->)%in_weighted)%in_flat_map & (c & Ht & ->)%in_weighted)%in_flat_map & ->)%in_weighted.
      simpl in *. apply (in_choice A) in Hm as [Hm Hb]; trivial. apply (offered_distribution A s m Hs Hm) in Ht as [? ?].
      split; trivial. repeat apply Qmult_le_0_compat; trivial. apply Qinv_le_0_compat. lra.
    - rewrite dot_successor, (outcome_mass mu A) by trivial. field. lra.
  Qed.

  Lemma outcome_bounded mu A picked v : distribution S mu -> choice S A picked -> outcome mu picked v <= dot mu (B S A v).
  Proof.
    intros Hmu H. apply dot_monotone. intros s q [_ Hq]%Hmu. split; trivial. unfold B. specialize (H s).
    destruct offered; [now rewrite H|]. rewrite <- (dot_constant _ _ (best _ v) H).
    apply dot_monotone. intros m r [? ?]%H. auto using best_above.
  Qed.

  Lemma transition_bounded mu A mu' v : distribution S mu -> transition S mu A mu' -> dot mu' v * mass S A mu <= dot mu (B S A v).
  Proof.
    intros Hmu (Hmass & _ & picked & H & E). rewrite (dot_entries mu' (successor mu A picked)).
    - rewrite dot_successor. eapply Qle_trans; [|apply outcome_bounded; eauto]. apply Qle_lteq. right. field. lra.
    - intros t. rewrite E. symmetry. apply dot_successor.
  Qed.

  Definition first_of (P : list row) : list (row * Q) := match P with [] => [] | m :: _ => [(m, 1)] end.

  (** Finitely many choices hold a best one for each direction. *)
  Lemma corners A : exists L, (forall c, In c L -> choice S A c) /\
    forall v, exists c, In c L /\ forall mu, distribution S mu -> outcome mu c v == dot mu (B S A v).
  Proof.
    assert (H : forall n, exists L, (forall c, In c L -> choice S A c) /\
      forall v, exists c, In c L /\ forall s, (s < n)%N -> dot (c s) (fun m => dot m v) == B S A v s).
    { induction n as [|n (L & HL & IH)] using N.peano_ind.
      - exists [fun s => first_of (offered A (moves S s))]. split; [|intros v; eexists; split; [now left|lia]].
        intros c [<-|[]] s. destruct offered; trivial. split; [|easy]. intros k q [[= <- <-]|[]]. split; [now left|lra].
      - set (put := fun (e : (N -> _) * row) s => if (s =? n)%N then [(snd e, 1)] else fst e s).
        exists (L ++ map put (list_prod L (offered A (moves S n)))). split.
        + intros ? [|([c m] & <- & [Hc%HL Hm]%in_prod_iff)%in_map_iff]%in_app_or; auto. intros s. unfold put; simpl.
          destruct (N.eqb_spec s n) as [->|]; [|apply Hc]. destruct offered; [easy|].
          split; [|easy]. intros k q [[= <- <-]|[]]. split; [trivial|lra].
        + intros v. destruct (IH v) as (c & Hc & E). destruct (nil_or_not (offered A (moves S n))) as [Z|Some].
          * exists c. split; auto with datatypes. intros s Hs. destruct (N.eq_dec s n) as [->|]; [|apply E; lia].
            specialize (HL c Hc n). unfold B. rewrite Z in *. now rewrite HL.
          * destruct (best_attained _ v Some) as (m & Hm & Em & _). exists (put (c, m)).
            split; auto using in_or_app, in_map, in_prod. intros s Hs. unfold put; simpl.
            destruct (N.eqb_spec s n) as [->|]; [unfold B; simpl; lra|apply E; lia]. }
    destruct (H (size S)) as (L & HL & K). exists L. split; trivial. intros v. destruct (K v) as (c & Hc & E).
    exists c. split; trivial. intros mu Hmu. apply dot_ext_in. intros s q [Hs _]%Hmu. auto.
  Qed.

  Lemma dot_observed mu i : distribution S mu -> dot mu (observed S i) == entry [(0%N, 1)] i.
  Proof.
    intros H. rewrite <- (dot_constant _ _ (entry _ i) H). apply dot_ext_in. unfold observed. now intros s q [[-> _]%HS _]%H.
  Qed.

  Lemma mass_step mu A : distribution S mu -> mass S A mu == dot mu (B S A (observed S 0)).
  Proof.
    intros H. apply dot_ext_in. intros s q [Hs _]%H. unfold B.
    destruct (nil_or_not (offered A (moves S s))) as [->|Some]; [easy|].
    destruct (best_attained _ (observed S 0) Some) as (m & Hm & -> & _).
    rewrite dot_observed by eauto using offered_distribution. now destruct offered.
  Qed.

  Lemma no_mass mu A v : distribution S mu -> mass S A mu <= 0 -> dot mu (B S A v) == 0.
  Proof.
    intros [H _]. enough (0 <= mass S A mu /\ (mass S A mu <= 0 -> dot mu (B S A v) == 0)) by tauto.
    unfold mass. induction mu as [|[s q] mu IH]; simpl in *; [lra|].
    destruct (H s q) as [_ Hq]; auto. destruct IH; auto. unfold B at 1.
    destruct (offered A (moves S s)); [rewrite best_nil; lra|]. split; [lra|]. intros. assert (q == 0) as -> by lra. lra.
  Qed.

  Theorem bisimilar_equivalent mu nu : bisimilar S mu nu -> equivalent (V S) mu nu.
  Proof.
    intros (R & HR & H) v Hv.
    enough (K : forall mu nu, R mu nu -> dot mu v == dot nu v) by auto. clear mu nu H.
    induction Hv as [i|u c v _ Hu _ Hv|A v HA _ Hv|u v _ Hu E].
    - intros mu nu (? & [? _]%HR & _)%HR. now rewrite !dot_observed.
    - intros mu nu H. now rewrite !dot_linear, (Hu mu nu), (Hv mu nu).
    - enough (K : forall mu nu, R mu nu -> dot mu (B S A v) <= dot nu (B S A v)).
      { intros mu nu H. apply Qle_antisym; apply K; trivial. now apply HR. }
      intros mu nu (Hmu & [Hnu _]%HR & H)%HR. destruct (H A HA) as [Emass Hmatch].
      destruct (Qlt_le_dec 0 (mass S A mu)) as [Hmass|]; [|rewrite !no_mass; trivial; lra].
      destruct (corners A) as (L & HL & K). destruct (K v) as (c & Hc%HL & Ec).
      destruct (Hmatch _ (successor_transition mu A c Hmu Hc Hmass)) as (nu' & T & E%Hv).
      eapply Qle_trans; [|apply (transition_bounded _ _ _ v Hnu T)].
      rewrite <- E, dot_successor, Ec, <- Emass by trivial. apply Qle_lteq. right. field. lra.
    - intros mu nu H. rewrite <- !(dot_ext _ u v E). auto.
  Qed.

  Definition blend (t : Q) (c d : N -> list (row * Q)) (s : N) := weighted t (c s) ++ weighted (1 - t) (d s).

  Lemma blend_choice A t c d : 0 <= t <= 1 -> choice S A c -> choice S A d -> choice S A (blend t c d).
  Proof.
    intros Ht Hc Hd s. specialize (Hc s). specialize (Hd s). unfold blend. destruct offered; [now rewrite Hc, Hd|].
    destruct Hc as [Hc Ec], Hd as [Hd Ed]. split; [|rewrite dot_app, !dot_weighted, Ec, Ed; ring].
    intros m q [(r & [? ?]%Hc & ->)%in_weighted|(r & [? ?]%Hd & ->)%in_weighted]%in_app_or; (split; [trivial|nra]).
  Qed.

  Lemma matched mu nu A mu' : excluded_middle -> distribution S mu -> distribution S nu -> equivalent (V S) mu nu ->
    test S A -> mass S A mu == mass S A nu -> transition S mu A mu' ->
    exists nu', transition S nu A nu' /\ equivalent (V S) mu' nu'.
  Proof.
    intros EM Hmu Hnu E HA Emass T. pose proof T as (Hmass & Hmu' & _).
    destruct (finite_span S (size S) EM) as (ws & Hws & Hspan), (corners A) as (L & HL & Hbest).
    destruct (separation S (choice S A) (fun c v => outcome nu c v - dot mu' v * mass S A mu) blend)
      with (L := L) (ws := ws) as (c & Hc & Z); auto using blend_choice.
    - intros c u t v. unfold outcome. rewrite <- !dot_spread_out, !dot_linear. ring.
    - intros t c d v. enough (outcome nu (blend t c d) v == t * outcome nu c v + (1 - t) * outcome nu d v) as -> by ring.
      unfold outcome, blend. rewrite <- (dot_scaled nu t), <- dot_linear. apply dot_ext. intros s. now rewrite dot_app, !dot_weighted.
    - intros v Hv. destruct (Hbest v) as (c & Hc & Ec). exists c. split; trivial.
      rewrite (Ec nu Hnu), <- (E _ (V_step S A v HA Hv)). pose proof (transition_bounded mu A mu' v Hmu T). lra.
    - assert (T' : transition S nu A (successor nu A c)) by (apply successor_transition; trivial; lra).
      exists (successor nu A c). split; trivial. destruct T' as (_ & Hnu' & _). intros v (u & _ & Zu & K)%Hspan.
      specialize (K mu' (successor nu A c)). rewrite !(dot_zero _ u) in K.
      + enough (dot mu' v - dot (successor nu A c) v == 0 - 0) by lra. apply K. intros w Hw%Z.
        rewrite dot_successor, <- Emass. setoid_replace (outcome nu c w) with (dot mu' w * mass S A mu) by lra. field. lra.
      + intros s q [? _]%Hnu'. auto.
      + intros s q [? _]%Hmu'. auto.
  Qed.

  Theorem equivalent_bisimilar mu nu : excluded_middle -> distribution S mu -> distribution S nu ->
    equivalent (V S) mu nu -> bisimilar S mu nu.
  Proof.
    intros EM. exists (fun mu nu => distribution S mu /\ distribution S nu /\ equivalent (V S) mu nu). split; auto.
    clear - EM HS. intros mu nu (Hmu & Hnu & E). split; trivial. split.
    { split; trivial. split; trivial. intros v Hv. symmetry. auto. }
    intros A HA. assert (Emass : mass S A mu == mass S A nu) by (rewrite !mass_step; auto using V_step, V_observed).
    split; trivial. intros mu' T. destruct (matched mu nu A mu') as (nu' & T' & E'); trivial.
    exists nu'. split; trivial. split; [apply T|]. split; [apply T'|trivial].
  Qed.
End Automaton.
