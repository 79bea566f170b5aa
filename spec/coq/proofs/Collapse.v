(** Rule CollapseConnected. The value of each system gives a [bound] for the other, so the two agree. *)
Require Export Partition Reach.

Section Blocks.
  Variables (S : system) (number : N -> N) (kept : N -> bool).
  Notation block := (block number).
  Notation E := (block_row number).
  Notation is_inert := (is_inert number).

  Definition arrow (s t : N) : Prop :=
    kept s = true /\ exists m q, In m (moves S s) /\ is_inert s m = true /\ In (t, q) (snd m).

  Definition connected : Prop :=
    forall s t, kept s = true -> kept t = true -> block s = block t -> clos_refl_trans N arrow s t.

  Lemma arrow_block s t : arrow s t -> block t = block s.
  Proof. intros (_ & m & q & _ & [_ H]%andb_prop & Ht). apply N.eqb_eq, (all_in H _ Ht). Qed.

  (** A move in the reduced system. An inert one leads to the new state of its block. *)
  Variable new_state : N -> N.
  Definition merged (s : N) (m : move) : move :=
    (fst m, if is_inert s m then [(new_state (block s), 1)] else times (snd m) E).

  Variables (S' : system) (members : N -> list N).
  Hypothesis HS : regular S.
  Hypothesis HS' : regular S'.
  Hypothesis Hclosed : closed S kept.
  Hypothesis Hconnected : connected.
  Hypothesis Hmembers : forall c s, In s (members c) <-> kept s = true /\ block s = c.
  Hypothesis Hnew : forall c, members (new_state c) = [].
  Hypothesis Hmoves : forall c p, In p (moves S' c) <-> exists s m, In s (members c) /\ In m (moves S s) /\ p = merged s m.

  Definition rests (s : N) : Prop := exists m, In m (moves S s) /\ is_inert s m = true.

  Lemma inert_row s m : kept s = true -> In m (moves S s) -> is_inert s m = true ->
    m = (silent, snd m) /\ stochastic (size S) (snd m) /\ forall t q, In (t, q) (snd m) -> kept t = true /\ block t = block s.
  Proof.
    intros Hs Hm [Z H]%andb_prop. destruct (silent_cases m) as [[_ Em]|]; [|congruence].
    split; trivial. split; [apply (silent_row S HS s m Hm Z)|]. split; eauto. now apply N.eqb_eq, (all_in H (t, q)).
  Qed.

  Lemma alone_or_rests s t : kept s = true -> In t (members (block s)) -> t = s \/ rests s.
  Proof.
    intros Hs [Ht B]%Hmembers. destruct (clos_rt_rt1n _ _ _ _ (Hconnected s t Hs Ht (eq_sym B))) as [|? ? (_ & m & _ & ? & ? & _)];
      [now left|right; now exists m].
  Qed.

  Lemma merged_in s m : kept s = true -> In m (moves S s) -> In (merged s m) (moves S' (block s)).
  Proof. intros Hs Hm. apply Hmoves. exists s, m. now rewrite Hmembers. Qed.

  Lemma block_lifts x v : (forall s, kept s = true -> v s == x (block s)) -> lifts kept E x v.
  Proof. intros H s ->%H. simpl. ring. Qed.

  Lemma support_merged s m (X : N -> bool) : kept s = true -> In (silent, m) (moves S s) -> is_inert s (silent, m) = false ->
    (forall c q, In (c, q) (times m E) -> X c = true) <-> (forall t q, In (t, q) m -> X (block t) = true).
  Proof.
    intros Hs Hm Z. pose proof (merged_in s _ Hs Hm) as Hp. unfold merged in Hp. rewrite Z in Hp.
    rewrite (support_within (proj2 HS' _ _ Hp)), (support_within (proj2 HS _ _ Hm) (fun t => X (block t))).
    cbn [snd]. rewrite dot_times, (dot_ext m _ (fun t => if X (block t) then 0 else 1)); [easy|]. intros; simpl; ring.
  Qed.

  Definition within (X : N -> bool) (s : N) : bool := kept s && X (block s).

  Lemma rests_within X s : within X s = true -> rests s ->
    exists m, In (silent, m) (moves S s) /\ forall t q, In (t, q) m -> within X t = true.
  Proof.
    intros [Hs HX]%andb_prop (m & Hm & Z). destruct (inert_row s m Hs Hm Z) as (Em & _ & H).
    exists (snd m). split; [now rewrite <- Em|]. unfold within. now intros t q [-> ->]%H.
  Qed.

  Lemma idle_down A X : idle S' A X -> idle S A (within X).
  Proof.
    intros H s W. pose proof (rests_within X s W) as Hrests. apply andb_prop in W as [Hs [Hstuck|(p & Hp & HX)]%H].
    - left. intros m Hm. apply (Hstuck _ (merged_in s m Hs Hm)).
    - right. apply Hmoves in Hp as (t & [a m] & [->|]%alone_or_rests & Hm & [= <- Ep]); auto.
      destruct (is_inert s (silent, m)) eqn:Z; [apply Hrests; now exists (silent, m)|]. subst p.
      exists m. split; trivial. intros t q Ht. unfold within. rewrite (Hclosed s _ t q Hs Hm Ht).
      now apply (proj1 (support_merged s m X Hs Hm Z) HX t q).
  Qed.

  Lemma idle_up A X : idle S A X -> idle S' A (fun c => is_nil (members c) || existsb X (members c)).
  Proof.
    intros H c [Z%is_nil_true|(s & [Hs <-]%Hmembers & [Hstuck|(m & Hm & HX)]%H)%existsb_exists]%orb_prop.
    - left. intros p (s & m & Hs & _)%Hmoves. now rewrite Z in Hs.
    - left. intros ? (t & m & [->|(k & Hk & [Z _]%andb_prop)]%alone_or_rests & Hm & ->)%Hmoves; [apply (Hstuck m Hm)| |trivial].
      apply Hstuck, orb_false_elim in Hk as [Hk _]. unfold is_silent in Z. congruence.
    - right. eexists. split; [apply (merged_in s _ Hs Hm)|]. destruct (is_inert s (silent, m)) eqn:Z.
      + intros ? ? [[= <- _]|[]]. now rewrite Hnew.
      + apply (support_merged s m (fun c => is_nil (members c) || existsb X (members c))); trivial.
        intros t q Ht. apply orb_true_intro. right. apply existsb_exists. exists t. rewrite Hmembers.
        eauto using (Hclosed s _ t q Hs Hm).
  Qed.

  Section Values.
    Variables (A : N -> bool) (x v w' w : vector).
    Hypothesis Hv : lifts kept E x v.
    Hypothesis Hw' : optimal S' A x w'.
    Hypothesis Hw : optimal S A v w.

    Lemma at_most_reduced s : kept s = true -> w s <= w' (block s).
    Proof.
      destruct Hw as (_ & [U Z] & Least), Hw' as (_ & [U' Z'] & _).
      set (u := fun t => if kept t then Qmin (w t) (w' (block t)) else w t).
      assert (Hu : forall t y, y <= u t <-> y <= w t /\ (kept t = true -> y <= w' (block t))).
      { intros t y. unfold u. destruct (kept t); [rewrite Q.min_glb_iff; tauto|intuition easy]. }
      apply Hu, Least. clear s. split.
      - intros s m Hm Hopen. apply Hu. split; [|intros Hs].
        + eapply Qle_trans, U; eauto. apply (gain_monotone S s); trivial. intros t _ _. apply (Hu t (u t)). lra.
        + apply (Qle_trans _ (gain v (fun t => w' (block t)) m)).
          { apply (gain_monotone S s); trivial. intros t q Ht. apply (Hu t (u t)); [lra|eauto]. }
          pose proof (U' _ _ (merged_in s m Hs Hm) Hopen) as K. unfold merged in K. destruct (is_inert s m) eqn:I.
          * destruct (inert_row s m Hs Hm I) as (-> & R & H). rewrite gain_silent. apply (mean_at_most R).
            intros t q [_ ->]%H. lra.
          * rewrite <- (gain_point S kept E Hclosed s m x v w'); trivial. now apply block_lifts.
      - intros X s HX Hs. apply Hu. split; [eauto|]. intros Ks. apply (Z' _ _ (idle_up A X HX)), orb_true_intro.
        right. apply existsb_exists. exists s. now rewrite Hmembers.
    Qed.

    (** The states of a block with the least value pass it on along the arrows. *)
    Lemma constant_on_blocks c s t : In s (members c) -> In t (members c) -> w s == w t.
    Proof.
      intros Hs. destruct (greatest_in (fun t => - w t) _ s Hs) as (low & Hlow & Hmin). revert Hs.
      enough (H : forall t, In t (members c) -> w t == w low) by now intros ->%H ->%H.
      assert (K : forall a b, clos_refl_trans N arrow a b -> block a = c /\ w a == w low -> block b = c /\ w b == w low).
      { induction 1 as [a b (Ha & m & q & Hm & I & Hb)| |]; auto. intros [<- Ea].
        destruct (inert_row a m Ha Hm I) as (Em & R & H). split; [now apply (H b q)|].
        apply (mean_at_bottom R w) with (q := q); trivial.
        - intros u r ?%H%Hmembers%Hmin. lra.
        - rewrite <- Ea, <- (gain_silent v), <- Em. apply Hw; trivial. rewrite Em. apply open_silent. }
      apply Hmembers in Hlow as [? ?]. intros u [? ?]%Hmembers. apply (K low u); [apply Hconnected; congruence|easy].
    Qed.

    Lemma at_least_reduced s : kept s = true -> w' (block s) <= w s.
    Proof.
      set (u := fun c => match members c with t :: _ => w t | [] => 0 end).
      assert (Hu : forall t, kept t = true -> w t == u (block t)).
      { intros t Ht. assert (In t (members (block t))) as M by now apply Hmembers.
        pose proof (constant_on_blocks (block t) t) as K. unfold u. destruct members; [easy|auto with datatypes]. }
      destruct Hw as (_ & [U Z] & _), Hw' as (_ & _ & Least). intros ->%Hu. apply Least. clear s. split.
      - intros c ? (s & m & [Hs <-]%Hmembers & Hm & ->)%Hmoves Hopen. rewrite <- (Hu s Hs). unfold merged.
        destruct (is_inert s m) eqn:I.
        + destruct (inert_row s m Hs Hm I) as (Em & _). rewrite Em. cbn [fst]. fold (staying (new_state (block s))).
          rewrite gain_staying. unfold u. rewrite Hnew. apply (Z (within (N.eqb (block s)))); [|unfold within; now rewrite Hs, N.eqb_refl].
          intros t W. right. apply rests_within; trivial. apply andb_prop in W as [Ht B%N.eqb_eq].
          destruct (alone_or_rests t s) as [<-|]; trivial; [now apply Hmembers|now exists m].
        + rewrite (gain_point S kept E Hclosed s m x v u w); auto using block_lifts.
      - intros X c HX Hc. unfold u. destruct (members c) as [|t ?] eqn:M; [lra|].
        apply (Z _ _ (idle_down A X HX)). unfold within. destruct (proj1 (Hmembers c t)) as [-> ->]; trivial. rewrite M. now left.
    Qed.
  End Values.

  Lemma collapse_lemma : sets S' = sets S -> (forall s, kept s = true -> looks_alike S S' E s) ->
    commutes S S' kept E.
  Proof.
    intros Hsets Hlook. split; trivial. split; trivial. intros A x v w' w _ Hv Hw' Hw. apply block_lifts.
    intros s Hs. apply Qle_antisym; eauto using at_most_reduced, at_least_reduced.
  Qed.
End Blocks.

Section Check.
  Variables (S : system) (number : N -> N) (firsts : list N).

  Let kept (s : N) : bool := (s <? size S)%N && is_kept number s.
  Definition kept_states : list N := filter (is_kept number) (range (size S)).

  Lemma in_kept_states s : In s kept_states <-> kept s = true.
  Proof. unfold kept_states, kept. now rewrite filter_In, in_range, andb_true_iff, N.ltb_lt. Qed.

  Definition arrows : list (N * N) :=
    flat_map (fun s => flat_map (fun m => map (fun e => (s, fst e)) (snd m)) (filter (is_inert number s) (moves S s))) kept_states.

  Definition check_connected : result unit :=
    let first := get 0%N (table_of firsts) in
    let roots := filter (fun s => (s =? first (block number s))%N) kept_states in
    let forwards := arrows in
    require "CollapseConnected" (forallb (reached roots forwards) kept_states &&
                                 forallb (reached roots (map (fun e => (snd e, fst e)) forwards)) kept_states).

  Lemma CollapseConnected_sound : proves check_connected (connected S number kept).
  Proof.
    unfold check_connected. cbv zeta. set (first := get 0%N (table_of firsts)). set (roots := filter _ _).
    need [Hthere Hback]%andb_prop. intros s t Hs%in_kept_states%(all_in Hback) Ht%in_kept_states%(all_in Hthere) B.
    assert (Hroots : forall r, In r roots -> first (block number r) = r) by now intros r [_ ?%N.eqb_eq]%filter_In.
    assert (Harrows : forall a b, In (a, b) arrows -> arrow S number kept a b).
    { intros a b (? & ?%in_kept_states & (m & []%filter_In & ([? q] & [= <- <-] & ?)%in_map_iff)%in_flat_map)%in_flat_map.
      split; eauto. }
    apply (rt_trans _ _ _ (first (block number s))); [clear B; revert s Hs|rewrite B; clear B; revert t Ht]; apply reached_sound.
    1, 3: intros r ->%Hroots; apply rt_refl.
    - intros ? ? ([a b] & [= <- <-] & H%Harrows)%in_map_iff. rewrite (arrow_block _ _ _ _ _ H). eauto using rt_trans, rt_step.
    - intros a b H%Harrows. rewrite (arrow_block _ _ _ _ _ H). eauto using rt_trans, rt_step.
  Qed.

  Definition members_of_blocks : N -> list N := get [] (group (map (fun s => (block number s, s)) kept_states)).

  Lemma in_members c s : In s (members_of_blocks c) <-> kept s = true /\ block number s = c.
  Proof.
    rewrite <- in_kept_states. unfold members_of_blocks. split.
    - rewrite get_group. now intros (? & <- & [(t & <- & ?)%in_map_iff ?%N.eqb_eq]%filter_In)%in_map_iff.
    - intros [H <-]. apply in_group, in_map_iff. eauto.
  Qed.

  Definition collapsed : system :=
    let blocks := count firsts in
    let members := members_of_blocks in
    let resting := filter (fun s => existsb (is_inert number s) (moves S s)) firsts in
    let position := get 0%N (fold_left (fun t e => put (block number (snd e)) (fst e) t) (numbered resting) empty) in
    let merge s := map (merged number (fun c => blocks + position c)%N s) (moves S s) in
    let n := (blocks + count resting)%N in
    let origin := get 0%N (table_of (firsts ++ resting)) in
    {| sets := sets S; size := n; look := get [] (memo (fun c => look S (origin c)) n);
       moves := get [] (memo (fun c => sort (flat_map merge (members c))) blocks) |}.

  Lemma collapsed_finite : finite collapsed.
  Proof.
    intros c. unfold collapsed. cbn [size look moves]. rewrite !get_memo. intros H.
    now rewrite !(proj2 (N.ltb_ge c _)) by lia.
  Qed.

  Lemma collapsed_space : regular S -> regular collapsed -> closed S kept -> connected S number kept ->
    (forall s, kept s = true -> (block number s < count firsts)%N /\ look S s = look collapsed (block number s)) ->
    commutes S collapsed kept (block_row number).
  Proof.
    intros HS HS' Hclosed Hconnected H.
    assert (Hnone : forall c, (count firsts <= c)%N -> members_of_blocks c = []).
    { intros c Hc. pose proof (in_members c) as M. destruct members_of_blocks as [|s ?]; trivial.
      destruct (proj1 (M s)) as [[? _]%H ?]; [now left|lia]. }
    eapply collapse_lemma with (members := members_of_blocks) (new_state := fun c => (count firsts + _ c)%N);
      trivial; [apply in_members|intros; apply Hnone, N.le_add_r| |].
    - intros c p. unfold collapsed. cbn [moves]. rewrite get_memo. destruct (N.ltb_spec c (count firsts)) as [_| ->%Hnone].
      + rewrite in_sort, in_flat_map. split.
        * intros (s & Hs & (m & <- & Hm)%in_map_iff). exists s, m. split; trivial. split; trivial.
        * intros (s & m & Hs & Hm & ->). exists s. split; trivial. now apply in_map.
      + split; [easy|now intros (? & ? & [] & _)].
    - intros s [_ Hlook]%H i. unfold observed. rewrite Hlook. cbn [block_row dot]. ring.
  Qed.
End Check.

Definition check_collapse (g : goal) (blocks : list N) : result goal :=
  let S := system_of_goal g in
  firsts <- read_blocks S blocks ;;
  let number := get 0%N (table_of blocks) in
  check_connected S number firsts ;;
  let S' := collapsed S number firsts in
  let bound := count firsts in
  reduce g (is_kept number) (block_row number) firsts S' (fun s =>
    require "Index" (block number s <? bound)%N ;; require "PartitionLook" (same (look S s) (look S' (block number s)))).

Theorem Collapse_sound g blocks : regular (system_of_goal g) -> ensures (check_collapse g blocks) (reduces g).
Proof.
  intros HS. unfold check_collapse. cbv zeta. pass. call CollapseConnected_sound as ? Hconnected.
  eapply reduce_sound; [trivial|apply collapsed_finite| |intros HS' Hclosed H; exact (collapsed_space _ _ _ HS HS' Hclosed Hconnected H)].
  intros s. need ?%N.ltb_lt. now need ?%same_eq.
Qed.
