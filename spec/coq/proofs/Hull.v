(** Rule SaturateHull, and the sums behind a silent move in rule SaturateCorners. *)
Require Export Certificate Mixtures.

(** [x] is the greatest product of [v] with a point of [P]. *)
Definition top (P : list row) (v : vector) (x : Q) : Prop :=
  (forall p, In p P -> dot p v <= x) /\ exists p, In p P /\ dot p v == x.

Lemma top_best P v : P <> [] -> top P v (best P v).
Proof. intros H. split; [apply best_above|]. destruct (best_attained P v H) as (p & ? & ? & _). now exists p. Qed.

Lemma top_same P R v x y : top P v x -> (forall p, In p P <-> In p R) -> x == y -> top R v y.
Proof. intros [Hle (p & Hp & ?)] K E. split; [intros q ?%K%Hle; lra|]. exists p. split; [now apply K|lra]. Qed.

Section Thin.
  Variables (n : N) (at_position : N -> row).

  Definition remaining (gone : table bool) : list row := map at_position (filter (fun i => negb (get false gone i)) (range n)).

  Fixpoint strike (inner : thinning) (gone : table bool) : result (list row) :=
    match inner with
    | [] => Ok (remaining gone)
    | (i, mixture) :: rest =>
        let gone := put i true gone in
        require "Index" (i <? n)%N ;;
        indices n mixture ;;
        require "SaturateHull" (is_stochastic n mixture && forallb (fun e => negb (get false gone (fst e))) mixture &&
                                same (times mixture at_position) (at_position i)) ;;
        strike rest gone
    end.

  Lemma in_remaining gone p : In p (remaining gone) <-> exists i, at_position i = p /\ (i < n)%N /\ get false gone i = false.
  Proof.
    unfold remaining. rewrite in_map_iff. setoid_rewrite filter_In. setoid_rewrite in_range. now setoid_rewrite negb_true_iff.
  Qed.

  Lemma strike_sound inner : forall gone, ensures (strike inner gone) (fun P => forall v x, top (remaining gone) v x -> top P v x).
  Proof.
    induction inner as [|[i mixture] inner IH]; intros gone; [easy|]. cbn [strike]. pass. pass.
    need [[R%is_stochastic_sound Hleft]%andb_prop Hmixture%same_eq]%andb_prop. call IH as P HP.
    intros v x [Hle (? & (j & <- & Hj & Gj)%in_remaining & Ej)]. apply HP.
    assert (Hfewer : forall p, In p (remaining (put i true gone)) -> dot p v <= x).
    { intros p (k & ? & ? & G)%in_remaining. rewrite get_put in G. destruct N.eqb; [easy|]. apply Hle, in_remaining. eauto. }
    split; trivial. destruct (N.eqb_spec j i) as [->|Hne%N.eqb_neq].
    - assert (Hin : forall t q, In (t, q) mixture -> In (at_position t) (remaining (put i true gone))).
      { intros t q Ht. apply in_remaining. exists t. repeat split; [eapply R, Ht|apply negb_true_iff, (all_in Hleft _ Ht)]. }
      destruct (mean_exceeded R (fun _ => 1) 0) as (t & q & Ht & _); [now rewrite (proj2 R)|].
      exists (at_position t). split; eauto. apply (mean_at_top R (fun t => dot (at_position t) v)) with (q := q); eauto.
      rewrite <- dot_times, Hmixture. lra.
    - exists (at_position j). split; trivial. apply in_remaining. exists j. now rewrite get_put, Hne.
  Qed.
End Thin.

(** Takes the next thinning, if there is one, and returns the others. *)
Definition thin (points : list row) (thinnings : list thinning) : result (list row * list thinning) :=
  let sorted := sort points in
  P <- match hd [] thinnings with [] => Ok sorted | inner => strike (count sorted) (get [] (table_of sorted)) inner empty end ;;
  Ok (P, tl thinnings).

