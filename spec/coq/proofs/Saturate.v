(** The rules SaturateLabels and SaturateCorners. *)
Require Export Reduction Termination Tests Hull.

Section Corners.
  (** [L s] has the labels of the offer of [s], and [given s] its corners, by [key]. *)
  Variables (S : system) (L : N -> list N) (given : N -> table (list row)).

  Definition key (A : N -> bool) (labels : list N) : N := fold_right (fun a n => 2 * n + if A a then 1 else 0)%N 0%N labels.

  (** P(s, A) *)
  Definition corners (A : N -> bool) (s : N) : list row :=
    let k := key A (L s) in
    match (if (k =? 0)%N then [] else get [] (given s) k) with [] => [[]] | P => P end.

  Lemma corners_some A s : corners A s <> [].
  Proof. unfold corners. cbv zeta. now destruct (if (_ =? 0)%N then _ else _). Qed.

  Lemma corners_local A C s : (forall a, In a (L s) -> A a = C a) -> corners A s = corners C s.
  Proof.
    intros H. unfold corners. replace (key C (L s)) with (key A (L s)); trivial.
    induction (L s) as [|a l IH]; cbn [key fold_right]; trivial. fold (key A l) (key C l). rewrite H, IH; auto with datatypes.
  Qed.

  Lemma corners_none A s : (forall a, In a (L s) -> A a = false) -> corners A s = [[]].
  Proof.
    intros H. rewrite (corners_local A (fun _ => false) s H). unfold corners. replace (key _ _) with 0%N; trivial.
    clear. induction (L s) as [|a l IH]; trivial. cbn [key fold_right]. fold (key (fun _ => false) l). now rewrite <- IH.
  Qed.

  Definition value (A : N -> bool) (v : vector) : vector := worth (corners A) v.

  Fixpoint reach (A : N -> bool) (ms : list move) (thinnings : list thinning) : result (list row * list thinning) :=
    match ms with
    | [] => Ok ([], thinnings)
    | m :: rest =>
        r <- (if is_silent m then sums_behind (corners A) (snd m) thinnings else Ok ([snd m], thinnings)) ;;
        r' <- reach A rest (snd r) ;; Ok (fst r ++ fst r', snd r')
    end.

  Definition check_polytope (s : N) (ms : list move) (C : list N) (thinnings : list thinning) : result unit :=
    let A := among C in
    r <- reach A (filter (is_open A) ms) thinnings ;;
    r <- thin (match fst r with [] => [[]] | P => P end) (snd r) ;;
    require "SaturateHull" (is_nil (snd r)) ;;
    require "SaturateCorners" (same (fst r) (corners A s)).

  Definition offers_all (s : N) : bool :=
    forallb (fun m => if is_silent m then forallb (fun e => included (L (fst e)) (L s)) (snd m) else among (L s) (fst m)) (moves S s).

  (** The empty test comes first. It passes whenever the labels do, and spares the proof a case. *)
  Definition check_offer (s : N) (polytopes : list polytope) : result unit :=
    require "SaturateLabels" (offers_all s) ;;
    each_pair "SaturateLabels" (check_polytope s (sort (moves S s)))
              ([] :: sort (tests_within (sets S) (L s))) ([] :: map snd polytopes).

  Hypothesis HS : regular S.

  Lemma reach_sound A s ms : incl ms (moves S s) -> forall thinnings, ensures (reach A ms thinnings) (fun r => forall v,
    (forall p, In p (fst r) -> exists m, In m ms /\ dot p v <= gain v (value A v) m) /\
    (forall m, In m ms -> exists p, In p (fst r) /\ dot p v == gain v (value A v) m)).
  Proof.
    induction ms as [|m ms IH]; [easy|]. intros [Hm Hms]%incl_cons_inv thinnings. cbn [reach].
    apply (ensures_bind _ _ (fun r => forall v, top (fst r) v (gain v (value A v) m))).
    { unfold gain. destruct (is_silent m) eqn:Z; [|intros v; now apply (top_best [snd m])].
      apply sums_behind_sound; [apply corners_some|]. intros t q. apply (silent_row S HS s m Hm Z). }
    intros r Hr. call (IH Hms) as r' Hr'. intros v. destruct (Hr v) as [Hle (p & ? & ?)], (Hr' v) as [Down Up]. split.
    - intros k [?%Hle|(? & ? & ?)%Down]%in_app_or; eauto with datatypes.
    - intros k [<-|(? & ? & ?)%Up]; cbn [fst]; eauto using in_or_app.
  Qed.

  Definition settled (s : N) (A : N -> bool) : Prop := forall v, solved A (moves S s) v (value A v) (value A v s).

  Lemma SaturateCorners_sound s C thinnings : proves (check_polytope s (sort (moves S s)) C thinnings) (settled s (among C)).
  Proof.
    unfold check_polytope. cbv zeta. set (A := among C). set (ms := filter _ _).
    assert (Hms : forall m, In m ms <-> In m (moves S s) /\ is_open A m = true) by (intros; unfold ms; now rewrite filter_In, in_sort).
    eapply ensures_bind; [apply (reach_sound A s); now intros m ?%Hms|]. intros [P ?] Hreach. cbn [fst snd] in *.
    call SaturateHull_sound as r Hr. pass. need E%same_eq. intros v. rewrite E in Hr. destruct (Hreach v) as [Down Up].
    set (P' := match P with [] => _ | _ => _ end) in Hr.
    destruct (Hr v (best P' v)) as [Hle (p & Hp & Ep)]; [apply top_best; now destruct P|].
    apply (solved_equal _ _ _ _ (best P' v)); [|rewrite <- Ep; symmetry; apply best_is; trivial; now setoid_rewrite Ep].
    clear Hr Hle p Hp Ep. destruct P as [|k P]; subst P'.
    - assert (stuck A (moves S s)).
      { intros m Hm. apply not_true_is_false. intros Hopen. now destruct (Up m) as (? & [] & _); apply Hms. }
      split; [intros m ?%H; congruence|now left].
    - assert (Hle : forall m, In m ms -> gain v (value A v) m <= best (k :: P) v) by (intros m (p & ? & <-)%Up; now apply best_above).
      split; [intros; now apply Hle, Hms|]. right. destruct (best_attained (k :: P) v) as (p & (m & Hm & ?)%Down & ? & _); [easy|].
      exists m. specialize (Hle m Hm). apply Hms in Hm as []. repeat split; trivial. lra.
  Qed.

  Lemma SaturateLabels_sound s A C : offers_all s = true -> (forall a, In a (L s) -> A a = C a) -> settled s C -> settled s A.
  Proof.
    intros Hoffers H HC v. unfold value at 2, worth. rewrite (corners_local A C s H).
    assert (K : forall m, In m (moves S s) -> is_open A m = is_open C m /\ gain v (value A v) m == gain v (value C v) m).
    { intros m Hm%(all_in Hoffers). unfold is_open, gain. fold (is_silent m). destruct (is_silent m); split; try easy.
      - apply dot_ext_in. intros t q Ht%(all_in Hm)%included_sound. unfold value, worth. rewrite (corners_local A C); [easy|auto].
      - now apply H, among_in. }
    destruct (HC v) as [Hle Hattained]. split.
    - intros m Hm. destruct (K m Hm) as [-> ->]. now apply Hle.
    - destruct Hattained as [[Hstuck ?]|(m & Hm & ?)]; [left|right].
      + split; trivial. intros m Hm. destruct (K m Hm) as [-> _]. auto.
      + exists m. now destruct (K m Hm) as [-> ->].
  Qed.

  Lemma check_offer_sound s polytopes : proves (check_offer s polytopes) (forall A, narrow S A -> settled s A).
  Proof.
    unfold check_offer. need Hoffers.
    call (each_pair_sound (fun C => settled s (among C)) _ _ (SaturateCorners_sound s)) as ? H.
    intros A HA. destruct (narrow_within S A (L s) HA) as (C & HC & E).
    apply (SaturateLabels_sound s A (among C)); trivial; [intros a Ha; rewrite <- E; now apply among_in in Ha as ->|].
    apply H. destruct HC; [now left|right; now apply in_sort].
  Qed.

  (** * The reduced system *)

  Definition all_tests : list (list N) := sort (flat_map (tests_within (sets S)) (sort (map L (range (size S))))).

  Definition saturated (tests : list (list N)) : system :=
    let test_of := get [] (table_of tests) in
    let holding := get [] (group (flat_map (fun i => map (fun a => (a, i)) (test_of i)) (range (count tests)))) in
    let moves_of s := flat_map (fun i => map (pair i) (corners (among (test_of i)) s)) (sort (flat_map holding (L s))) in
    {| sets := false; size := size S; look := look S; moves := get [] (memo moves_of (size S)) |}.

  Notation S' := (saturated all_tests).
  Let test_of := get [] (table_of all_tests).

  Lemma saturated_finite : finite S'.
  Proof. intros s Hs. split; [now apply HS|]. cbn [moves size saturated] in *. now rewrite get_memo, (proj2 (N.ltb_ge _ _) Hs). Qed.

  Hypothesis Houtside : forall s, (size S <= s)%N -> L s = [].

  Lemma value_outside A v s : (size S <= s)%N -> value A v s == 0.
  Proof. intros Hs. unfold value, worth. rewrite corners_none; [easy|]. now rewrite Houtside. Qed.

  Lemma B_saturated A i v s : (forall j, A j = true <-> j = i) -> B S' A v s == value (among (test_of i)) v s.
  Proof.
    intros HA. unfold B. cbn [moves saturated]. rewrite get_memo.
    destruct (N.ltb_spec s (size S)); [|now rewrite value_outside]. fold test_of. set (meeting := sort _).
    assert (M : In i meeting <-> existsb (among (test_of i)) (L s) = true).
    { unfold meeting. rewrite in_sort, in_flat_map, existsb_exists. setoid_rewrite among_in.
      split; intros (a & Ha & K); exists a; split; trivial.
      - rewrite get_group in K.
        now apply in_map_iff in K as (? & <- & [(j & _ & (b & <- & ?)%in_map_iff)%in_flat_map ->%N.eqb_eq]%filter_In).
      - apply in_group, in_flat_map. exists i. split; [|apply in_map_iff; eauto]. rewrite in_range, count_length.
        unfold test_of in K. rewrite get_table_of in K. apply N.nle_gt. intros ?. now rewrite nth_overflow in K by lia. }
    clearbody meeting. set (P := offered _ _).
    assert (HP : forall p, In p P <-> In i meeting /\ In p (corners (among (test_of i)) s)).
    { intros p. unfold P. rewrite in_offered. split.
      - now intros (? & (j & ? & (? & [= <- <-] & ?)%in_map_iff)%in_flat_map & <-%HA).
      - intros []. exists i. split; [apply in_flat_map; eauto using in_map|now apply HA]. }
    destruct existsb eqn:E; [apply best_same; intros p; rewrite HP; tauto|].
    rewrite best_zero by now intros p [?%M _]%HP. unfold value, worth. rewrite corners_none; [easy|].
    intros a Ha. rewrite <- not_true_iff_false in *. contradict E. apply existsb_exists. eauto.
  Qed.

  Lemma value_none v s : value (among []) v s == 0.
  Proof. unfold value, worth. now rewrite corners_none. Qed.

  (** The Möbius argument: the tests left out add nothing. *)
  Lemma value_in_V A v : V S' v -> narrow S A -> V S' (value A v).
  Proof.
    intros Hv. apply (local_vectors S S' L (range (size S)) (fun A => value A v)).
    - intros C D s H. unfold value, worth. now rewrite (corners_local C D).
    - intros C s. rewrite in_range, N.nlt_ge. apply value_outside.
    - clear A. intros t A Ht HA. destruct (narrow_within S A (L t) HA) as (C & HC & E).
      apply (V_equal _ (value (among C) v)); [|intros s; unfold value, worth; now rewrite (corners_local (cut_to (L t) A) _ s (fun a _ => E a))].
      destruct HC as [<-|HC]; [apply (V_equal _ _ _ (V_zero _)); symmetry; apply value_none|].
      assert (In C all_tests) as (i & <- & _)%(in_table_of []).
      { apply in_sort, in_flat_map. exists (L t). split; trivial. now apply in_sort, in_map. }
      apply (V_equal _ (B S' (fun j => j =? i)%N v)); [|intros s; apply B_saturated; intros; apply N.eqb_eq].
      apply V_step; trivial. exists i. split; [apply N.eqb_refl|right; intros j; apply N.eqb_eq].
  Qed.

  Lemma saturated_space : terminates S -> (forall s, (s < size S)%N -> forall A, narrow S A -> settled s A) ->
    forall v, V S' v <-> Vw S v.
  Proof.
    intros Hterm Hsettled.
    assert (H : forall A v, test S A -> solves S A v (value A v)).
    { intros A v HA%test_narrow s. destruct (N.lt_ge_cases s (size S)) as [|Hs]; [now apply Hsettled|].
      destruct (proj1 HS s Hs) as [_ ->]. split; [easy|]. left. split; [easy|now apply value_outside]. }
    intros v. split.
    - induction 1 as [i| |A v (i & Hi & [|HA]) _ Hv|]; eauto using Vw_linear, Vw_equal; [apply (Vw_observed S i)|easy|].
      apply (Vw_equal _ (value (among (test_of i)) v)); [|symmetry; apply B_saturated; split; [auto|now intros ->]].
      unfold test_of. apply table_of_in; [apply (Vw_equal _ _ _ (Vw_zero _)); symmetry; apply value_none|].
      intros C (? & _ & HC%within_test)%in_sort%in_flat_map. apply (Vw_solution S HS (among C) v); auto.
    - apply (Vw_induction S HS); [apply (V_observed S')|apply V_linear| |apply V_equal].
      intros A u w HA Hu [Hw _]. apply (V_equal _ (value A u)); [auto using value_in_V, test_narrow|].
      apply (solution_unique S HS A u); auto.
  Qed.
End Corners.

Definition read_offer (g : goal) (offer : list N * list polytope) : result (table (list row)) :=
  let S := system_of_goal g in
  let (labels, polytopes) := offer in
  require "Index" (ascending 0 (labels_of_goal g) labels) ;;
  require "SaturateLabels" (count polytopes =? if sets S then N.pred (N.iter (count labels) (N.mul 2) 1) else count labels)%N ;;
  each (fun p => require "SaturateCorners" (negb (is_nil (fst p))) ;; each (indices (size S)) (fst p)) polytopes ;;
  Ok (fold_left (fun t e => put (key (among (fst e)) labels) (fst (snd e)) t) (combine (sort (tests_within (sets S) labels)) polytopes) empty).

Definition check_saturate (g : goal) (offers : list (list N * list polytope)) : result goal :=
  let S := system_of_goal g in
  check_termination S ;;
  require "SaturateLabels" (count offers =? size S)%N ;;
  tables <- collect (read_offer g) offers ;;
  let offer := get ([], []) (table_of offers) in
  let L s := fst (offer s) in
  let given := get empty (table_of tables) in
  each (fun s => check_offer S L given s (snd (offer s))) (range (size S)) ;;
  let tests := all_tests S L in
  let S' := saturated S L given tests in
  check_visible S' ;;
  Ok (plain_goal S' (asked g) (count tests)).

Theorem Saturate_sound g offers : regular (system_of_goal g) -> ensures (check_saturate g offers) (replaces g).
Proof.
  intros HS. unfold check_saturate. cbv zeta. set (S := system_of_goal g) in *. set (L := fun s => fst _).
  call (Termination_sound _ (proj1 HS)) as ? Hterm. need Hcount%N.eqb_eq. pass. set (given := get empty _).
  eapply ensures_bind; [apply each_sound; intros s _; now apply check_offer_sound|]. cbv beta. intros ? Hsettled.
  pose proof (saturated_finite S L given HS) as Hfinite. call Silent_sound as ? Hvisible.
  pose proof (visible_regular _ Hfinite Hvisible) as HS'. split; trivial. intros answer. apply correct_alike. intros v.
  cbn [system_of_goal plain_goal]. rewrite Vw_is_V by trivial. apply (saturated_space S); trivial.
  - intros s. rewrite <- Hcount, count_length. intros ?. unfold L. now rewrite get_table_of, nth_overflow by lia.
  - intros s ?%in_range. now apply Hsettled.
Qed.