Lemma SaturateHull_sound points thinnings : ensures (thin points thinnings) (fun r => forall v x, top points v x -> top (fst r) v x).
Proof.
  unfold thin. cbv zeta. destruct (hd [] thinnings).
  - intros v x H. apply (top_same _ _ _ _ _ H); [symmetry; apply in_sort|easy].
  - call strike_sound as P HP. intros v x H. apply HP, (top_same _ _ _ _ _ H); [|easy].
    intros m. rewrite in_remaining, <- (in_sort m), (in_table_of []).
    split; intros (i & H1 & H2); exists i; rewrite ?get_empty; tauto.
Qed.

Section Sums.
  Variable corners : N -> list row.
  Hypothesis Hcorners : forall t, corners t <> [].

  Definition worth (v : vector) (t : N) : Q := best (corners t) v.

  Fixpoint add_corners (m : row) (sums : list row) (thinnings : list thinning) : result (list row * list thinning) :=
    match m with
    | [] => Ok (sums, thinnings)
    | (t, q) :: rest =>
        let scaled := map (scale q) (corners t) in
        r <- thin (flat_map (fun x => map (plus x) scaled) sums) thinnings ;; add_corners rest (fst r) (snd r)
    end.

  Lemma add_corners_sound m : (forall t q, In (t, q) m -> 0 < q) -> forall sums thinnings,
    ensures (add_corners m sums thinnings) (fun r => forall v x, top sums v x -> top (fst r) v (x + dot m (worth v))).
  Proof.
    induction m as [|[t q] m IH]; intros Hm sums thinnings.
    { intros v x H. apply (top_same _ _ _ _ _ H); [easy|simpl; ring]. }
    cbn [add_corners]. call SaturateHull_sound as r Hr. eapply ensures_weaken; [apply IH; eauto with datatypes|].
    intros r' Hr' v x [Hle (p & Hp & Ep)]. apply (top_same (fst r') _ _ (x + q * worth v t + dot m (worth v))); [|easy|simpl; ring].
    apply Hr', Hr. assert (0 < q) by eauto with datatypes. destruct (top_best _ v (Hcorners t)) as [Kle (k & Hk & Ek)]. unfold worth. split.
    - intros ? (y & ?%Hle & (? & <- & (c & <- & ?%Kle)%in_map_iff)%in_map_iff)%in_flat_map. rewrite dot_plus, dot_scale. nra.
    - exists (plus p (scale q k)). split; [apply in_flat_map; eauto using in_map|]. now rewrite dot_plus, dot_scale, Ep, Ek.
  Qed.

  Definition one_corner (e : N * Q) : bool := match corners (fst e) with [_] => true | _ => false end.

  Definition sums_behind (m : row) (thinnings : list thinning) : result (list row * list thinning) :=
    let (fixed, others) := partition one_corner m in add_corners others [times fixed (fun t => hd [] (corners t))] thinnings.

  Lemma sums_behind_sound m thinnings : (forall t q, In (t, q) m -> 0 < q) ->
    ensures (sums_behind m thinnings) (fun r => forall v, top (fst r) v (dot m (worth v))).
  Proof.
    intros Hm. unfold sums_behind. destruct partition as [fixed others] eqn:E.
    eapply ensures_weaken; [apply add_corners_sound; intros t q Ht; apply (Hm t), (elements_in_partition _ _ E); auto|].
    intros r H v. eapply top_same; [now apply H, top_best|easy|]. unfold best. rewrite dot_times. clear - E.
    revert fixed others E. induction m as [|[t q] m IH]; simpl; intros fixed others; [now intros [= <- <-]|].
    destruct partition as [f o]. rewrite <- (IH f o eq_refl). unfold one_corner. cbn [fst].
    destruct (corners t) as [|p [|]] eqn:C; intros [= <- <-]; simpl; try ring.
    assert (worth v t == dot p v) as -> by (unfold worth; now rewrite C). rewrite C. simpl. ring.
  Qed.
End Sums.
